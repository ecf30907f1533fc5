package raw

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// A Source is a file's content, decompressed if need be.
type Source struct {
	*io.SectionReader
	Path string
}

// Section returns the content from offset on, with a read position of its own.
func (s Source) Section(offset int64) Source {
	return Source{io.NewSectionReader(s.SectionReader, offset, max(s.Size()-offset, 0)), s.Path}
}

// Bytes returns n bytes from offset, or nil if they are not all there.
func (s Source) Bytes(offset, n int64) []byte {
	if offset < 0 || n < 0 || n > s.Size()-offset {
		return nil
	}
	b := make([]byte, n)
	if got, _ := s.ReadAt(b, offset); got < len(b) {
		return nil
	}
	return b
}

// Open opens a file that stays open as long as the recording.
func (r *Recording) Open(path string) (Source, error) {
	info, err := os.Stat(path) // first, because opening a pipe would block
	if err == nil && !info.Mode().IsRegular() {
		return Source{}, errors.New("not a regular file; give the path of a saved recording")
	}
	var file *os.File
	if err == nil {
		file, err = os.Open(path)
	}
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		return Source{}, fmt.Errorf("%w; check the path", failure.Err)
	}
	r.Own(file)
	return Source{io.NewSectionReader(file, 0, info.Size()), path}, nil
}

// Stem returns a file's name without its folder, extension and ".gz".
func Stem(path string) string {
	name := filepath.Base(path)
	if ext := filepath.Ext(name); strings.EqualFold(ext, ".gz") {
		name = strings.TrimSuffix(name, ext)
	}
	return strings.TrimSuffix(name, filepath.Ext(name))
}

// Beside returns the first of the named files that lies in path's folder, in
// any case of letters, or "". Folders within a name are ignored, so that a
// header cannot point elsewhere.
func Beside(path string, names ...string) string {
	dir := filepath.Dir(path)
	entries, _ := os.ReadDir(dir)
	for _, name := range names {
		name = name[strings.LastIndexAny(name, `/\`)+1:]
		found := ""
		for _, e := range entries {
			if !e.IsDir() && (e.Name() == name || found == "" && strings.EqualFold(e.Name(), name)) {
				found = filepath.Join(dir, e.Name())
			}
		}
		if found != "" {
			return found
		}
	}
	return ""
}

// A Window reads small pieces of a file with few system calls.
type Window struct {
	From  io.ReaderAt
	Ahead int64 // bytes to read at once, when less is asked for

	start int64
	held  []byte
}

// At returns n bytes from offset, valid until the next call.
func (w *Window) At(offset, n int64) ([]byte, error) {
	if offset < w.start || offset+n > w.start+int64(len(w.held)) {
		size := max(n, w.Ahead)
		if int64(cap(w.held)) < size {
			w.held = make([]byte, size)
		}
		got, err := w.From.ReadAt(w.held[:size], offset)
		w.start, w.held = offset, w.held[:got]
		if int64(got) < n {
			return nil, fmt.Errorf("the file changed or became unreadable while open (%w)", err)
		}
	}
	return w.held[offset-w.start:][:n], nil
}
