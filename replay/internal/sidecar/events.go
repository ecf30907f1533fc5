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
	"slices"
	"strings"

	"github.com/ospdim/ospdim/replay/internal/raw"
	"github.com/ospdim/ospdim/replay/internal/text"
)

// Events replaces the recording's events by those of a BIDS events.tsv beside
// path, if there is one with any. Labels come from the given column, or else
// from trial_type or value. It reports whether it found the given column.
func Events(rec *raw.Recording, path, column string) (found bool, err error) {
	stem := raw.Stem(path)
	names := []string{strings.TrimSuffix(stem, "_eeg") + "_events.tsv", stem + "_events.tsv", "events.tsv"}
	i := slices.IndexFunc(names, func(name string) bool {
		_, err := os.Lstat(filepath.Join(filepath.Dir(path), name))
		return err == nil
	})
	if i < 0 || rec.Trials != nil {
		return false, nil
	}
	name, own := names[i], rec.Events
	src, err := rec.Open(filepath.Join(filepath.Dir(path), name))
	if rec.Events = nil; err == nil {
		found, err = readEvents(rec, src, column)
	}
	switch {
	case err != nil:
		return false, fmt.Errorf("%s: %w", name, err)
	case len(rec.Events) == 0 || column != "" && !found: // the user means a stream or channel
		rec.Events = own
		return false, nil
	case name == "events.tsv":
		rec.Warnf("the events are those of %s, which is not named after this recording", name)
	}
	return found, nil
}

func readEvents(rec *raw.Recording, r io.Reader, column string) (found bool, err error) {
	lines := text.NewLines(r)
	header, separator := findHeader(lines)
	bare := strings.NewReplacer(" ", "", "_", "", "-", "").Replace
	index := func(name string) int {
		return slices.IndexFunc(header, func(s string) bool { return name != "" && strings.EqualFold(bare(s), bare(name)) })
	}
	onset, chosen, kind, value := index("onset"), index(column), index("trial_type"), index("value")
	if onset < 0 && lines.Number > 0 {
		return false, cmp.Or(lines.Err(), errors.New("it has no column called onset; add the header, or move the file away"))
	}
	if chosen >= 0 {
		kind, value = chosen, -1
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
			return false, fmt.Errorf("line %d does not fit the header, or its onset %.40q is not a number of seconds; correct it", lines.Number, cell)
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
	if !slices.ContainsFunc(rec.Events, differs) && slices.ContainsFunc(values, func(v string) bool { return v != values[0] }) {
		for i, code := range values {
			rec.Events[i].Label += "/" + code
		}
	}
	return chosen >= 0, lines.Err()
}

// findHeader reads up to the line that names the column onset.
func findHeader(lines *text.Lines) (header []string, separator byte) {
	for lines.Next() && lines.Number < 100 {
		for _, separator := range []byte(text.Separators) {
			header := text.Cells(nil, lines.Text, separator)
			if slices.ContainsFunc(header, func(s string) bool { return strings.EqualFold(s, "onset") }) {
				return header, separator
			}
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
