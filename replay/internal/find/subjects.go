package find

import (
	"cmp"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/ospdim/ospdim/replay/internal/natural"
)

// Subject is one person in a folder of people.
type Subject struct {
	Name     string
	Sittings []Group // none if their folder is empty, or cannot be listed
	Err      error   // why it cannot be listed
}

var (
	numberedPerson = regexp.MustCompile(`(?i)^(sub|subj|subject|participant)[-_ ]?\d+`)
	personsFolder  = regexp.MustCompile(`(?i)^(sub-[[:alnum:]]+|s\d{2,3}|p0?\d\d|(sub|subj|subject|participant|patient|vp)[-_ ]?\d+)$`)
	sittingName    = regexp.MustCompile(`(?i)(^|[^a-z])(ses|sess|session|sitting|day|visit|week|run|block|rec|recording|eeg|pre|post|train|training|test|` +
		`before|after|followup|cond|condition|task|calib|calibration|online|offline|raw|left|right|feet|rest|baseline|imagery|` +
		`morning|afternoon|evening|(mon|tues|wednes|thurs|fri|satur|sun)day)($|[^a-z])|^(19|20)\d\d[-_.]?\d\d[-_.]?\d\d`)
	number = regexp.MustCompile(`\d+`)
)

// Subjects returns the sittings of every subject under dir.
func Subjects(dir string) (groups []Group, err error) {
	subjects, _, err := List(dir)
	for _, s := range subjects {
		if s.Err != nil {
			return nil, s.Err
		}
		groups = append(groups, s.Sittings...)
	}
	return groups, err
}

// List returns the subjects under dir in natural order, and whether the names
// there are those of several people, as against one person's sittings.
func List(dir string) (subjects []Subject, several bool, err error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return nil, false, pathError(dir, err)
	}
	natural.Sort(entries, fs.DirEntry.Name)
	inBIDS := func(e fs.DirEntry) bool { return strings.HasPrefix(e.Name(), "sub-") && !e.Type().IsRegular() }
	bids := slices.ContainsFunc(entries, inBIDS)

	var loose contents         // and the unread files of those who have no others
	series := map[string]int{} // how many of the names differ only in their numbers
	for _, e := range entries {
		path := filepath.Join(dir, e.Name())
		s := Subject{Name: e.Name()}
		switch info, err := os.Stat(path); {
		case passedOver(e.Name()) || bids && !inBIDS(e):
			continue
		case err != nil: // a link to nothing counts as an empty folder
		case isFolder(path, info):
			var own contents
			if s.Err = own.walk(path, deepest); s.Err == nil {
				s.Sittings = own.sittings(s.Name)
			}
			if s.Sittings != nil || s.Err != nil {
				series[shape(s.Name)]++
			} else {
				loose.unread = append(loose.unread, own.unread...)
			}
		default:
			loose.add(path, info)
			continue
		}
		subjects = append(subjects, s)
	}
	// An empty S010 among S001 and S002 is a person whose files are missing; an empty "code" is not.
	subjects = slices.DeleteFunc(subjects, func(s Subject) bool { return series[shape(s.Name)] == 0 })
	if len(subjects) > 0 {
		several = severalPeople(dir, subjects, len(loose.files) > 0 && len(series) == len(subjects))
	} else if subjects, several = byFileName(loose.files), true; len(subjects) < 2 {
		return nil, false, cmp.Or(loose.refusal(), fmt.Errorf("%s: no subject's folder with recordings in it; lay them out as %s, or as BIDS",
			dir, filepath.Join(dir, "<subject>", "<files>")))
	}
	if i := slices.IndexFunc(subjects, func(s Subject) bool { return s.Sittings != nil }); i >= 0 {
		first := &subjects[i].Sittings[0]
		first.Unread = append(first.Unread, loose.unconverted()...)
	}
	return subjects, several, nil
}

func shape(name string) string { return number.ReplaceAllString(name, "0") }

// severalPeople tells people/ann and people/bob from ann/day1 and ann/day2. It
// goes by the files' names if they name people, and otherwise by the folders'.
// asides says that the folders are no series, and lie beside recordings.
func severalPeople(dir string, subjects []Subject, asides bool) bool {
	named, sittings := map[string]bool{}, 0
	copies := map[string]bool{} // the files' names; if one comes twice, the folders may be people's despite it
	for _, s := range subjects {
		if len(s.Sittings) > 0 {
			file := s.Sittings[0].Files[0]
			named[personIn(file)], copies[filepath.Base(file)] = true, true
		}
		if sittingName.MatchString(s.Name) {
			sittings++
		}
	}
	if len(named) == 1 && !named[""] && len(copies) == len(subjects) {
		return false
	}
	if delete(named, ""); len(named) > 1 {
		return true
	}
	whole, _ := filepath.Abs(dir)
	return len(subjects) > 1 && 2*sittings < len(subjects) && !asides && !personsFolder.MatchString(filepath.Base(whole))
}

// byFileName sorts the files of one folder into people, unless one of them names nobody.
func byFileName(files []string) (subjects []Subject) {
	var names []string
	own := map[string][]string{}
	for _, file := range files {
		name := personIn(file)
		if name == "" {
			name = numberedPerson.FindString(filepath.Base(file))
		}
		if name == "" {
			return nil
		}
		if own[name] = append(own[name], file); len(own[name]) == 1 {
			names = append(names, name)
		}
	}
	for _, name := range names {
		subjects = append(subjects, Subject{Name: name, Sittings: group(own[name], name)})
	}
	return subjects
}

// personIn returns the person whom a file's name gives by a known convention, or "".
func personIn(file string) string {
	if m := grazName.FindStringSubmatch(filepath.Base(file)); m != nil {
		return m[1]
	}
	return namedSubject(file)
}
