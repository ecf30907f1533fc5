// Package sidecar reads the files beside a recording that hold its events, the
// classes of its cues or facts about its channels, whatever its own format.
package sidecar

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/ospdim/ospdim/internal/plain"
	"github.com/ospdim/ospdim/replay/internal/montage"
	"github.com/ospdim/ospdim/replay/internal/raw"
	"github.com/ospdim/ospdim/replay/internal/text"
)

const (
	// ownEvents is the name by which the user asks for a recording's own events instead of a sidecar's.
	ownEvents = "annotations"
	noLabel   = "n/a"
	mostKinds = 64 // of values in a column that could hold cues
)

var (
	onsetColumn  = regexp.MustCompile(`(?i)^((# ?)?onset([ _]?\(?s(ec)?\)?)?|marker_value)$`) // the second is Emotiv's
	kindColumn   = regexp.MustCompile(`(?i)^(description|label|class|condition|cue|type)$`)
	timingColumn = regexp.MustCompile(`(?i)^(#? ?onset.*|ch_names|duration|sample|latency|trial|run|block|marker_id|key)$`)
	tableFile    = regexp.MustCompile(`\.\pL{3,4}$`)
)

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
	if len(rec.Events) > 0 && slices.ContainsFunc(rec.Gaps, func(g raw.Gap) bool { return g.Length > 0 }) {
		rec.Warnf("the onsets in %s are counted along the stored samples, leaving out the time lost in gaps", name)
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
	table := &raw.Recording{Channels: rec.Channels, Cropped: rec.Cropped}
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

// index returns the place of a column, whatever its case and word breaks, or -1.
func index(header []string, name string) int {
	bare := strings.NewReplacer(" ", "", "_", "", "-", "").Replace
	return slices.IndexFunc(header, func(s string) bool { return name != "" && strings.EqualFold(bare(s), bare(name)) })
}

// eventColumns are the places of a table's columns, or -1.
type eventColumns struct{ onset, duration, kind, value int }

// findColumns takes labels from the chosen column, or else from trial_type or value.
func findColumns(header []string, chosen string) eventColumns {
	c := eventColumns{slices.IndexFunc(header, onsetColumn.MatchString), index(header, "duration"), index(header, "trial_type"), index(header, "value")}
	if value := index(header, "marker_value"); value >= 0 && value == c.onset { // Emotiv's latency is in seconds; EEGLAB's is not
		c.onset, c.kind, c.value = index(header, "latency"), index(header, "type"), value
	}
	switch {
	case chosen != "":
		c.kind, c.value = index(header, chosen), -1
	case c.kind < 0 && c.value < 0:
		c.kind = slices.IndexFunc(header, func(s string) bool {
			return raw.IsTrigger(strings.TrimSuffix(s, "_type")) || kindColumn.MatchString(s)
		})
	}
	return c
}

func readEvents(rec *raw.Recording, r io.Reader, chosen string) error {
	lines := text.NewLines(r)
	header, separator := findHeader(lines, onsetColumn)
	c := findColumns(header, chosen)
	if c.onset < 0 && lines.Number > 0 {
		return cmp.Or(lines.Err(), errors.New("it has no column called onset; save it as a table with the columns onset "+
			"(seconds from the first sample), duration and trial_type, or move it away"))
	}
	var (
		row     []string
		values  []string
		untimed int
		kinds   = make([][]string, min(len(header), raw.MaxChannels)) // of each column's cells
	)
	for lines.Next() && len(rec.Events) <= raw.MaxEvents {
		row = text.Cells(row, lines.Text, separator)
		cell := text.Cell(row, c.onset)
		if len(row) == 0 || text.IsComment(row) || slices.Equal(row, header) {
			continue
		}
		if text.IsMissing(cell) {
			untimed++
			continue
		}
		seconds, err := onsetSeconds(cell)
		if err != nil {
			return err
		}
		duration := text.Cell(row, c.duration)
		if math.IsNaN(seconds) || len(row) > len(header) {
			return fmt.Errorf("line %d does not fit the header, or its onset %.40q is not a number of seconds; correct it", lines.Number, cell)
		}
		code := label(text.Cell(row, c.value))
		event := cmp.Or(label(text.Cell(row, c.kind)), code, noLabel)
		if raw.IsBad(event) && !text.IsNumber(duration) && !text.IsMissing(duration) {
			return fmt.Errorf("line %d: the duration %.40q is not a number of seconds; correct it", lines.Number, duration)
		}
		rec.AddSpan(seconds, text.Number(duration), event)
		values = append(values, code)
		for i, cell := range row[:min(len(row), len(kinds))] {
			if len(kinds[i]) <= mostKinds && !text.IsMissing(cell) && !slices.Contains(kinds[i], cell) {
				kinds[i] = append(kinds[i], cell)
			}
		}
	}
	if untimed > 0 {
		rec.Warnf("leaving out %s of the events file without an onset", plain.Count(untimed, "row"))
	}
	if c.kind < 0 || addValues(rec, values) {
		c.kind = c.value
	}
	for i, seen := range kinds {
		if i != c.kind && len(seen) > 1 && len(seen) <= mostKinds && !timingColumn.MatchString(header[i]) && montage.MayHoldCues(header[i]) {
			rec.Unused = append(rec.Unused, header[i])
		}
	}
	return lines.Err()
}

// addValues lets the values tell the events apart if all have one type, such as
// "stimulus", and reports whether it did.
func addValues(rec *raw.Recording, values []string) bool {
	var kind, value string
	differ := false
	for i, e := range rec.Events {
		switch {
		case raw.IsBad(e.Label) || raw.IsJoin(e.Label):
		case kind == "":
			kind, value = e.Label, values[i]
		case e.Label != kind:
			return false
		default:
			differ = differ || values[i] != value
		}
	}
	for i := 0; differ && i < len(values); i++ {
		if rec.Events[i].Label == kind {
			rec.Events[i].Label += "/" + values[i]
		}
	}
	return differ
}

// findHeader reads up to the line that has a column of this name.
func findHeader(lines *text.Lines, name *regexp.Regexp) (header []string, separator byte) {
	for lines.Next() && lines.Number < 100 {
		if header, separator = text.Header(lines.Text, name); header != nil {
			return header, separator
		}
	}
	return nil, '\t'
}

// label returns a cell's text, with 1.0 as 1, or "" if it is missing.
func label(cell string) string {
	if cell == "" || strings.EqualFold(cell, noLabel) {
		return ""
	}
	return cmp.Or(raw.Code(text.Number(cell)), strings.Clone(cell))
}
