package table

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/ospdim/ospdim/internal/option"
	"github.com/ospdim/ospdim/replay/internal/raw"
	"github.com/ospdim/ospdim/replay/internal/text"
)

var (
	markerName   = regexp.MustCompile(`(?i)^(marker\d|labels?|class|cue|target|condition|annotations?|stimulation|trial_?type|y)$`)
	severalCodes = regexp.MustCompile(`^\d{3,}(:\d{3,})+$`) // OpenViBE's stimulations of one moment
)

// MarkerColumns returns the column that the user names or, without a name, all
// that may hold events, the likeliest first.
func (t *Table) MarkerColumns(name string) (columns []int, err error) {
	if name == "" {
		for _, named := range []func(string) bool{raw.IsTrigger, markerName.MatchString} {
			for c, s := range t.Header {
				if named(s) {
					columns = append(columns, c)
				}
			}
		}
		return columns, nil
	}
	if i := slices.IndexFunc(t.Header, func(s string) bool { return strings.EqualFold(s, name) }); i >= 0 {
		return []int{i}, nil
	}
	if n := text.Number(name); n >= 1 && n <= float64(t.Width()) {
		return []int{int(n) - 1}, nil
	}
	return nil, option.Errorf("no column is called %q; give %v a number from 1 to %d, or a name such as %s", name, option.Name("markers"), t.Width(), raw.List(t.Header))
}

// Label returns a marker cell's text, with 1.0 as 1, or "" if it is missing.
func Label(cell string) string {
	if cell == "0" || cell == "" { // nearly every row
		return cell
	}
	switch v := text.Number(cell); {
	case text.IsMissing(cell):
		return ""
	case math.IsNaN(v):
		return strings.Clone(cell) // or it would keep its whole line in memory
	case v == 0: // also -0
		return "0"
	default:
		return raw.Code(v)
	}
}

// markers gathers the events of a table's columns of labels. It keeps those of
// the likeliest column that has any: merged, two columns' codes could collide.
type markers struct {
	columns []int
	held    []string // each column's latest label
	used    []bool   // whether it has had an event
	best    int      // the place among columns of the one whose events are kept
	raw.Options
}

func newMarkers(columns []int, o raw.Options) *markers {
	return &markers{columns, make([]string, len(columns)), make([]bool, len(columns)), len(columns), o}
}

// release makes the labels of the next row events, even if they have not changed.
func (m *markers) release() { clear(m.held) }

// add makes an event, counted in samples, wherever the label changes.
func (m *markers) add(rec *raw.Recording, sample int, row []string) {
	for i, column := range m.columns {
		label := Label(text.Cell(row, column))
		changed := label != m.held[i]
		if m.held[i] = label; !changed || !m.Marks(label) {
			continue
		}
		if m.used[i] = true; i < m.best {
			m.best, rec.Events = i, nil
		}
		switch {
		case i > m.best:
		case severalCodes.MatchString(label):
			for code := range strings.SplitSeq(label, ":") {
				rec.AddEvent(float64(sample), code)
			}
		default:
			rec.AddEvent(float64(sample), label)
		}
	}
}

// unused returns the names of the other columns that have events.
func (m *markers) unused(header []string) (names []string) {
	for i, column := range m.columns {
		if m.used[i] && i != m.best {
			names = append(names, header[column])
		}
	}
	return names
}
