package cut

import "gonum.org/v1/gonum/mat"

// Trial is what follows one cue. It has a Signal or a Covariance, unless it is
// Rejected.
type Trial struct {
	Label      int
	Signal     *mat.Dense
	Rest       *mat.Dense    // up to 2 s between the previous task and the cue; nil if under 1 s, or if it would be rejected
	Covariance *mat.SymDense // µV²; finite, but perhaps singular
	Rejected   string        // why, in words, or ""
	Cause      Cause         // the kind of fault, if it is rejected
	Channel    string        // the channel at fault, if one is
	Flat       []string      // channels without signal in this trial
}

// Parts says which matrices of a trial are wanted.
type Parts struct{ Signal, Rest bool }

// A Cue is where a trial is cut, on its track's clock.
type Cue struct {
	Label    int
	Onset    float64
	RestFrom float64 // its rest begins no earlier; see Tasks
}

// Trial cuts and judges the trial at a cue.
func (t *Track) Trial(c Cue, want Parts) (Trial, error) {
	trial := Trial{Label: c.Label}
	segment := t.Segment(c.Onset)
	from, to := t.Window(c.Onset)
	if trial.reject(t.outside(segment, c.Onset)) || trial.reject(t.markedBad(from, to)) {
		return trial, nil
	}
	w := scratches.Get().(*scratch)
	defer scratches.Put(w)
	cue, start := t.Samples(c.Onset), from
	if want.Signal {
		start = min(from, cue-t.Samples(RestSeconds))
	}
	if err := t.fetch(w, segment, start, to); err != nil {
		return trial, err
	}
	// Rails and flat channels are judged on raw samples: the filter rings on after a channel sticks.
	if trial.Flat = t.flat(w, from, to); trial.reject(t.railed(w, from, to)) || len(trial.Flat) < len(t.names) && trial.reject(t.stalled(w, from, to)) {
		return trial, nil
	}
	rest, hasRest := t.restStart(segment, c)
	hasRest = hasRest && want.Signal && want.Rest && cue <= to &&
		t.markedBad(rest, cue) == nil && t.railed(w, rest, cue) == nil && t.stalled(w, rest, cue) == nil

	rows := t.filterFetched(w, start)
	if trial.reject(t.fault(rows, from-start, to-start)); len(trial.Flat) == len(rows) {
		trial.reject(allFlat)
	}
	if trial.Rejected == "" && want.Signal {
		trial.Signal = matrix(rows, from-start, to-start)
		if hasRest && t.fault(rows, rest-start, cue-start) == nil {
			trial.Rest = matrix(rows, rest-start, cue-start)
		}
	}
	return trial, nil
}
