//go:build unix

package progress

import "golang.org/x/sys/unix"

// inBackground reports whether the terminal now belongs to another job.
func inBackground(terminal int) bool {
	owner, err := unix.IoctlGetInt(terminal, unix.TIOCGPGRP)
	group, _ := unix.Getpgid(0)
	return err == nil && owner != group
}
