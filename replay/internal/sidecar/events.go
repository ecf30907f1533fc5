// Package sidecar reads the files beside a recording that hold its events or
// the classes of its cues, whatever the recording's own format.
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

	"github.com/ospdim/ospdim/replay/internal/raw"
	"github.com/ospdim/ospdim/replay/internal/text"
)

// eventsFile returns the path of the BIDS events.tsv beside a recording, or "".
func eventsFile(path string) string {
	stem := raw.Stem(path)
	for _, name := range []string{strings.TrimSuffix(stem, "_eeg") + "_events.tsv", stem + "_events.tsv", "events.tsv"} {
		file := filepath.Join(filepath.Dir(path), name)
		if _, err := os.Lstat(file); err == nil {
			return file
		}
	}
	return ""
}

// HasColumn reports whether there is an events.tsv beside path with this column.
func HasColumn(path, column string) bool {
	scratch := new(raw.Recording)
	defer scratch.Close()
	src, err := scratch.Open(eventsFile(path))
	if err != nil {
		return false
	}
	header, _ := findHeader(text.NewLines(src))
	return index(header, column) >= 0
}

// Events replaces the recording's events by those of the events.tsv beside
// path, if there is one with any. Labels come from the given column, or else
// from trial_type or value.
func Events(rec *raw.Recording, path, column string) error {
	file := eventsFile(path)
	if file == "" || rec.Trials != nil {
		return nil
	}
	name, own := filepath.Base(file), rec.Events
	src, err := rec.Open(file)
	if rec.Events = nil; err == nil {
		err = readEvents(rec, src, column)
	}
	switch {
	case err != nil:
		return fmt.Errorf("%s: %w", name, err)
	case len(rec.Events) == 0:
		rec.Events = own
		return nil
	case name == "events.tsv":
		rec.Warnf("the events are those of %s, which is not named after this recording", name)
	}
	if slices.ContainsFunc(rec.Gaps, func(g raw.Gap) bool { return g.Length > 0 }) {
		rec.Warnf("the onsets in %s are counted along the stored samples, leaving out the time lost in gaps", name)
	}
	return nil
}

// index returns the place of a column, whatever its case and word breaks, or -1.
func index(header []string, name string) int {
	bare := strings.NewReplacer(" ", "", "_", "", "-", "").Replace
	return slices.IndexFunc(header, func(s string) bool { return name != "" && strings.EqualFold(bare(s), bare(name)) })
}

func readEvents(rec *raw.Recording, r io.Reader, column string) error {
	lines := text.NewLines(r)
	header, separator := findHeader(lines)
	onset, kind, value := index(header, "onset"), index(header, "trial_type"), index(header, "value")
	if onset < 0 && lines.Number > 0 {
		return cmp.Or(lines.Err(), errors.New("it has no column called onset; add the header, or move the file away"))
	}
	if column != "" {
		kind, value = index(header, column), -1
	} else if kind < 0 && value < 0 {
		kind = slices.IndexFunc(header, func(s string) bool { return raw.IsTrigger(strings.TrimSuffix(s, "_type")) })
	}
	var (
		row     []string
		values  []string
		untimed int
	)
	for lines.Next() && len(rec.Events) <= raw.MaxEvents {
		row = text.Cells(row, lines.Text, separator)
		cell := text.Cell(row, onset)
		if len(row) == 0 || text.IsComment(row) || slices.Equal(row, header) {
			continue
		}
		if text.IsMissing(cell) {
			untimed++
			continue
		}
		seconds := text.Number(cell)
		if math.IsNaN(seconds) || len(row) > len(header) {
			return fmt.Errorf("line %d does not fit the header, or its onset %.40q is not a number of seconds; correct it", lines.Number, cell)
		}
		code := label(text.Cell(row, value))
		rec.AddEvent(seconds, cmp.Or(label(text.Cell(row, kind)), code, "n/a"))
		values = append(values, code)
	}
	if untimed > 0 {
		rec.Warnf("%d rows of the events file have no onset and are left out", untimed)
	}
	// One type for all, such as "stimulus", leaves the values to tell the cues apart.
	differs := func(e raw.Event) bool { return e.Label != rec.Events[0].Label }
	switch {
	case !slices.ContainsFunc(values, func(v string) bool { return v != values[0] }):
	case !slices.ContainsFunc(rec.Events, differs):
		for i, code := range values {
			rec.Events[i].Label += "/" + code
		}
	case kind >= 0:
		rec.Unused = append(rec.Unused, header[value])
	}
	return lines.Err()
}

var onsetColumn = regexp.MustCompile(`(?i)^onset$`)

// findHeader reads up to the line that names the column onset.
func findHeader(lines *text.Lines) (header []string, separator byte) {
	for lines.Next() && lines.Number < 100 {
		if header, separator = text.Header(lines.Text, onsetColumn); header != nil {
			return header, separator
		}
	}
	return nil, '\t'
}

// label returns a cell's text, with 1.0 as 1, or "" if it is missing.
func label(cell string) string {
	if cell == "" || strings.EqualFold(cell, "n/a") {
		return ""
	}
	return cmp.Or(raw.Code(text.Number(cell)), strings.Clone(cell))
}
