package engine

import (
	"errors"
	"os"

	"golang.org/x/sys/windows"
)

// lock claims a file until it is closed or the process dies, and reports false
// if another process has it. The locked byte lies far past the end, because a
// Windows lock also keeps readers out. That rules out gofrs/flock, which locks the first.
func lock(f *os.File) bool {
	const flags = windows.LOCKFILE_EXCLUSIVE_LOCK | windows.LOCKFILE_FAIL_IMMEDIATELY
	err := windows.LockFileEx(windows.Handle(f.Fd()), flags, 0, 1, 0, &windows.Overlapped{OffsetHigh: 1 << 30})
	return !errors.Is(err, windows.ERROR_LOCK_VIOLATION)
}

// held reports whether a run has locked the file.
func held(f *os.File) bool {
	if !lock(f) {
		return true
	}
	_ = windows.UnlockFileEx(windows.Handle(f.Fd()), 0, 1, 0, &windows.Overlapped{OffsetHigh: 1 << 30}) // closing the file would also let go
	return false
}
