package sidecar

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/ospdim/ospdim/replay/internal/raw"
)

var (
	entity     = regexp.MustCompile(`^([a-z]+)-([[:alnum:]+]+)$`)
	bidsFolder = regexp.MustCompile(`^((sub|ses)-[[:alnum:]+]+|i?eeg|meg)$`)

	eventsName = regexp.MustCompile(`(?i)^(?:(.+?)[-_. ])?(?:events?|eve|(?:interval)?markers?|triggers?|annot(?:ations)?|cues|labels?)\.(?:[ct]sv|txt|lst|json|fif|npy|mat|xlsx)$|^(.+)\.eve$`)
	// What may follow the part of a recording's name that its events share. Emotiv adds .md.pm.bp and the like.
	recordingEnd = regexp.MustCompile(`(?i)^([-_. ](raw|eeg|data|signal|md|pm|bp|mc|fe))*$`)
)

// entities returns the key-value pairs of a BIDS name less its suffix, or nil if it has other parts.
func entities(name string) map[string]string {
	pairs := map[string]string{}
	for part := range strings.SplitSeq(name, "_") {
		m := entity.FindStringSubmatch(part)
		switch {
		case part == "":
		case m == nil:
			return nil
		case m[1] == "run": // an index, however it is padded
			pairs[m[1]] = strings.TrimLeft(m[2], "0")
		default:
			pairs[m[1]] = m[2]
		}
	}
	return pairs
}

// applicable returns the file with this suffix, such as "events.tsv", that
// describes the recording at path, or "". By BIDS's inheritance principle, that
// is the nearest one whose name has no entity that the recording's lacks.
func applicable(path, suffix string) string {
	stem := raw.Stem(path)
	short := strings.TrimSuffix(stem, "_eeg")
	for _, name := range []string{short, stem} {
		file := filepath.Join(filepath.Dir(path), name+"_"+suffix)
		if _, err := os.Lstat(file); err == nil {
			return file
		}
	}
	own := entities(short)
	dir, _ := filepath.Abs(filepath.Dir(path))
	for range 4 { // the data type's folder, the session's, the subject's and the data set's
		if file := mostSpecific(dir, suffix, own); file != "" {
			return file
		}
		if own["sub"] == "" || !bidsFolder.MatchString(filepath.Base(dir)) {
			break
		}
		dir = filepath.Dir(dir)
	}
	return ""
}

func mostSpecific(dir, suffix string, own map[string]string) (file string) {
	entries, _ := os.ReadDir(dir)
	most := -1
	for _, e := range entries {
		name, ok := strings.CutSuffix("_"+e.Name(), "_"+suffix)
		if !ok {
			continue
		}
		pairs := entities(name)
		for key, value := range pairs {
			has, present := own[key]
			ok = ok && present && has == value
		}
		if ok && pairs != nil && len(pairs) > most {
			file, most = filepath.Join(dir, e.Name()), len(pairs)
		}
	}
	return file
}

// Nearby returns the other files in a recording's folder whose names suggest
// events: those named after it, and those that may belong to it.
func Nearby(path string) (its, perhaps []string) {
	stem, used := raw.Stem(path), filepath.Base(applicable(path, "events.tsv"))
	entries, _ := os.ReadDir(filepath.Dir(path))
	for _, e := range entries {
		m := eventsName.FindStringSubmatch(e.Name())
		if m == nil || e.Name() == used || e.Name() == filepath.Base(path) || strings.HasPrefix(e.Name(), ".") || strings.HasSuffix(e.Name(), "_events.json") {
			continue
		}
		start := m[1] + m[2]
		switch end, shared := strings.CutPrefix(stem, start); {
		case shared && start != "" && recordingEnd.MatchString(end):
			its = append(its, e.Name())
		case shared || len(entries) <= 4:
			perhaps = append(perhaps, e.Name())
		}
	}
	return its, perhaps
}
