package replay

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/ospdim/ospdim/internal/option"
)

// Rejections counts rejected trials by cause and channel, to give the advice that
// fits them. The zero value holds none. A copy is not changed by Add or Merge.
type Rejections struct{ counts map[rejection]int }

type rejection struct {
	cause   Cause
	channel string
}

// Add counts a trial with that Cause and Channel.
func (r *Rejections) Add(cause Cause, channel string) {
	r.Merge(Rejections{map[rejection]int{{cause, channel}: 1}})
}

// Merge counts other's trials too.
func (r *Rejections) Merge(other Rejections) {
	r.counts = maps.Collect(maps.All(r.counts))
	for kind, count := range other.counts {
		r.counts[kind] += count
	}
}

// Count returns the number of trials.
func (r Rejections) Count() (n int) {
	for _, count := range r.counts {
		n += count
	}
	return n
}

// Explain says how many of so many trials were rejected, why most of them were,
// and what would help. If that is an option, the error is an *OptionError.
func (r Rejections) Explain(trials int) error {
	cause, channel, n := r.commonest()
	lead, on := fmt.Sprintf("%d of %d trials were rejected", r.Count(), trials), ""
	if n < r.Count() {
		lead += fmt.Sprintf(", %d of them", n)
	}
	if channel != "" {
		on = " on " + channel
	}
	switch cause {
	case CauseAmplitude:
		if channel != "" {
			return option.Errorf("%s for amplitude, mostly on %s: check that electrode, or raise %v (0 is off)", lead, channel, option.Name("reject"))
		}
		return option.Errorf("%s for amplitude: check the signal, or raise %v (0 is off)", lead, option.Name("reject"))
	case CauseRail:
		return fmt.Errorf("%s for a railed signal%s: refit the electrode, or lower the amplifier's gain", lead, on)
	case CauseGap:
		return fmt.Errorf("%s for gaps in the signal: check the amplifier's connection and the load on the computer that records", lead)
	case CauseMissing:
		return fmt.Errorf("%s for missing samples%s: check the connection to the amplifier", lead, on)
	case CauseFlat:
		return fmt.Errorf("%s for a flat signal%s: check that the amplifier is on and the cap is plugged in", lead, on)
	case CauseOutside:
		return option.Errorf("%s for running past the ends of the recording: check the cues' times and %v", lead, option.Name("window"))
	case CauseBad:
		return fmt.Errorf("%s for being marked as bad: review the recording's annotations", lead)
	case CauseConflict:
		return option.Errorf("%s for having two classes at once: check the markers and %v", lead, option.Name("events"))
	case CauseCovariance:
		return fmt.Errorf("%s for not being covariances: check how the matrices were computed", lead)
	}
	return fmt.Errorf("%d of %d trials were rejected: a run's events give the reason for each", r.Count(), trials)
}

// commonest returns the commonest cause and its count, and the channel of more
// than two thirds of those trials, if there is one.
func (r Rejections) commonest() (cause Cause, channel string, n int) {
	byCause := map[Cause]int{}
	for kind, count := range r.counts {
		byCause[kind.cause] += count
	}
	if len(byCause) == 0 {
		return "", "", 0
	}
	// Amplitude sorts first and so loses a tie: another fault often begins with a jump.
	cause = slices.MaxFunc(slices.Collect(maps.Keys(byCause)), func(a, b Cause) int {
		return cmp.Or(cmp.Compare(byCause[a], byCause[b]), cmp.Compare(a, b))
	})
	for kind, count := range r.counts {
		if kind.cause == cause && 3*count > 2*byCause[cause] {
			channel = kind.channel
		}
	}
	return cause, channel, byCause[cause]
}
