package quality

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ospdim/ospdim/replay/internal/amplitude"
	"github.com/ospdim/ospdim/replay/internal/raw"
)

// inspect finds what the samples themselves show, and leaves them in µV with none missing.
func inspect(in Input) (m measurement) {
	x := in.Samples
	m.faults = when(amplitude.Railed(x, in.Rate, in.Limits, in.Scale), Railed) | when(amplitude.Flat(x), Flat)
	floats.Scale(in.Scale, x)
	m.faults |= when(bridge(x), Missing)
	m.step = resolution(x, coarseStep)
	return m
}

// measure takes a channel's sizes from its periodogram.
func (m *measurement) measure(p periodogram) {
	m.periodogram, m.Amplitude, m.fast = p, p.rms(4, 36), p.rms(14, 44)
	for _, hz := range []int{50, 60} {
		if line := p.line(float64(hz)); float64(hz) < p.top() && (m.MainsHz == 0 || line > m.Mains) {
			m.Mains, m.MainsHz = line, hz
		}
	}
	m.Amplitude, m.Mains = math.Round(10*m.Amplitude)/10, math.Round(10*m.Mains)/10
}

// bridge replaces each missing sample by the one before it, and reports whether there was any.
func bridge(x []float64) (missing bool) {
	last := 0.0
	if i := slices.IndexFunc(x, raw.Present); i >= 0 {
		last = x[i]
	}
	for i, v := range x {
		if raw.Present(v) {
			last = v
		} else {
			x[i], missing = last, true
		}
	}
	return missing
}

// resolution returns the step of which every change in x is a multiple, if that
// is at least least, and otherwise 0. Two levels alone are a trigger, not a rounded signal.
func resolution(x []float64, least float64) float64 {
	step := math.Inf(1)
	for i := 1; i < len(x); i++ {
		if change := math.Abs(x[i] - x[i-1]); change > 0 && change < step {
			if step = change; step < least {
				return 0
			}
		}
	}
	for i := 1; i < len(x); i++ {
		// A file's own finer rounding may have moved each level a little.
		if steps := math.Abs(x[i]-x[i-1]) / step; math.Abs(steps-math.Round(steps)) > 0.02+min(0.04*steps, 0.2) {
			return 0
		}
	}
	if floats.Max(x)-floats.Min(x) < 1.5*step {
		return 0
	}
	return step
}
