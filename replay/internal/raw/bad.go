package raw

import (
	"cmp"
	"math"
	"regexp"
	"slices"

	"github.com/ospdim/ospdim/internal/plain"
)

// MNE's rule is that an annotation beginning with "bad" spoils its span.
// BrainVision puts a type, such as "Comment/", before the description.
var (
	badLabel  = regexp.MustCompile(`(?i)^([^/]*/)?\s*bad`)
	joinLabel = regexp.MustCompile(`(?i)^(new segment|([^/]*/)?\s*((bad|edge)[ _])?boundary$)`)
)

// IsJoin reports whether a marker says that two stretches of signal were joined there.
func IsJoin(label string) bool { return joinLabel.MatchString(label) }

// IsBad reports whether a marker says that the signal during it is bad.
func IsBad(label string) bool { return badLabel.MatchString(label) }

// NoteBad copies the bad spans among the events to Bad, and the joins to Gaps,
// where they outlast a change of events. A second call adds nothing new.
func (r *Recording) NoteBad() {
	rate, count := r.longest()
	for _, e := range r.Events {
		if IsBad(e.Label) {
			r.Bad = append(r.Bad, e)
		}
		// A join lies before the first sample of the second stretch; EEGLAB puts it half-way.
		if rate > 0 && r.Trials == nil && IsJoin(e.Label) {
			r.Gaps = append(r.Gaps, Gap{At: math.Ceil(e.Onset*rate-0.25) / rate})
		}
	}
	slices.SortStableFunc(r.Bad, func(a, b Event) int { return cmp.Compare(a.Onset, b.Onset) })
	r.Bad = slices.Compact(r.Bad)

	end := Seconds(float64(count), rate)
	r.Gaps = slices.DeleteFunc(r.Gaps, func(g Gap) bool { return !(g.At > 0 && g.At < end) })
	slices.SortStableFunc(r.Gaps, func(a, b Gap) int { return cmp.Compare(a.At, b.At) })
	r.Gaps = slices.CompactFunc(r.Gaps, func(a, b Gap) bool { return math.Abs(a.At-b.At)*rate < 0.5 })
}

// longest returns the rate and length of the channel with the most samples.
func (r *Recording) longest() (rate float64, count int) {
	for _, c := range r.Channels {
		if c.Count > count {
			rate, count = c.Rate, c.Count
		}
	}
	return rate, count
}

// WarnOfFlagged says that so many trials, which an expert flagged after the
// recording, are played. Published results on such files count them.
func (r *Recording) WarnOfFlagged(trials int, by string) {
	if trials > 0 {
		r.Warnf("%s flags %s for artefacts; flagged trials are kept, as in MOABB and MNE", by, plain.Count(trials, "trial"))
	}
}
