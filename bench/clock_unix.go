//go:build unix

package main

import (
	"syscall"
	"time"
)

// cpuTime returns how long this process has run, which waiting for a core does not add to.
func cpuTime() time.Duration {
	var usage syscall.Rusage
	_ = syscall.Getrusage(syscall.RUSAGE_SELF, &usage) // it fails only on bad arguments
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}
