package dataset

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/url"
	"os"
	"path"
	"path/filepath"
	"slices"

	"github.com/ospdim/ospdim/internal/atomicfile"
)

// Options say what to fetch, from where and to where.
type Options struct {
	Dir      string
	BaseURL  string // Set.URL, or a mirror of the tree below it
	Subjects []int  // none means all
	Sums     string // if not empty, a file of SHA-256 sums to use in place of the published ones

	Progress func(fraction float64, detail string) // may be nil
	Warn     func(message string)                  // may be nil
}

// A Tally counts files by where they came from.
type Tally struct{ Present, Reused, Downloaded int }

type file struct{ remote, local, sum string }

type job struct {
	Options
	base   *url.URL
	copies []string // folders that may mirror the host
}

// Fetch completes o.Dir. It keeps the files there that are right, takes others
// from an MNE-Python or MOABB data folder, and downloads the rest.
func (s Set) Fetch(ctx context.Context, o Options) (tally Tally, err error) {
	j := &job{Options: o, copies: s.mne.folders()}
	if j.base, err = url.Parse(o.BaseURL); err != nil || j.base.Host == "" || (j.base.Scheme != "http" && j.base.Scheme != "https") {
		return tally, errors.New("the base URL must begin with http:// or https:// and a host name")
	}
	if j.Progress == nil {
		j.Progress = func(float64, string) {}
	}
	if j.Warn == nil {
		j.Warn = func(string) {}
	}
	files, err := s.list(o.Dir, o.Subjects)
	if err != nil {
		return tally, err
	}
	if err := os.MkdirAll(o.Dir, 0o777); err != nil {
		return tally, fmt.Errorf("%w; choose another folder", err)
	}
	if err := j.findSums(ctx, s.sums, files); err != nil {
		if ctx.Err() != nil || o.Sums != "" || slices.ContainsFunc(files, j.isNowhere) {
			return tally, err
		}
		j.Warn("the copies on this computer are used unchecked, because their sums cannot be had: " + err.Error())
	}
	for i, f := range files {
		if err := ctx.Err(); err != nil {
			return tally, err
		}
		name := path.Base(f.remote)
		j.Progress(float64(i)/float64(len(files)), name)
		err := j.obtain(ctx, f, &tally, func(have, size int64) {
			share := 0.0
			if size > 0 {
				share = min(float64(have)/float64(size), 0.999)
			}
			j.Progress((float64(i)+share)/float64(len(files)), fmt.Sprintf("%s  %.1f MB", name, float64(have)/1e6))
		})
		if err != nil {
			return tally, err
		}
	}
	j.Progress(1, "")
	return tally, atomicfile.Write(filepath.Join(o.Dir, "CREDIT.txt"), func(w io.Writer) error {
		_, err := io.WriteString(w, s.Credit())
		return err
	})
}

func (s Set) list(dir string, subjects []int) (files []file, err error) {
	for _, subject := range subjects {
		if subject < 1 || subject > s.Subjects {
			return nil, fmt.Errorf("%s has subjects 1 to %d, not %d", s.Name, s.Subjects, subject)
		}
	}
	for subject := 1; subject <= s.Subjects; subject++ {
		if len(subjects) > 0 && !slices.Contains(subjects, subject) {
			continue
		}
		folder, remotes := s.files(subject)
		for _, remote := range remotes {
			files = append(files, file{remote: remote, local: filepath.Join(dir, folder, path.Base(remote))})
		}
	}
	return files, nil
}

func (j *job) obtain(ctx context.Context, f file, tally *Tally, progress func(have, size int64)) error {
	err := f.verify(f.local)
	if err == nil {
		tally.Present++
		return nil
	}
	if !errors.Is(err, os.ErrNotExist) {
		j.Warn(fmt.Sprintf("%s will be replaced: %v", f.local, err))
	}
	if source := j.findCopy(f); source != "" {
		tally.Reused++
		return adopt(source, f.local)
	}
	if err := j.download(ctx, f.remote, f.local, maxFileBytes, f.verify, progress); err != nil {
		_ = os.Remove(filepath.Dir(f.local)) // only if empty, which would pass for a subject
		if errors.As(err, new(wrongSum)) {
			_ = os.Remove(j.keptList()) // the list may be what is wrong
		}
		return err
	}
	tally.Downloaded++
	return nil
}

func (j *job) isNowhere(f file) bool { return f.verify(f.local) != nil && j.findCopy(f) == "" }

func (j *job) findCopy(f file) string {
	for _, folder := range j.copies {
		source := filepath.Join(folder, filepath.FromSlash(f.remote))
		err := f.verify(source)
		if err == nil {
			return source
		}
		if !errors.Is(err, os.ErrNotExist) {
			j.Warn(fmt.Sprintf("%s is not used: %v", source, err))
		}
	}
	return ""
}

// adopt makes a hard link, which takes no space, or failing that a copy.
func adopt(source, local string) error {
	if err := os.MkdirAll(filepath.Dir(local), 0o777); err != nil {
		return err
	}
	if target, err := filepath.EvalSymlinks(source); err == nil && os.Link(target, local) == nil {
		return nil
	}
	r, err := os.Open(source)
	if err != nil {
		return err
	}
	defer r.Close()
	return atomicfile.Write(local, func(w io.Writer) error {
		_, err := io.Copy(w, r)
		return err
	})
}
