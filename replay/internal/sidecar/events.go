// Package sidecar reads the files beside a recording that hold its events, the
// classes of its cues or facts about its channels, whatever its own format.
package sidecar

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"

	"github.com/ospdim/ospdim/replay/internal/raw"
	"github.com/ospdim/ospdim/replay/internal/text"
)

const (
	// ownEvents is the name by which the user asks for a recording's own events instead of a sidecar's.
	ownEvents = "annotations"
	noLabel   = "n/a"
)

var tableFile = regexp.MustCompile(`\.\pL{3,4}$`)

// A Source is a table of events, and the column of their labels if the user has chosen one.
type Source struct {
	file, column string
	given        bool // the user named the file
	onlyBad      bool // the user wants the recording's own events
}

// Choose returns the table of events for the recording at path. It takes markers,
// the user's choice of events, for itself if that names such a table or one of its
// columns; otherwise it returns that choice for the recording's reader.
func Choose(path, markers string) (s Source, left string) {
	s.file = applicable(path, "events.tsv")
	if tableFile.MatchString(markers) {
		for _, file := range []string{filepath.Join(filepath.Dir(path), markers), markers} {
			if info, err := os.Stat(file); err == nil && info.Mode().IsRegular() {
				return Source{file: file, given: true}, ""
			}
		}
	}
	if markers == "" || s.file == "" {
		return s, markers
	}
	scratch := new(raw.Recording)
	defer scratch.Close()
	if src, err := scratch.Open(s.file); err == nil {
		if header, _ := findHeader(text.NewLines(src), onsetColumn); index(header, markers) >= 0 {
			return Source{file: s.file, column: markers}, ""
		}
	}
	if markers == ownEvents {
		return Source{file: s.file, onlyBad: true}, ""
	}
	return s, markers
}

// Events replaces the events of the recording at path by the table's, if it has
// any. If these only mark bad spans, they are added instead.
func (s Source) Events(rec *raw.Recording, path string) error {
	if s.file == "" || rec.Trials != nil {
		return nil
	}
	if s.onlyBad {
		s.BadSpans(rec)
		return nil
	}
	name, own, unused := filepath.Base(s.file), rec.Events, rec.Unused
	src, err := rec.Open(s.file)
	if rec.Events, rec.Unused = nil, nil; err == nil {
		err = readTable(rec, src, s.column)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	if rec.Unused = append(rec.Unused, unused...); s.column != "" {
		s.BadSpans(rec)
	}
	if !slices.ContainsFunc(rec.Events, func(e raw.Event) bool { return e.Label != noLabel && !raw.IsBad(e.Label) && !raw.IsJoin(e.Label) }) {
		rec.Events = append(rec.Events, own...)
		return nil
	}
	if its, _ := Nearby(path); name == "events.tsv" || s.given && !slices.Contains(its, name) {
		rec.Warnf("the events are those of %s, which is not named after this recording", name)
	}
	if len(own) > 1 {
		rec.Unused = append(rec.Unused, ownEvents)
	}
	return nil
}

// BadSpans adds the table's bad spans and joins, whatever the cues are taken from.
func (s Source) BadSpans(rec *raw.Recording) {
	if s.file == "" || rec.Trials != nil {
		return
	}
	table := &raw.Recording{Channels: rec.Channels, Cropped: rec.Cropped, Times: rec.Times}
	src, err := rec.Open(s.file)
	if err == nil {
		err = readTable(table, src, "")
	}
	if err != nil {
		rec.Warnf("%s cannot be read, so any bad spans in it are not known", filepath.Base(s.file))
	}
	table.NoteBad()
	rec.Bad, rec.Gaps = append(rec.Bad, table.Bad...), append(rec.Gaps, table.Gaps...)
}
