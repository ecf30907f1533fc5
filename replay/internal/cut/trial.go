package cut

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// Trial is what follows one cue. It has a Signal or a Covariance, unless it is
// Rejected.
type Trial struct {
	Label      int
	Signal     *mat.Dense
	Rest       *mat.Dense    // up to 2 s before the cue; nil if under 1 s, or if it would be rejected
	Covariance *mat.SymDense // µV²; finite, but perhaps singular
	Rejected   string        // why, in words, or ""
	Cause      Cause         // the kind of fault, if it is rejected
	Channel    string        // the channel at fault, if one is
	Flat       []string      // channels without signal in this trial
}

// Parts says which matrices of a trial are wanted.
type Parts struct{ Signal, Rest bool }

// Trial cuts and judges the trial at a cue.
func (t *Track) Trial(onset float64, label int, want Parts) (Trial, error) {
	trial := Trial{Label: label}
	segment := t.Segment(onset)
	if trial.reject(t.outside(segment, onset)) {
		return trial, nil
	}
	w := scratches.Get().(*scratch)
	defer scratches.Put(w)
	from, to := t.Window(onset)
	cue := t.Samples(onset)
	rest := cue - t.Samples(RestSeconds)
	start := from
	if want.Signal {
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
	if trial.reject(t.fault(rows, from-start, to-start)); len(trial.Flat) == len(rows) {
		trial.reject(allFlat)
	}
	if trial.Rejected == "" && want.Signal {
		trial.Signal = matrix(rows, from-start, to-start)
		begin, _ := t.Bounds(segment)
		rest = max(rest, int(math.Ceil(begin*t.Rate-1e-6)))
		if want.Rest && cue <= to && cue-rest >= t.Samples(leastRestSeconds) && t.fault(rows, rest-start, cue-start) == nil {
			trial.Rest = matrix(rows, rest-start, cue-start)
		}
	}
	return trial, nil
}
