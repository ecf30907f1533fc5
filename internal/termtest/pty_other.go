//go:build !unix

package termtest

import (
	"os"

	"github.com/creack/pty"
)

func interruptible(f *os.File) (*os.File, error) { return f, nil }

func setSize(f *os.File, w, h int) error { return pty.Setsize(f, size(w, h)) }
