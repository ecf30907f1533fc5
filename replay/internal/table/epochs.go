package table

import (
	"errors"
	"fmt"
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
	time   float64 // the latest that could be read
	starts []int
	labels [][]string // of each marker column, at each start
}

// add takes a row after the markers and the times have.
func (e *epochs) add(sample int, row []string, times []float64, markers *Markers) {
	number := text.Cell(row, e.column)
	restarts := times != nil && times[sample] < e.time
	if times != nil && !math.IsNaN(times[sample]) {
		e.time = times[sample]
	}
	if (sample == 0 || number != e.number || restarts) && len(e.starts) <= raw.MaxEvents {
		e.starts, e.labels = append(e.starts, sample), append(e.labels, markers.labels())
	}
	e.number = number
}

// label returns the label in each epoch's first row, and the epochs within which it changes.
func (e *epochs) label(m *Markers) (labels []string, mixed []int) {
	if m.best >= m.named {
		return nil, nil
	}
	for _, sample := range m.columns[m.best].changes {
		if next, found := slices.BinarySearch(e.starts, sample); !found {
			mixed = append(mixed, next-1)
		}
	}
	for _, row := range e.labels {
		labels = append(labels, row[m.best])
	}
	return labels, slices.Compact(mixed)
}

// interleaved reports whether the epoch or the label changes every few rows while the time does not run on.
func (e *epochs) interleaved(m *Markers, times []float64) bool {
	changes, stands := len(e.starts), 0
	if m.best < m.named {
		changes = max(changes, len(m.columns[m.best].changes))
	}
	for i := 1; i < len(times); i++ {
		if times[i] <= times[i-1] {
			stands++
		}
	}
	return changes > 16+len(times)/8 && stands > len(times)/3
}

// restart reports whether each epoch's time is counted from its own cue. It
// fills in the times that could not be read.
func (e *epochs) restart(times []float64) bool {
	if times == nil {
		return false
	}
	step := Step(times)
	for i, end := range append(slices.Clone(e.starts[1:]), len(times)) {
		own := times[e.starts[i]:end]
		known := max(slices.IndexFunc(own, raw.Present), 0)
		for k, t := range own {
			if raw.Present(t) {
				known = k
			} else {
				own[k] = own[known] + float64(k-known)*step
			}
		}
	}
	for _, start := range e.starts[1:] {
		if fall := times[start-1] - times[start]; !(math.Abs(times[start]-times[0]) < fall) {
			return false
		}
	}
	return len(e.starts) > 1 || times[0] < 2
}

// apply makes ready-cut trials of epochs whose times are counted from their cues,
// as MNE's are. Where they share one clock, it gives each epoch a cue.
func (e *epochs) apply(rec *raw.Recording, m *Markers, times []float64, rate float64) error {
	if e.interleaved(m, times) {
		return errors.New("the rows of its epochs are mixed, as after sorting by time; sort them by epoch, and within each by time")
	}
	labels, mixed := e.label(m)
	if rate == 0 || len(e.starts) > raw.MaxEvents || e.column < 0 && labels == nil || len(e.starts) == 1 && (e.column < 0 || labels == nil) {
		return nil
	}
	restart := e.restart(times)
	switch {
	case mixed != nil && restart && 2*len(mixed) <= len(labels) && !slices.Contains(labels, "") && e.column >= 0:
		return fmt.Errorf("the label changes within epoch %d of %d; give all the rows of an epoch the same one", mixed[0]+1, len(labels))
	case mixed != nil, restart && e.cut(rec, times, rate, labels):
		return nil
	case labels != nil && times == nil:
		rec.Warnf("no column is called time, so each cue is taken to be at its epoch's first row")
	case labels != nil && len(e.starts) > 1 && times[e.starts[1]] < times[e.starts[1]-1]:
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
	return nil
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
