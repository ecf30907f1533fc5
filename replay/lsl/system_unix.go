//go:build unix

package lsl

import "golang.org/x/sys/unix"

// Now returns this machine's LSL clock, in seconds.
func Now() float64 {
	var t unix.Timespec
	_ = unix.ClockGettime(unix.CLOCK_MONOTONIC, &t) // every system has this clock
	return float64(t.Nano()) / 1e9
}

func shareAddress(socket uintptr) error {
	return unix.SetsockoptInt(int(socket), unix.SOL_SOCKET, unix.SO_REUSEADDR, 1)
}
