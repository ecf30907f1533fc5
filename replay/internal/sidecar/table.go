package sidecar

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/ospdim/ospdim/internal/plain"
	"github.com/ospdim/ospdim/replay/internal/montage"
	"github.com/ospdim/ospdim/replay/internal/raw"
	"github.com/ospdim/ospdim/replay/internal/text"
)

const mostKinds = 64 // of values in a column that could hold cues

var (
	onsetColumn  = regexp.MustCompile(`(?i)^((# ?)?onset([ _]?\(?s(ec)?\)?)?|marker_value)$`) // the second is Emotiv's
	kindColumn   = regexp.MustCompile(`(?i)^(description|label|class|condition|cue|type)$`)
	timingColumn = regexp.MustCompile(`(?i)^(#? ?onset.*|ch_names|duration|sample|latency|trial|run|block|marker_id|key)$`)
)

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

func readEvents(rec *raw.Recording, src raw.Source, chosen string) error {
	lines := text.NewLines(src.Section(0))
	header, separator := findHeader(lines, onsetColumn)
	stamped := header == nil && rec.Times != nil
	if stamped {
		lines = text.NewLines(src.Section(0))
		header, separator = findHeader(lines, stampColumn)
	}
	c := findColumns(header, chosen)
	if stamped {
		c.onset = slices.IndexFunc(header, stampColumn.MatchString)
	}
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
		if i != c.kind && i != c.onset && len(seen) > 1 && len(seen) <= mostKinds && !timingColumn.MatchString(header[i]) && montage.MayHoldCues(header[i]) {
			rec.Unused = append(rec.Unused, header[i])
		}
	}
	return cmp.Or(lines.Err(), place(rec, filepath.Base(src.Path), stamped))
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
