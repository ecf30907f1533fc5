package find

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ospdim/ospdim/replay/internal/format"
	"github.com/ospdim/ospdim/replay/internal/raw"
)

// contents are the recordings in a folder, and its EEG in formats that are not read.
type contents struct{ files, unread []string }

// passedOver is true of hidden names, and of BIDS folders without raw EEG.
func passedOver(name string) bool {
	return strings.HasPrefix(name, ".") ||
		slices.Contains([]string{"__MACOSX", "derivatives", "sourcedata", "anat", "beh", "func", "meg", "motion", "nirs"}, name)
}

func isFolder(path string, info os.FileInfo) bool { return info.IsDir() && !format.IsPackage(path) }

// walk adds what lies in dir, and in so many levels of folders below it.
func (c *contents) walk(dir string, depth int) error {
	if format.IsPackage(dir) {
		c.unread = append(c.unread, dir)
		return nil
	}
	entries, err := os.ReadDir(dir)
	if err != nil {
		return pathError(dir, err)
	}
	for _, e := range entries {
		if passedOver(e.Name()) {
			continue
		}
		path := filepath.Join(dir, e.Name())
		info, err := os.Stat(path) // follows links, of which DataLad's trees are made
		switch {
		case err != nil:
			return pathError(path, err)
		case !isFolder(path, info):
			c.add(path, info)
		case depth > 0:
			if err := c.walk(path, depth-1); err != nil {
				return err
			}
		}
	}
	return nil
}

// add takes anything but a folder.
func (c *contents) add(path string, info os.FileInfo) {
	switch regular := info.Mode().IsRegular(); {
	case regular && format.IsRecording(path):
		c.files = append(c.files, path)
	case (regular || info.IsDir()) && format.IsUnread(path):
		c.unread = append(c.unread, path)
	}
}

// unconverted returns the unread files that have no recording beside them under
// the name that the advised conversion gives.
func (c *contents) unconverted() []string {
	stem := func(path string) string { return filepath.Join(filepath.Dir(path), raw.Stem(path)) }
	has := map[string]bool{}
	for _, file := range c.files {
		has[stem(file)] = true
	}
	return slices.DeleteFunc(slices.Clone(c.unread), func(path string) bool {
		return has[stem(path)] || has[stem(path)+"_raw"] || has[stem(path)+"_v7"]
	})
}

// refusal says how to convert the first unread file. It is nil if there is none.
func (c *contents) refusal() error {
	if c.unread == nil {
		return nil
	}
	rec, err := format.Open(c.unread[0], raw.Options{})
	if err == nil {
		return rec.Close()
	}
	return err
}
