//go:build unix

package tui

import "golang.org/x/sys/unix"

// canSuspend reports whether a shell with job control started this process.
// Run straight from ssh or tmux it is in the session leader's group: the kernel
// then drops the stop signal, and Bubble Tea would wait for ever to be continued.
func canSuspend() bool {
	session, err := unix.Getsid(0)
	group, _ := unix.Getpgid(0)
	return err == nil && session != group
}
