// Package atomicfile writes files that appear whole or not at all.
package atomicfile

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// Write replaces path with what fill writes. On any error an earlier file at
// path is left as it was. It also clears what killed writers left in the folder.
func Write(path string, fill func(io.Writer) error) error {
	return named(path, write(path, 0o777, fill))
}

// WritePrivate is Write for a file that only its owner may read, whatever the
// permissions of an earlier file at path.
func WritePrivate(path string, fill func(io.Writer) error) error {
	return named(path, write(path, 0o600, fill))
}

// named makes an error speak of path, and not of the temporary file.
func named(path string, err error) error {
	if err == nil {
		return nil
	}
	var onTemporary *fs.PathError
	if errors.As(err, &onTemporary) && filepath.Ext(onTemporary.Path) == partialSuffix {
		err = onTemporary.Err
	}
	return fmt.Errorf("cannot write %s: %w", path, err)
}

func write(path string, allowed fs.FileMode, fill func(io.Writer) error) error {
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	mode := fs.FileMode(0o666)
	if old, err := os.Stat(path); err == nil {
		if !old.Mode().IsRegular() {
			return errors.New("it is not an ordinary file; give a file name")
		}
		mode = old.Mode().Perm()
	}
	clearLeftovers(filepath.Dir(path))
	temporary, release := reserve(filepath.Dir(path))
	defer release()
	f, err := os.OpenFile(temporary, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode&allowed)
	if err != nil {
		return err
	}
	defer os.Remove(temporary)
	defer f.Close()

	w := bufio.NewWriterSize(f, 1<<16)
	if err := fill(w); err != nil {
		return err
	}
	for _, step := range []func() error{w.Flush, f.Sync, f.Close} {
		if err := step(); err != nil {
			return err
		}
	}
	return os.Rename(temporary, path)
}
