package table

import (
	"cmp"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/ospdim/ospdim/internal/option"
	"github.com/ospdim/ospdim/replay/internal/montage"
	"github.com/ospdim/ospdim/replay/internal/raw"
	"github.com/ospdim/ospdim/replay/internal/text"
)

var (
	markerName   = regexp.MustCompile(`(?i)^(marker\d|labels?|class|cue|target|condition|annotations?|stimulation|trial_?type|y|elements)$`)
	severalCodes = regexp.MustCompile(`^\d{3,}(:\d{3,})+$`) // OpenViBE's stimulations of one moment
)

// MarkerColumns returns the column that the user names or, without a name, all
// whose names say that they hold events, the likeliest first.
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

// label returns a marker cell's text, with 1.0 as 1, or "" if it is missing.
func label(cell string) string {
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

// Markers gathers the events of a table, counted in samples. It keeps those of the
// likeliest column that has any, because two columns' codes could collide, and
// watches the table's other columns in case the cues are there.
type Markers struct {
	rec     *raw.Recording
	options raw.Options
	header  []string
	columns []markerColumn // those named as markers come first
	named   int
	best    int // the place among columns of the one whose events are kept
}

type markerColumn struct {
	index       int
	cell, label string // of the latest row
	since       int    // the sample at which they came
	events      int
	changes     []int // the samples at which the label changed, if it is named as markers
	measures    bool  // it holds fractions or times, and so no events
}

// NewMarkers takes events from the named columns, and watches all others but the skipped ones.
func (t *Table) NewMarkers(rec *raw.Recording, named, skipped []int, o raw.Options) *Markers {
	m := &Markers{rec: rec, options: o, header: t.Header, named: len(named), best: len(named)}
	for _, c := range named {
		m.columns = append(m.columns, markerColumn{index: c})
	}
	for c := range min(t.Width(), raw.MaxChannels) {
		name := text.Cell(t.Header, c)
		counts := otherName.MatchString(name) && t.Header != nil && text.IsNumber(text.Cell(t.Rows[0], c))
		if !slices.Contains(named, c) && !slices.Contains(skipped, c) && !counts && !timeName.MatchString(name) && montage.MayHoldCues(name) {
			m.columns = append(m.columns, markerColumn{index: c})
		}
	}
	return m
}

// Add makes an event wherever a label changes.
func (m *Markers) Add(sample int, row []string) {
	for i := range m.columns {
		c := &m.columns[i]
		cell := text.Cell(row, c.index)
		if c.measures || cell == c.cell {
			continue
		}
		if c.cell = cell; label(cell) != c.label {
			m.change(i, sample, label(cell))
		}
	}
}

func (m *Markers) change(i, sample int, to string) {
	c := &m.columns[i]
	m.endSpan(c, sample)
	// A label that gives way to none has lasted as long as its task. One that is
	// held until the next cue may only have been filled in.
	if n := len(m.rec.Events); i == m.best && n > 0 && m.rec.Events[n-1].Label == c.label && !m.options.Marks(to) && sample > c.since+1 {
		m.rec.Events[n-1].Duration = float64(sample - c.since)
	}
	c.label, c.since = to, sample
	if v := text.Number(to); i >= m.named {
		c.measures = v != math.Trunc(v) && !math.IsNaN(v) || clockTime.MatchString(to) || c.events > 100+sample/20
	} else if len(c.changes) <= raw.MaxEvents {
		c.changes = append(c.changes, sample)
	}
	if !m.options.Marks(to) {
		return
	}
	if c.events++; i < m.best {
		m.best, m.rec.Events = i, nil
	}
	switch {
	case i != m.best || i >= m.named:
	case severalCodes.MatchString(to):
		for code := range strings.SplitSeq(to, ":") {
			m.rec.AddEvent(float64(sample), code)
		}
	default:
		m.rec.AddEvent(float64(sample), to)
	}
}

// endSpan notes the rows that a column has called bad, up to a sample.
func (m *Markers) endSpan(c *markerColumn, sample int) {
	if raw.IsBad(c.label) && len(m.rec.Bad) < raw.MaxEvents {
		m.rec.Bad = append(m.rec.Bad, raw.Event{Onset: float64(c.since), Duration: float64(sample - c.since), Label: c.label})
	}
}

// Between takes a row without a signal if it is there only for an event, which
// then falls on the next sample. A missing sample has no label of its own.
func (m *Markers) Between(sample int, row []string) bool {
	own := func(c markerColumn) bool {
		cell := text.Cell(row, c.index)
		return !c.measures && c.cell == "" && m.options.Marks(label(cell)) && !clockTime.MatchString(cell)
	}
	if !slices.ContainsFunc(m.columns, own) {
		return false
	}
	for i, c := range m.columns {
		if own(c) {
			m.change(i, sample, label(text.Cell(row, c.index)))
			m.change(i, sample, "")
		}
	}
	return true
}

// Finish ends the table after so many samples, and names the other columns that have events.
func (m *Markers) Finish(samples int) {
	for i := range m.columns {
		c := &m.columns[i]
		m.endSpan(c, samples)
		if i < m.named && i != m.best && c.events > 0 || i >= m.named && c.events > 1 && !c.measures && c.events <= 2+samples/20 {
			m.rec.Unused = append(m.rec.Unused, cmp.Or(text.Cell(m.header, c.index), strconv.Itoa(c.index+1)))
		}
	}
}

// labels returns what each column that is named as markers holds in the latest row.
func (m *Markers) labels() []string {
	labels := make([]string, m.named)
	for i := range labels {
		labels[i] = m.columns[i].label
	}
	return labels
}
