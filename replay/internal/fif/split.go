package fif

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/ospdim/ospdim/replay/internal/raw"
)

const (
	maxParts               = 256
	previousPart, nextPart = 1, 2 // roles of a reference
)

var (
	// MNE numbers the later parts as in a_raw-1.fif, a_raw.fif-1.gz or, from 1, a_split-02_eeg.fif.
	bidsPart  = regexp.MustCompile(`(?i)^(.*_split-)(\d{2,3})(_.*\.fif(\.gz)?)$`)
	laterPart = regexp.MustCompile(`(?i)^(.*)-(\d{1,3})(\.fif|\.gz|\.fif\.gz)$`)
	fifName   = regexp.MustCompile(`(?i)\.fif(\.gz)?$`)
)

// open scans the file at path, which stays open as long as rec.
func open(rec *raw.Recording, path string) (*file, error) {
	src, err := rec.Open(path)
	if err == nil {
		src, err = rec.Gunzip(src)
	}
	if err != nil {
		return nil, err
	}
	if !Match(src.Bytes(0, tagBytes)) {
		return nil, errors.New("not a FIF file; copy it again")
	}
	return scan(src)
}

func (f *file) reference(role float64) *block {
	references := f.all(reference)
	if i := slices.IndexFunc(references, func(b *block) bool { return b.number(referenceRole) == role }); i >= 0 {
		return references[i]
	}
	return nil
}

// next returns the name of the part after f, or "", and its path if it is there.
// The name that follows from f's own goes first, since the parts may have been renamed.
func (f *file) next() (name, path string) {
	b := f.reference(nextPart)
	if b == nil {
		return "", ""
	}
	own := filepath.Base(f.Path)
	ext := filepath.Ext(own)
	names := []string{own[:len(own)-len(ext)] + "-1" + ext}
	if m := bidsPart.FindStringSubmatch(own); m != nil {
		names = append(names, fmt.Sprintf("%s%02d%s", m[1], partNumber(m)+1, m[3]))
	} else if m := laterPart.FindStringSubmatch(own); m != nil && (f.isLater() || strings.HasSuffix(m[1], "epo")) {
		names = append(names, fmt.Sprintf("%s-%d%s", m[1], partNumber(m)+1, m[3]))
	}
	if stored := b.text(referenceName); stored != "" {
		names = append(names, stored, stored+".gz")
		name = stored
	}
	return cmp.Or(name, names[len(names)-1]), raw.Beside(f.Path, names...)
}

func partNumber(match []string) int {
	n, _ := strconv.Atoi(match[2])
	return n
}

// isLater reports whether f says that it continues another part. Epochs never do.
func (f *file) isLater() bool { return f.reference(previousPart) != nil }

// eachPart calls add on f and on the parts that follow it.
func (r *reader) eachPart(f *file, add func(*file) error) error {
	if f.isLater() {
		r.Warnf("this is a later part of a split recording whose first part is not beside it")
	}
	seen := []string{filepath.Clean(f.Path)}
	for err := add(f); ; err = add(f) {
		name, path := f.next()
		switch {
		case err != nil && len(seen) > 1:
			return fmt.Errorf("its part %s: %w", filepath.Base(f.Path), err)
		case err != nil:
			return err
		case f.cut:
			r.Warnf("%s is cut short, and only what comes before the cut is used", filepath.Base(f.Path))
			return nil
		case name == "":
			return nil
		case path == "":
			r.Warnf("it continues in %.80q, which is not beside it; only what comes before that is used", name)
			return nil
		case slices.Contains(seen, path) || len(seen) == maxParts:
			return fmt.Errorf("its parts lead in a circle or number over %d; save it again from MNE", maxParts)
		}
		if f, err = r.openPart(path); err != nil {
			return fmt.Errorf("its part %s: %w", filepath.Base(path), err)
		}
		seen = append(seen, path)
	}
}

func (r *reader) openPart(path string) (*file, error) {
	f, err := open(r.Recording, path)
	if err != nil {
		return nil, err
	}
	h, err := readHeader(f)
	if err != nil {
		return nil, err
	}
	if h.rate != r.rate || !slices.Equal(h.shortNames, r.shortNames) {
		return nil, errors.New("it has other channels or another rate, and so belongs to another recording")
	}
	r.header = h
	return f, nil
}

// FirstPart returns the file with which the recording at path begins: path
// itself, unless it is named like a later part and a file beside it leads there.
func FirstPart(path string) string {
	dir, name := filepath.Split(path)
	var first string
	if m := bidsPart.FindStringSubmatch(name); m != nil {
		if partNumber(m) > 1 {
			first = m[1] + "01" + m[3]
		}
	} else if m := laterPart.FindStringSubmatch(name); m != nil && (m[3] != ".gz" || fifName.MatchString(m[1]+m[3])) {
		first = m[1] + m[3]
	} else {
		return path
	}
	if found := raw.Beside(path, first); leadsTo(found, filepath.Clean(path)) {
		return FirstPart(found)
	}
	if !mayContinue(path) {
		return path
	}
	entries, _ := os.ReadDir(filepath.Clean(dir))
	for _, e := range entries { // the first part may have been renamed
		numbered := laterPart.MatchString(e.Name()) || bidsPart.MatchString(e.Name())
		if found := filepath.Join(dir, e.Name()); fifName.MatchString(found) && !numbered && leadsTo(found, filepath.Clean(path)) {
			return found
		}
	}
	return path
}

func mayContinue(path string) bool {
	scratch := new(raw.Recording)
	defer scratch.Close()
	f, err := open(scratch, path)
	return err == nil && (f.isLater() || f.first(epochs) != nil)
}

func leadsTo(from, to string) bool {
	for parts := 0; from != "" && from != to && parts < maxParts; parts++ {
		scratch := new(raw.Recording)
		f, err := open(scratch, from)
		if from = ""; err == nil {
			_, from = f.next()
		}
		scratch.Close()
	}
	return from == to
}
