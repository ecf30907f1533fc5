// Package export saves what the dashboard shows as a CSV table and a figure. It never overwrites a file.
package export

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/ospdim/ospdim/internal/atomicfile"
	"github.com/ospdim/ospdim/internal/figure"
	"github.com/ospdim/ospdim/tui/internal/history"
)

var unsafeInName = regexp.MustCompile(`[^A-Za-z0-9_]+`)

// Save writes a run that has at least one trial into dir, and says what it wrote.
func Save(dir string, run *history.Run, now time.Time) (string, error) {
	saved, err := writeAll(dir, run.Start.Input.Name, now, draw(run), map[string]func(io.Writer) error{
		".csv": func(w io.Writer) error { return writeTrials(w, run) },
	})
	if first := run.Trials[0].Index; first > 0 && err == nil {
		saved += fmt.Sprintf(", from trial %d on (--log keeps every trial)", first+1)
	}
	return saved, err
}

// writeAll writes some texts, by their extensions, and a figure under one new name, or else none of them.
func writeAll(dir, name string, now time.Time, f figure.Figure, texts map[string]func(io.Writer) error) (string, error) {
	name = strings.Trim(unsafeInName.ReplaceAllString(name, "-"), "-")
	extensions := append(slices.Sorted(maps.Keys(texts)), ".svg", ".png")
	stem, err := reserve(filepath.Join(dir, fmt.Sprintf("ospdim-%.32s-%s", name, now.Format("20060102-150405"))), extensions)
	if err != nil {
		return "", err
	}
	for _, extension := range extensions {
		if write := texts[extension]; write != nil {
			err = atomicfile.Write(stem+extension, write)
		} else {
			err = f.Save(stem + extension)
		}
		if err != nil {
			release(stem, extensions)
			return "", err
		}
	}
	return stem + strings.Join(extensions, ", "), nil
}

// reserve creates an empty file for each extension, numbering the name until all are free.
func reserve(base string, extensions []string) (string, error) {
	for n, stem := 2, base; ; n, stem = n+1, fmt.Sprintf("%s-%d", base, n) {
		switch err := create(stem, extensions); {
		case err == nil:
			return stem, nil
		case !errors.Is(err, fs.ErrExist):
			return "", fmt.Errorf("%w; start ospdim in a folder that you can write to", err)
		}
	}
}

func create(stem string, extensions []string) error {
	for i, extension := range extensions {
		f, err := os.OpenFile(stem+extension, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
		if err == nil {
			err = f.Close()
		}
		if err != nil {
			release(stem, extensions[:i])
			return err
		}
	}
	return nil
}

func release(stem string, extensions []string) {
	for _, extension := range extensions {
		_ = os.Remove(stem + extension) // the error that led here is the one to report
	}
}
