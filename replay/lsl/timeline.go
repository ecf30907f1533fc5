package lsl

import (
	"math"
	"slices"
	"sort"

	"github.com/ospdim/ospdim/replay/internal/sender"
)

const (
	memorySeconds = 40  // of stamps kept for placing late markers
	driftSeconds  = 1.5 // between the stamps and the count, which no burst explains
)

// timeline relates a regular stream's stamps to its sample count.
type timeline struct {
	rate   float64
	losses sender.Losses
	count  int       // samples let through
	start  int       // the count at the last gap
	stamps []stamped // of the latest samples
	held   []Sample  // that may turn out to follow a loss

	steps   int     // from one stamp to the next with no gap between
	elapsed float64 // s that they took
}

type stamped struct {
	stamp float64
	start int // of its segment
}

func newTimeline(rate float64) timeline {
	return timeline{rate: rate, losses: sender.Losses{Rate: rate}}
}

// add takes one sample. It returns the samples that may now pass, and the
// seconds by which the stamps jumped before them, or 0.
func (t *timeline) add(s Sample) (pass []Sample, jump float64) {
	t.held = append(t.held, s)
	stamps, jump := t.losses.Add(s.Stamp)
	if len(stamps) == 0 {
		return nil, 0
	}
	if jump != 0 {
		t.start = t.count
	}
	if jump < 0 { // the search by stamp needs them in order
		t.stamps = nil
	}
	for _, stamp := range stamps {
		if t.count > t.start {
			t.steps, t.elapsed = t.steps+1, t.elapsed+stamp-t.stamps[len(t.stamps)-1].stamp
		}
		t.stamps, t.count = append(t.stamps, stamped{stamp, t.start}), t.count+1
	}
	if keep := int(memorySeconds * t.rate); len(t.stamps) > 2*keep {
		t.stamps = slices.Delete(t.stamps, 0, len(t.stamps)-keep)
	}
	pass, t.held = t.held, nil
	return pass, jump
}

// doubtRate returns a warning once the stamps clearly show another rate than the stated one.
func (t *timeline) doubtRate() string {
	if math.Abs(t.elapsed-float64(t.steps)/t.rate) < driftSeconds {
		return ""
	}
	return sender.RatesDiffer(float64(t.steps)/t.elapsed, t.rate)
}

// restart forgets the stamps so far, for a sender that may come back with another
// clock. What is still held may lie beyond a gap, and is dropped.
func (t *timeline) restart() {
	t.losses.Break()
	t.start, t.stamps, t.held = t.count, nil, nil
}

// place returns where a stamp falls, in seconds of samples let through, or
// false while the samples have not reached it. A stamp within a gap is put just
// before the gap, so that its trial is seen to span it; one before all that is
// remembered gives a negative time.
func (t *timeline) place(stamp float64) (seconds float64, ready bool) {
	i := sort.Search(len(t.stamps), func(i int) bool { return t.stamps[i].stamp >= stamp-1e-6 })
	if i == len(t.stamps) {
		return 0, false
	}
	first, segment := t.count-len(t.stamps), t.stamps[i].start
	var lag, n float64 // over a second either side, relative to the stamp to keep precision
	for j := max(0, i-int(t.rate)); j < min(len(t.stamps), i+int(t.rate)+1); j++ {
		if t.stamps[j].start == segment {
			lag, n = lag+t.stamps[j].stamp-stamp-float64(j-i)/t.rate, n+1
		}
	}
	at := float64(first+i) - lag/n*t.rate
	if whole := math.Round(at); math.Abs(at-whole) < 1e-3 {
		at = whole
	}
	switch {
	case at < float64(first)-0.5:
		return -1, true
	case at < float64(segment)-0.5:
		at = float64(segment - 1)
	case at < float64(segment):
		at = float64(segment)
	}
	return at / t.rate, true
}
