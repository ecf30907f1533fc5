package lsl

import (
	"math"
	"slices"
	"sort"
)

const (
	memorySeconds  = 40  // of stamps kept for placing late markers
	confirmSeconds = 0.5 // that stamps must stay late before samples count as lost
)

// timeline relates a regular stream's stamps to its sample count.
//
// A sample's lag is its stamp less count/rate. Jitter, bursts and a rate that is
// slightly off move the lag a little or briefly; lost samples raise it for good.
// So samples that are stamped late are held back until the lag returns, or does not.
type timeline struct {
	rate   float64
	count  int       // samples let through
	start  int       // the count at the last gap
	stamps []stamped // of the latest samples
	held   []Sample  // stamped late
	lag    float64   // smoothed over about two seconds
	noise  float64   // its mean deviation
}

type stamped struct {
	stamp float64
	start int // of its segment
}

// tolerance is how late a stamp may be without suspicion. From a sender whose
// stamps are exact, the loss of one sample shows.
func (t *timeline) tolerance() float64 {
	if float64(t.count-t.start) < t.rate {
		return 0.1
	}
	return max(0.75/t.rate, min(0.02, 1000*t.noise), 4*t.noise)
}

// add takes one sample. It returns the samples that may now pass, and the
// seconds by which the stamps jumped before them, or 0.
func (t *timeline) add(s Sample) (pass []Sample, jump float64) {
	t.held = append(t.held, s)
	late := s.Stamp - float64(t.count+len(t.held)-1)/t.rate - t.lag
	switch {
	case t.count == t.start:
	case late < -1: // the sender's clock was reset
		return t.release(true), late
	case late <= t.tolerance():
	case float64(len(t.held)) < confirmSeconds*t.rate:
		return nil, 0
	default:
		return t.release(true), late
	}
	return t.release(false), 0
}

// release lets the held samples through, as the start of a new segment if gap is set.
func (t *timeline) release(gap bool) (pass []Sample) {
	if gap {
		t.start = t.count
	}
	for _, s := range t.held {
		off := s.Stamp - float64(t.count)/t.rate - t.lag
		weight := max(1/float64(t.count-t.start+1), 0.5/t.rate)
		if t.lag += weight * off; t.count == t.start {
			off = 0
		}
		t.noise += weight * (math.Abs(off) - t.noise)
		t.stamps = append(t.stamps, stamped{s.Stamp, t.start})
		t.count++
	}
	if keep := int(memorySeconds * t.rate); len(t.stamps) > 2*keep {
		t.stamps = slices.Delete(t.stamps, 0, len(t.stamps)-keep)
	}
	pass, t.held = t.held, nil
	return pass
}

// restart forgets the stamps so far, for a sender that may come back with another clock.
func (t *timeline) restart() { t.start, t.stamps = t.count, nil }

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
