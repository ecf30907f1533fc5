package table

import (
	"math"
	"slices"

	"github.com/ospdim/ospdim/replay/internal/raw"
	"github.com/ospdim/ospdim/replay/internal/text"
)

// epochs finds where a table's trials begin: where its column of epoch numbers
// changes, or its time starts again. Everything is counted in samples.
type epochs struct {
	column int // of their numbers, or -1
	number string
	starts []int
	labels [][]string // of each marker column, at each start
}

// add takes a row after the markers and the times have.
func (e *epochs) add(sample int, row []string, times []float64, markers *Markers) {
	number := text.Cell(row, e.column)
	restarts := sample > 0 && times != nil && times[sample] < times[sample-1]
	if (sample == 0 || number != e.number || restarts) && len(e.starts) <= raw.MaxEvents {
		e.starts, e.labels = append(e.starts, sample), append(e.labels, markers.labels())
	}
	e.number = number
}

// label returns each epoch's label, and false if a label changes within an epoch.
func (e *epochs) label(m *Markers) (labels []string, whole bool) {
	if m.best >= m.named {
		return nil, true
	}
	for _, sample := range m.columns[m.best].changes {
		if _, found := slices.BinarySearch(e.starts, sample); !found {
			return nil, false
		}
	}
	for _, row := range e.labels {
		labels = append(labels, row[m.best])
	}
	return labels, true
}

// apply makes ready-cut trials of epochs whose times are counted from their cues,
// as MNE's are. Where they share one clock, it gives each epoch a cue.
func (e *epochs) apply(rec *raw.Recording, m *Markers, times []float64, rate float64) {
	labels, whole := e.label(m)
	if !whole || rate == 0 || len(e.starts) > raw.MaxEvents || labels == nil && e.column < 0 {
		return
	}
	restart := times != nil && (len(e.starts) > 1 || e.column >= 0 && labels != nil && times[0] < 2)
	for _, start := range e.starts[1:] {
		restart = restart && times[start] < times[start-1] && math.Abs(times[start]-times[0]) < math.Abs(times[start-1]-times[start])
	}
	if restart && e.cut(rec, times, rate, labels) {
		return
	}
	if restart && labels != nil {
		rec.Warnf("the epochs' times do not fit one grid, so each cue is taken to be at its epoch's first row")
	}
	if labels != nil && e.column >= 0 { // or two trials of one class in a row would be one
		rec.Events = nil
		for i, start := range e.starts {
			if m.options.Marks(labels[i]) {
				rec.AddEvent(float64(start), labels[i])
			}
		}
	}
}

// A stretch is rows of one epoch without a gap.
type stretch struct {
	raw.Reader
	row, rows int
	epoch, at int // at: samples from the epoch's start
}

func (s stretch) Read(dst [][]float64, channels []int, from int) error {
	return s.Reader.Read(dst, channels, s.row+from)
}

// cut lays the epochs on one grid of times, on which lost rows are missing samples.
// It reports false if their times do not fit one.
func (e *epochs) cut(rec *raw.Recording, times []float64, rate float64, labels []string) bool {
	breaks := slices.Clone(e.starts)
	for _, gap := range rec.Gaps {
		breaks = append(breaks, int(gap.At))
	}
	slices.Sort(breaks)
	breaks = append(slices.Compact(breaks), len(times))

	var span, steps, first float64 = 0, 0, math.Inf(1)
	for i, row := range breaks[:len(breaks)-1] {
		last := breaks[i+1] - 1
		span, steps, first = span+times[last]-times[row], steps+float64(last-row), min(first, times[row])
	}
	step, length := span/steps, 0
	var stretches []stretch
	for i, row := range breaks[:len(breaks)-1] {
		at := math.Round((times[row] - first) / step)
		if !(step > 0 && at >= 0 && at < float64(len(times))) {
			return false
		}
		epoch, _ := slices.BinarySearch(e.starts, row+1)
		s := stretch{rec.Reader, row, breaks[i+1] - row, epoch - 1, int(at)}
		stretches, length = append(stretches, s), max(length, s.at+s.rows)
	}
	// Times may be rounded to a millisecond.
	lead := first / step
	if math.Abs(lead-math.Round(lead)) < 0.6e-3*rate+1e-3*math.Abs(lead) {
		lead = math.Round(lead)
	}
	if length*len(e.starts) > 4*len(times) || math.Abs(lead) > 60*rate {
		return false
	}

	joined, n := new(raw.Joined), len(rec.Channels)
	var bad []raw.Event
	spans := rec.Bad
	slices.SortFunc(spans, func(a, b raw.Event) int { return int(a.Onset - b.Onset) })
	for _, s := range stretches {
		at := s.epoch*length + s.at
		if at < joined.Len() || joined.Add(nil, at-joined.Len(), n) != nil || joined.Add(s, s.rows, n) != nil {
			return false
		}
		for ; len(spans) > 0 && spans[0].Onset < float64(s.row+s.rows); spans = spans[1:] {
			bad = append(bad, raw.Event{Onset: spans[0].Onset + float64(at-s.row), Duration: spans[0].Duration, Label: spans[0].Label})
		}
	}
	if joined.Add(nil, length*len(e.starts)-joined.Len(), n) != nil {
		return false
	}
	for i := range rec.Channels {
		rec.Channels[i].Count = joined.Len()
	}
	rec.Reader, rec.Events, rec.Gaps, rec.Bad = joined, nil, nil, bad
	rec.Trials = &raw.Trials{Count: len(e.starts), Samples: length, Tmin: lead / rate, Labels: labels}
	return true
}
