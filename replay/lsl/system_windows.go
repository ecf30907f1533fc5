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

// bindAny binds a port on every interface and lets it go again, without ever listening.
func bindAny(kind, port int) error {
	socket, err := syscall.Socket(syscall.AF_INET, kind, 0)
	if err != nil {
		return err
	}
	defer syscall.Closesocket(socket) //nolint:errcheck // it was never used
	return syscall.Bind(socket, &syscall.SockaddrInet4{Port: port})
}
