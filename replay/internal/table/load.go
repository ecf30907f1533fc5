package table

import (
	"bufio"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ospdim/ospdim/internal/option"
	"github.com/ospdim/ospdim/replay/internal/raw"
	"github.com/ospdim/ospdim/replay/internal/text"
)

// maxFooter is how many rows at the end may be other than samples.
const maxFooter = 5

// Load parses every row once, into a spool. The given columns become
// rec.Channels, which the caller has named; markers and then visit see each row.
func (t *Table) Load(rec *raw.Recording, src raw.Source, columns []int, markers *Markers, visit func(sample int, row []string)) error {
	if len(columns) > raw.MaxChannels {
		return fmt.Errorf("it has over %d columns; save one row per sample and one column per channel", raw.MaxChannels)
	}
	var (
		spool  = rec.NewSpool()
		out    = bufio.NewWriterSize(spool, 64<<10)
		lines  = text.NewLines(src.Section(0))
		p      = parser{columns: columns, values: make([]float64, len(columns)), width: t.Width()}
		row    []string
		fault  error // in the first row since the last sample
		faulty int
		total  int
	)
	if t.Ragged {
		p.width = math.MaxInt
	}
	for faulty <= maxFooter && lines.Next() {
		row = text.Cells(row, lines.Text, t.separator)
		if lines.Number < t.firstLine || len(row) == 0 || text.IsComment(row) || slices.Equal(row, t.Header) || slices.Equal(row, t.units) {
			continue
		}
		if !slices.ContainsFunc(columns, func(c int) bool { return text.Cell(row, c) != "" }) && fault == nil && markers.Between(total, row) {
			continue
		}
		// Empty cells at the end were dropped; only the separators tell them from a cut row.
		short := len(row) <= columns[len(columns)-1] && (t.separator == ' ' || strings.Count(lines.Text, string(t.separator)) < columns[len(columns)-1])
		if err := p.parse(row, short); err != nil {
			if faulty++; fault == nil {
				fault = fmt.Errorf("line %d %w", lines.Number, err)
			}
			continue
		}
		if fault != nil {
			return fault
		}
		if p.point != "" && p.comma != "" {
			return fmt.Errorf("line %d mixes decimal marks (%.20q and %.20q); use one, without thousands separators", lines.Number, p.point, p.comma)
		}
		for _, v := range p.values {
			raw.WriteFloat(out, v)
		}
		markers.Add(total, row)
		visit(total, row)
		if total++; spool.Size() > 64<<20+8*src.Size() {
			return fmt.Errorf("line %d: most cells are empty; save one number per channel and row", lines.Number)
		}
	}
	switch {
	case lines.Err() != nil:
		return lines.Err()
	case fault != nil && (faulty > maxFooter || total == 0):
		return fault
	case fault != nil:
		cause, _, _ := strings.Cut(fault.Error(), "; ")
		rec.Warnf("the file is cut short or ends in other text: %s; the %d rows before it are used", cause, total)
	}
	if total == 0 {
		return ErrNoNumbers
	}
	markers.Finish(total)
	records := raw.Grid(spool, 0, raw.Float64, len(columns), 1, len(columns))
	for i := range columns {
		rec.Channels[i].Count = total
		records.Columns[i].Gain, _ = raw.Microvolts(rec.Channels[i].Unit)
	}
	rec.Reader = records
	return out.Flush()
}

// A parser reads the samples of one row after another.
type parser struct {
	columns      []int
	values       []float64
	width        int
	point, comma string // a number seen with each decimal mark
}

func (p *parser) parse(row []string, short bool) error {
	if short || len(row) > p.width {
		return fmt.Errorf("has %d cells, which does not fit the other lines; correct or remove it, and quote cells that hold the separator", len(row))
	}
	for i, column := range p.columns {
		cell := text.Cell(row, column)
		if p.values[i] = text.Number(cell); math.IsNaN(p.values[i]) && !text.IsMissing(cell) {
			return option.Errorf("has %.40q in column %d, which is not a number; save plain numbers, without units or thousands separators, "+
				"or if that column holds the events, name it with %v", cell, column+1, option.Name("markers"))
		}
		if p.point == "" && strings.Contains(cell, ".") {
			p.point = cell
		} else if p.comma == "" && strings.Contains(cell, ",") {
			p.comma = cell
		}
	}
	return nil
}

// SetRate gives every channel its rate, and turns the events, bad spans and gaps, which
// were counted in samples, into seconds.
func SetRate(rec *raw.Recording, rate float64) {
	for i := range rec.Channels {
		rec.Channels[i].Rate = rate
	}
	for _, events := range [][]raw.Event{rec.Events, rec.Bad} {
		for i, e := range events {
			events[i].Onset, events[i].Duration = raw.Seconds(e.Onset, rate), raw.Seconds(e.Duration, rate)
		}
	}
	for i, gap := range rec.Gaps {
		rec.Gaps[i] = raw.Gap{At: raw.Seconds(gap.At, rate), Length: raw.Seconds(gap.Length, rate)}
	}
}

// SplitOffZeros puts a gap after a first row of zeros, which OpenBCI's boards
// write and which is a step of many millivolts to a filter.
func (t *Table) SplitOffZeros(rec *raw.Recording, columns []int) {
	zero := func(c int) bool { return text.Number(text.Cell(t.Rows[0], c)) == 0 }
	offset := func(c int) bool { return math.Abs(text.Number(text.Cell(t.Rows[1], c))) > 1000 }
	if len(t.Rows) > 1 && !slices.ContainsFunc(columns, func(c int) bool { return !zero(c) }) && slices.ContainsFunc(columns, offset) {
		rec.Gaps = append(rec.Gaps, raw.Gap{At: 1})
	}
}
