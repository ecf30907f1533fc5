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
	Part             int // which of its file's sittings this is, from 1; 0 if the file holds only one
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
	var files []string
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
		found := []string{format.Header(filepath.Clean(path))}
		if !info.IsDir() {
			folder = filepath.Dir(folder)
		} else if found, err = personsRecordings(path); err != nil {
			return nil, err
		}
		subject = cmp.Or(subject, filepath.Base(folder))
		files = append(files, found...)
	}
	groups := group(files, subject)
	for i, g := range groups {
		groups[i].Subject = cmp.Or(namedSubject(g.Files[0]), subject)
	}
	return groups, nil
}

func personsRecordings(dir string) ([]string, error) {
	files, err := recordings(dir, deepest)
	if err != nil {
		return nil, err
	}
	if len(files) == 0 {
		return nil, cmp.Or(format.Unread(dir), fmt.Errorf("%s: no recording in this folder; name a file to learn why it is not taken for one", dir))
	}
	first, example := "", ""
	for _, file := range files {
		person := personIn(file)
		if first == "" {
			first, example = person, file
		} else if person != "" && person != first {
			return nil, fmt.Errorf("%s holds several people (%s, %s, ...); name one person's folder or files, such as %s", dir, first, person, example)
		}
	}
	return files, nil
}

func namedSubject(file string) string {
	if m := subjectName.FindStringSubmatch(filepath.Base(file)); m != nil {
		return m[1] + strings.ToUpper(m[2])
	}
	return ""
}

// passedOver is true of hidden names, and of BIDS folders without raw EEG.
func passedOver(name string) bool {
	return strings.HasPrefix(name, ".") || format.IsPackage(name) ||
		slices.Contains([]string{"__MACOSX", "derivatives", "sourcedata", "anat", "beh", "func", "meg", "motion", "nirs"}, name)
}

func recordings(dir string, depth int) ([]string, error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, pathError(dir, err)
	}
	var files []string
	for _, e := range entries {
		if passedOver(e.Name()) {
			continue
		}
		path := filepath.Join(dir, e.Name())
		info, err := os.Stat(path) // follows links, of which DataLad's trees are made
		switch {
		case err != nil:
			return nil, pathError(path, err)
		case info.IsDir() && depth > 0:
			below, err := recordings(path, depth-1)
			if err != nil {
				return nil, err
			}
			files = append(files, below...)
		case info.Mode().IsRegular() && format.IsRecording(path):
			files = append(files, path)
		}
	}
	return files, nil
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
