//go:build unix

package lsl

import (
	"syscall"

	"golang.org/x/sys/unix"
)

// Now returns this machine's LSL clock, in seconds.
func Now() float64 {
	var t unix.Timespec
	_ = unix.ClockGettime(unix.CLOCK_MONOTONIC, &t) // every system has this clock
	return float64(t.Nano()) / 1e9
}

func shareAddress(socket uintptr) error {
	return unix.SetsockoptInt(int(socket), unix.SOL_SOCKET, unix.SO_REUSEADDR, 1)
}

// bindAny binds a port on every interface and lets it go again, without ever listening.
func bindAny(kind, port int) error {
	syscall.ForkLock.RLock() // a child process would keep the port
	defer syscall.ForkLock.RUnlock()
	socket, err := syscall.Socket(syscall.AF_INET, kind, 0)
	if err != nil {
		return err
	}
	defer syscall.Close(socket)
	return syscall.Bind(socket, &syscall.SockaddrInet4{Port: port})
}
