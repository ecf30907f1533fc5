package table

import (
	"cmp"
	"maps"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/ospdim/ospdim/replay/internal/raw"
	"github.com/ospdim/ospdim/replay/internal/sender"
	"github.com/ospdim/ospdim/replay/internal/text"
)

// timeUnits go by a column's name or else by its step, which fits one unit
// alone for rates from 5 Hz to 5 kHz.
var timeUnits = []struct {
	word    string
	name    *regexp.Regexp
	seconds float64
}{
	{"seconds", regexp.MustCompile(`(?i)(^|\PL)(s|secs?|seconds)(\PL|$)`), 1},
	{"milliseconds", regexp.MustCompile(`(?i)(^|\PL)(ms|msec|millis\w*)(\PL|$)`), 1e-3},
	{"microseconds", regexp.MustCompile(`(?i)(^|\PL)([uµ]s|micros\w*)(\PL|$)`), 1e-6},
	{"nanoseconds", regexp.MustCompile(`(?i)(^|\PL)(ns|nanos\w*)(\PL|$)`), 1e-9},
}

// readClock returns the rate that a time column shows, or 0, and adds its gaps
// in samples. It warns if they disagree with a rate that is already known.
// counted says that a counter shows the short losses.
func readClock(rec *raw.Recording, times []float64, name string, known float64, counted bool) float64 {
	step := Step(times)
	if !(step > 0) {
		return 0
	}
	unit, stated := timeUnit(name, step)
	if known > 0 && !stated {
		unit, _ = timeUnit("", step*known/30) // the unit that agrees best
	}
	// Even times show every lost sample. Rounded times, and those of arrival, show only longer breaks.
	uneven := 0
	for i := range times[1:] {
		if !(math.Abs(times[i+1]-times[i]-step) < step/2) {
			uneven++
		}
	}
	limit, seconds := step/2, timeUnits[unit].seconds
	jittery := uneven > 1+len(times)/100
	if jittery {
		limit = max(1/seconds, 2*step)
	}
	gaps, jitter := map[int]float64{}, 0.0 // by the sample after each, the samples lost
	for i := 1; i < len(times); i++ {
		if d := times[i] - times[i-1]; math.Abs(d-step) > limit || d < -max(0.1/seconds, 2*step) {
			gaps[i] = max(d/step-1, 0)
		} else if math.Abs(d-step) > jitter {
			jitter = math.Abs(d - step)
		}
	}
	rate, half := fitRate(times, gaps, seconds)
	if jittery && !counted && rate > 0 {
		// Unlike the fit, a median over a few seconds is not bent by the losses.
		addLosses(gaps, times, seconds, 1/seconds/medianStep(times, min(len(times)/5, int(4*rate))))
		rate, half = fitRate(times, gaps, seconds)
	}
	for _, i := range slices.Sorted(maps.Keys(gaps)) {
		rec.Gaps = append(rec.Gaps, raw.Gap{At: float64(i), Length: gaps[i]})
	}
	if whole := math.Round(rate); math.Abs(whole/rate-1) < min(max(jitter/step/float64(half), 2e-4), 0.01) {
		rate = whole
	}
	switch {
	case !(rate > 0) || step == 1 && !stated && times[0] < 1e11: // which may just count the samples
		return 0
	case known > 0 && math.Abs(rate/known-1) > 0.02:
		rec.Warnf("the time column shows %.5g Hz, but %g Hz is used", rate, known)
	case known == 0 && !stated && unit > 0:
		rec.Warnf("the time column is taken as %s, which gives %.5g Hz; otherwise give --sfreq", timeUnits[unit].word, rate)
	}
	return math.Round(rate*1e3) / 1e3
}

// fitRate returns the rate in Hz of the longest stretch without a gap, and half its length.
func fitRate(times []float64, gaps map[int]float64, seconds float64) (rate float64, half int) {
	var longest []float64
	start := 0
	for _, end := range append(slices.Sorted(maps.Keys(gaps)), len(times)) {
		if end-start > len(longest) {
			longest = times[start:end]
		}
		start = end
	}
	// Each time of the first half is paired with one of the second, which averages the jitter out.
	half, steps, span := len(longest)/2, 0, 0.0
	for i, t := range longest[:half] {
		if d := longest[half+i] - t; !math.IsNaN(d) {
			steps, span = steps+half, span+d
		}
	}
	return float64(steps) / span / seconds, half
}

// addLosses adds the gaps after which jittery times stay late, by the rule for live streams.
func addLosses(gaps map[int]float64, times []float64, seconds, rate float64) {
	const least = 0.1 // s; times that are much coarser than this show no loss
	distinct := len(slices.Compact(slices.Clone(times)))
	if !(rate > 0 && rate <= raw.MaxRate) || float64(distinct) < float64(len(times))/rate/least/2 || slices.ContainsFunc(times, math.IsNaN) {
		return
	}
	losses, placed := sender.Losses{Rate: rate}, 0
	for _, t := range times {
		pass, jump := losses.Add((t - times[0]) * seconds)
		if _, known := gaps[placed]; jump >= least && !known {
			gaps[placed] = jump * rate
		}
		placed += len(pass)
	}
}

func timeUnit(name string, step float64) (unit int, stated bool) {
	for i, u := range timeUnits {
		if u.name.MatchString(name) {
			return i, true
		}
		if step*u.seconds >= 0.2e-3 {
			unit = i
		}
	}
	return unit, false
}

// Step returns the usual time from one sample to the next, despite gaps and
// bursts, or NaN.
func Step(times []float64) float64 {
	// Bursts need a long stretch, and frequent restarts a short one.
	for _, stretch := range []int{min(len(times)/4, 120), 1} {
		if step := medianStep(times, stretch); step > 0 {
			return step
		}
	}
	return math.NaN()
}

// medianStep returns the median time per sample over stretches of so many, or NaN.
func medianStep(times []float64, stretch int) float64 {
	var steps []float64
	for i := stretch; stretch > 0 && i < len(times); i += stretch {
		if d := times[i] - times[i-stretch]; !math.IsNaN(d) {
			steps = append(steps, d/float64(stretch))
		}
	}
	if slices.Sort(steps); len(steps) == 0 {
		return math.NaN()
	}
	return steps[len(steps)/2]
}

var clockTime = regexp.MustCompile(`(?:(\d+):)?(\d\d?):(\d\d(?:[.,]\d+)?)`)

// parseTime returns a number as it is, and hh:mm:ss.fff, with or without a date, in seconds.
func parseTime(cell string) float64 {
	v := text.Number(cell)
	if !math.IsNaN(v) {
		return v
	}
	if m := clockTime.FindStringSubmatch(cell); m != nil {
		days, _, _ := strings.Cut(cell, " day") // pandas' timedelta writes -0.5 s as -1 days +23:59:59.5
		whole, _ := strconv.Atoi(days)
		if date, err := time.Parse(time.DateOnly, cell[:min(len(cell), len(time.DateOnly))]); err == nil { // or midnight would be a gap
			whole = int(date.Unix() / 86400)
		}
		return 86400*float64(whole) + 3600*text.Number(cmp.Or(m[1], "0")) + 60*text.Number(m[2]) + text.Number(m[3])
	}
	return v
}
