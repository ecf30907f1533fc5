package device

import (
	"math"
	"regexp"
	"slices"

	"github.com/ospdim/ospdim/replay/internal/raw"
)

// maxSlip is how many samples in a row may be lost without spoiling a trial. Wireless
// headsets lose one or two so often that few trials would be left otherwise.
const maxSlip = 2

var (
	counterName = regexp.MustCompile(`(?i)^(eeg\.)?(counter|cnt|sample[ _]?(counter|index|number|num|no|id))$`)
	madeUpName  = regexp.MustCompile(`(?i)^(eeg\.)?interpolated$`)
	validName   = regexp.MustCompile(`(?i)^(validation[ _]?indicator|valid)$`)
)

// IsCounter reports whether a column's name says that it counts the samples.
func IsCounter(name string) bool { return counterName.MatchString(name) }

// FindLosses reads the channels in which a device counts its samples or flags
// the ones that it never received, and adds gaps and bad spans.
func FindLosses(rec *raw.Recording) error {
	for i, c := range rec.Channels {
		counts, madeUp := IsCounter(c.Name), madeUpName.MatchString(c.Name)
		if rec.Trials != nil || c.Rate == 0 || c.Count == 0 || !counts && !madeUp && !validName.MatchString(c.Name) {
			continue
		}
		values := make([]float64, c.Count)
		if err := rec.Read([][]float64{values}, []int{i}, 0); err != nil {
			return err
		}
		factor, _ := raw.Microvolts(c.Unit)
		for k, v := range values {
			values[k] = math.Round(v / factor)
		}
		switch {
		case counts:
			FollowCounter(rec, values, c.Rate)
		case madeUp:
			markFlagged(rec, values, c.Rate, "interpolated samples", func(v float64) bool { return v > 0 })
		case slices.Contains(values, 1): // or the flag is not in use
			markFlagged(rec, values, c.Rate, "invalid samples", func(v float64) bool { return v == 0 })
		}
	}
	return nil
}

func markFlagged(rec *raw.Recording, flags []float64, rate float64, what string, flagged func(float64) bool) {
	total := 0
	for from := 0; from < len(flags) && len(rec.Bad) < raw.MaxEvents; from++ {
		to := from
		for to < len(flags) && flagged(flags[to]) {
			to++
		}
		if to-from > maxSlip {
			rec.Bad = append(rec.Bad, raw.Event{Onset: float64(from) / rate, Duration: float64(to-from) / rate, Label: what})
		}
		total, from = total+to-from, to
	}
	if total > 0 {
		rec.Warnf("the device flags %d %s", total, what)
	}
}

// FollowCounter adds a gap wherever a counter of samples jumps. The counter may
// wrap around, and count in steps other than 1. One that is not regular is left alone.
func FollowCounter(rec *raw.Recording, counts []float64, rate float64) {
	step := usualStep(counts)
	if step == 0 {
		return
	}
	// A jump that nearly always follows the same count is the counter's own: its
	// wrap, or the battery level that old Emotiv headsets slip in.
	var jumps []int
	from, visits := map[float64]int{}, map[float64]int{}
	lowest, highest := math.Inf(1), math.Inf(-1)
	for i, v := range counts {
		if raw.Present(v) {
			lowest, highest = min(lowest, v), max(highest, v)
		}
		// The first row can be zeros.
		if i > 1 && raw.Present(v-counts[i-1]) && v-counts[i-1] != step && len(jumps) < raw.MaxEvents {
			jumps = append(jumps, i)
			from[counts[i-1]]++
		}
	}
	for _, v := range counts {
		if from[v] > 1 {
			visits[v]++
		}
	}
	total := 0.0
	for _, i := range jumps {
		before, advance := counts[i-1], counts[i]-counts[i-1]
		if from[before] > 1 && 2*from[before] > visits[before] && (before != highest || counts[i] == lowest) {
			continue
		}
		lost := advance/step - 1
		if advance < 0 {
			lost = (advance + highest - lowest) / step
		}
		restarts := advance < 0 && !wraps(highest+step, from[highest])
		if restarts {
			lost = 0
		}
		if total += max(lost, 0); lost > maxSlip || restarts {
			rec.Gaps = append(rec.Gaps, raw.Gap{At: float64(i) / rate, Length: lost / rate})
		}
	}
	if total >= 1 {
		rec.Warnf("the sample counter shows %.0f lost samples", total)
	}
}

// wraps reports whether a counter that fell so many times from just under limit
// wraps there, as against two recordings having been joined.
func wraps(limit float64, times int) bool {
	fraction, _ := math.Frexp(limit)
	return times > 1 || fraction == 0.5
}

// usualStep returns the whole number by which a counter nearly always rises, or 0.
func usualStep(counts []float64) float64 {
	seen, n := map[float64]int{}, min(len(counts), 1<<12)
	for i := 1; i < n; i++ {
		if step := counts[i] - counts[i-1]; step >= 1 && step == math.Trunc(step) {
			seen[step]++
		}
	}
	for step, times := range seen {
		if 4*times > 3*n {
			return step
		}
	}
	return 0
}
