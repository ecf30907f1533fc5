package cut

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// Continuous feedback takes a window of FeedbackSeconds, FeedbackRate times a second.
const (
	FeedbackSeconds = 2
	FeedbackRate    = 8
)

// A FeedbackWindow is the latest filtered signal.
type FeedbackWindow struct {
	Signal   *mat.Dense // nil if samples are missing
	Artefact bool       // a trial with this signal would be rejected
}

// FeedbackEnds returns the output samples in (after, upTo] before which a
// feedback window ends. Windows are counted from the start of each segment, so
// they fall alike in a file and in a stream of it.
func (t *Track) FeedbackEnds(after, upTo int) (ends []int) {
	sample := func(at float64) int { return int(math.Ceil(at*t.Rate - 1e-6)) }
	for s, last := t.Segment(float64(after)/t.Rate), t.Segment(float64(upTo-1)/t.Rate); s <= last; s++ {
		first := 0
		if s > 0 {
			first = sample(t.Gaps[s-1])
		}
		_, end := t.Bounds(s)
		for k := max(FeedbackSeconds*FeedbackRate, int(float64(after-first)/t.Rate*FeedbackRate)); ; k++ {
			at := first + t.Samples(float64(k)/FeedbackRate)
			if at > min(upTo, sample(end)) {
				break
			}
			if at > after {
				ends = append(ends, at)
			}
		}
	}
	return ends
}

// Feedback cuts the window that ends before one of FeedbackEnds. Like a trial, it
// depends on the samples alone.
func (t *Track) Feedback(to int) (FeedbackWindow, error) {
	w := scratches.Get().(*scratch)
	defer scratches.Put(w)
	from := to - t.Samples(FeedbackSeconds)
	if err := t.fetch(w, t.Segment(float64(to-1)/t.Rate), from, to); err != nil {
		return FeedbackWindow{}, err
	}
	spoilt := t.markedBad(from, to) != nil || t.railed(w, from, to) != nil
	rows := t.filterFetched(w, from)
	fault := t.fault(rows, 0, to-from)
	if fault != nil && fault.cause == Missing {
		return FeedbackWindow{}, nil
	}
	return FeedbackWindow{matrix(rows, 0, to-from), spoilt || fault != nil}, nil
}
