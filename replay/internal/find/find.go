// Package find looks for recordings in files and folders, and groups them into sittings.
package find

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/ospdim/ospdim/replay/internal/format"
	"github.com/ospdim/ospdim/replay/internal/natural"
)

// Group is the files of one sitting, in playing order: those in one folder
// whose names differ only in a run number.
type Group struct {
	Subject, Session string
	Files            []string
	Part             int      // which of its file's sittings this is, from 1; 0 if the file holds only one
	Unread           []string // EEG files that were passed over for their format; only a person's first sitting has them
}

const deepest = 4 // folders below a subject's; BIDS needs two

var (
	runNumber   = regexp.MustCompile(`(?i)[-_ ]?run[-_ ]?\d+|(^|\d)r\d+|[-_ ]r\d+`)
	subjectName = regexp.MustCompile(`^(sub-[[:alnum:]]+)|^([Ss]\d{3})[Rr]\d\d`) // BIDS, PhysioNet
	grazName    = regexp.MustCompile(`^([AB]\d\d)(\d\d)?[TE]\.`)                 // the BCI Competitions
	sidecar     = regexp.MustCompile(`(?i)(\.json|\.edf\.event|_(events|channels|electrodes|scans)\.tsv)$`)
)

// Person returns the sittings in one person's files or folders, in natural order.
func Person(paths []string) ([]Group, error) {
	var all contents
	subject := ""
	for _, path := range paths {
		info, err := os.Stat(path)
		if err != nil {
			return nil, pathError(path, err)
		}
		if sidecar.MatchString(path) && slices.ContainsFunc(paths, func(p string) bool { return !sidecar.MatchString(p) }) {
			continue // a shell's * brings these along
		}
		folder, _ := filepath.Abs(path)
		found := contents{files: []string{format.Header(filepath.Clean(path))}}
		if !info.IsDir() {
			folder = filepath.Dir(folder)
		} else if found, err = personsRecordings(path); err != nil {
			return nil, err
		}
		subject = cmp.Or(subject, filepath.Base(folder))
		all.files, all.unread = append(all.files, found.files...), append(all.unread, found.unread...)
	}
	groups := all.sittings(subject)
	for i, g := range groups {
		groups[i].Subject = cmp.Or(namedSubject(g.Files[0]), subject)
	}
	return groups, nil
}

func personsRecordings(dir string) (c contents, err error) {
	if err := c.walk(dir, deepest); err != nil {
		return c, err
	}
	if len(c.files) == 0 {
		return c, cmp.Or(c.refusal(), fmt.Errorf("%s: no recording in this folder; name a file to learn why it is not taken for one", dir))
	}
	first, example := "", ""
	for _, file := range c.files {
		person := personIn(file)
		if first == "" {
			first, example = person, file
		} else if person != "" && person != first {
			return c, fmt.Errorf("%s holds several people (%s, %s, ...); name one person's folder or files, such as %s", dir, first, person, example)
		}
	}
	return c, nil
}

func namedSubject(file string) string {
	if m := subjectName.FindStringSubmatch(filepath.Base(file)); m != nil {
		return m[1] + strings.ToUpper(m[2])
	}
	return ""
}

func (c *contents) sittings(subject string) []Group {
	groups := group(c.files, subject)
	if len(groups) > 0 {
		groups[0].Unread = c.unconverted()
	}
	return groups
}

func group(files []string, subject string) []Group {
	natural.Sort(files, filepath.ToSlash)
	var groups []Group
	bySitting := map[string]int{}
	for _, file := range slices.Compact(files) {
		key := filepath.Join(filepath.Dir(file), withoutRun(strings.TrimSuffix(filepath.Base(file), ".gz")))
		i, seen := bySitting[key]
		if !seen {
			bySitting[key] = len(groups)
			groups = append(groups, Group{Subject: subject, Session: stem(file), Files: []string{file}})
		} else if !slices.Contains(groups[i].Files, strings.TrimSuffix(file, ".gz")) { // not a packed copy
			groups[i].Files = append(groups[i].Files, file)
			groups[i].Session = cmp.Or(strings.Trim(withoutRun(stem(file)), "-_ "), "runs")
		}
	}
	// Sittings of one name, as in day1/eeg.edf and day2/eeg.edf, are told apart by their paths.
	count := map[string]int{}
	for _, g := range groups {
		count[g.Session]++
	}
	for i, g := range groups {
		if count[g.Session] > 1 {
			path := filepath.ToSlash(g.Files[0])
			groups[i].Session = path
			if at := strings.LastIndex(path, subject+"/"); at >= 0 {
				groups[i].Session = path[at+len(subject)+1:]
			}
		}
	}
	return divide(groups)
}

// divide gives each sitting of a file that holds several a group of its own.
func divide(groups []Group) (all []Group) {
	for _, g := range groups {
		if len(g.Files) > 1 {
			all = append(all, g)
			continue
		}
		for i, n := 1, format.Sittings(g.Files[0]); i <= n; i++ {
			part := g
			if n > 1 {
				part.Part, part.Session = i, fmt.Sprintf("%s-%d", g.Session, i)
			}
			all = append(all, part)
		}
	}
	return all
}

func withoutRun(name string) string { return runNumber.ReplaceAllString(name, "$1") }

func stem(file string) string {
	name := strings.TrimSuffix(filepath.Base(file), ".gz")
	return strings.TrimSuffix(strings.TrimSuffix(name, filepath.Ext(name)), "_eeg")
}

func pathError(path string, err error) error {
	if errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("%s: no such file or folder; check the path", path)
	}
	return fmt.Errorf("%s: %w", path, cmp.Or(errors.Unwrap(err), err))
}
