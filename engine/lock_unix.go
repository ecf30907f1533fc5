//go:build unix

package engine

import (
	"errors"
	"os"
	"syscall"
)

// lock claims a file until it is closed or the process dies, and reports false
// if another process has it. Where the file system has no locks, it succeeds.
func lock(f *os.File) bool {
	return !errors.Is(syscall.Flock(int(f.Fd()), syscall.LOCK_EX|syscall.LOCK_NB), syscall.EWOULDBLOCK)
}

// held reports whether a run has locked the file.
func held(f *os.File) bool {
	err := syscall.Flock(int(f.Fd()), syscall.LOCK_SH|syscall.LOCK_NB)
	_ = syscall.Flock(int(f.Fd()), syscall.LOCK_UN) // closing the file would also let go
	return errors.Is(err, syscall.EWOULDBLOCK)
}
