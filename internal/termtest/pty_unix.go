//go:build unix

package termtest

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

// interruptible reopens f so that closing it ends a pending read. Otherwise that
// read would hold the terminal open, and an idle program would see no hang-up.
func interruptible(f *os.File) (*os.File, error) {
	defer f.Close()
	fd, err := unix.FcntlInt(f.Fd(), unix.F_DUPFD_CLOEXEC, 0)
	if err != nil {
		return nil, err
	}
	err = unix.SetNonblock(fd, true)
	return os.NewFile(uintptr(fd), f.Name()), err
}

// setSize avoids f.Fd, which would undo interruptible.
func setSize(f *os.File, w, h int) error {
	conn, err := f.SyscallConn()
	if err != nil {
		return err
	}
	failed := conn.Control(func(fd uintptr) {
		err = unix.IoctlSetWinsize(int(fd), unix.TIOCSWINSZ, &unix.Winsize{Col: uint16(w), Row: uint16(h)})
	})
	return errors.Join(failed, err)
}
