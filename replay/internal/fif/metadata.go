package fif

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/ospdim/ospdim/replay/internal/montage"
	"github.com/ospdim/ospdim/replay/internal/raw"
)

// Larger tables of metadata are passed over.
const maxMetadata, maxColumns = 8 << 20, 256

// addMetadata appends the first n rows of a part's table, which is JSON with an object for each epoch.
func (r *reader) addMetadata(f *file, n int) {
	var rows []map[string]any
	if table := f.first(metadata).text(comment); len(table) > maxMetadata || json.Unmarshal([]byte(table), &rows) != nil || len(rows) < n {
		return
	}
	if r.metadata == nil {
		r.metadata = map[string][]string{}
	}
	for _, row := range rows[:n] {
		for name, value := range row {
			if r.metadata[name] == nil && len(r.metadata) >= maxColumns {
				continue
			}
			cell := ""
			if number, ok := value.(float64); ok {
				cell = raw.Code(number)
			} else if value != nil {
				cell = fmt.Sprint(value)
			}
			r.metadata[name] = append(r.metadata[name], cell)
		}
	}
}

// useMetadata takes the labels from the column that the user names, and offers the others that could hold them.
func (r *reader) useMetadata(markers string) {
	for _, name := range slices.Sorted(maps.Keys(r.metadata)) {
		switch column := r.metadata[name]; {
		case len(column) != r.Trials.Count || name == "":
		case strings.EqualFold(name, markers):
			r.Trials.Labels, r.Marked = column, true
		case raw.Classifies(column) && montage.MayHoldCues(name):
			r.Unused = append(r.Unused, name)
		}
	}
}
