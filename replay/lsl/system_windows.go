package lsl

import (
	"syscall"
	"time"
)

var epoch = time.Now()

// Now returns this program's LSL clock, in seconds. Peers learn its zero from clock probes.
func Now() float64 { return 1 + time.Since(epoch).Seconds() }

func shareAddress(socket uintptr) error {
	return syscall.SetsockoptInt(syscall.Handle(socket), syscall.SOL_SOCKET, syscall.SO_REUSEADDR, 1)
}
