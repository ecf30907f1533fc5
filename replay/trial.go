package replay

import (
	"fmt"
	"math"
	"slices"
)

const allFlat = "every channel is flat"

// parts says which matrices of a trial are wanted.
type parts struct{ signal, rest bool }

// trial cuts and judges the trial at a cue.
func (t *track) trial(onset float64, label int, want parts) (Trial, error) {
	trial := Trial{Label: label}
	segment := t.segment(onset)
	if trial.Rejected = t.outside(segment, onset); trial.Rejected != "" {
		return trial, nil
	}
	w := scratches.Get().(*scratch)
	defer scratches.Put(w)
	from, to := t.window(onset)
	cue := t.samples(onset)
	rest := cue - t.samples(restSeconds)
	start := from
	if want.signal {
		start = min(from, rest)
	}
	rows, err := t.run(w, segment, start, to)
	if err != nil {
		return trial, err
	}
	for i, r := range t.resamplers { // judged on raw samples: the filter rings on after a channel sticks
		if constant(w.raw[i][r.Before(from)-w.first[i] : r.Before(to-1)-w.first[i]+1]) {
			trial.Flat = append(trial.Flat, t.names[i])
		}
	}
	if trial.Rejected = t.fault(rows, from-start, to-start); len(trial.Flat) == len(rows) {
		trial.Rejected = allFlat
	}
	if trial.Rejected == "" && want.signal {
		trial.Signal = matrix(rows, from-start, to-start)
		begin, _ := t.bounds(segment)
		rest = max(rest, int(math.Ceil(begin*t.Rate-1e-6)))
		if want.rest && cue <= to && cue-rest >= t.samples(leastRestSeconds) && t.fault(rows, rest-start, cue-start) == "" {
			trial.Rest = matrix(rows, rest-start, cue-start)
		}
	}
	return trial, nil
}

// outside says how a trial's window leaves its cue's segment, or returns "".
func (t *track) outside(segment int, onset float64) string {
	from, to := t.window(onset)
	begin, end := t.bounds(segment)
	early, late := float64(from)/t.Rate < begin-1e-9, float64(to-1)/t.Rate > end-1e-9
	switch {
	case early && begin > t.oldest, late && segment < len(t.gaps):
		return "the window crosses a gap in the recording"
	case early:
		return "the window begins before the recording"
	case late:
		return "the window runs past the end of the recording"
	}
	return ""
}

// fault says why columns [from, to) of rows cannot be used, or returns "".
func (c *chain) fault(rows [][]float64, from, to int) string {
	worst, size := 0, 0.0
	for i, row := range rows {
		lo, hi := math.Inf(1), math.Inf(-1)
		for _, v := range row[from:to] {
			if v >= lo && v <= hi {
				continue
			}
			if math.IsNaN(v) {
				return "missing or saturated samples on " + c.names[i]
			}
			lo, hi = min(lo, v), max(hi, v)
		}
		if hi-lo > size {
			worst, size = i, hi-lo
		}
	}
	switch {
	case size < 1e-12:
		return allFlat
	case c.Reject > 0 && size > c.Reject:
		return fmt.Sprintf("%.0f µV peak to peak on %s, over %g", math.Ceil(size), c.names[worst], c.Reject)
	}
	return ""
}

func constant(x []float64) bool {
	return !slices.ContainsFunc(x, func(v float64) bool { return v != x[0] })
}
