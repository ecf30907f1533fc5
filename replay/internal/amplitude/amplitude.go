// Package amplitude tells the true unit of a signal from its size.
package amplitude

import (
	"fmt"
	"math"
	"slices"

	"github.com/ospdim/ospdim/internal/option"
	"github.com/ospdim/ospdim/replay/internal/raw"
)

// Roughness returns about the standard deviation of the 10 Hz part of x, from
// its steps over 40 ms, which offset and drift hardly touch. It is 0 for a
// constant or missing x.
func Roughness(x []float64, rate float64) float64 {
	lag := max(1, int(rate/25))
	sum, n := 0.0, 0.0
	for i := lag; i < len(x); i++ {
		if step := x[i] - x[i-lag]; raw.Present(step) {
			sum, n = sum+math.Abs(step), n+1
		}
	}
	return sum / max(n, 1)
}

// Typical returns the median of the positive sizes, or 0.
func Typical(sizes []float64) float64 {
	sizes = slices.DeleteFunc(slices.Clone(sizes), func(v float64) bool { return !(v > 0) })
	if len(sizes) == 0 {
		return 0
	}
	slices.Sort(sizes)
	return sizes[len(sizes)/2]
}

// Scale returns what to multiply a channel by, after its stated unit has
// been applied, if the user has named the unit of its stored numbers.
func Scale(given, stated string) (float64, error) {
	if given == "" {
		return 1, nil
	}
	factor, known := raw.Microvolts(given)
	if !known {
		return 0, option.Errorf("%v %q is not known; give V, mV, uV or nV", option.Name("unit"), given)
	}
	applied, _ := raw.Microvolts(stated)
	return factor / applied, nil
}

func plausible(size float64) bool { return size >= 0.2 && size <= 1000 }

// Prefer returns what to multiply a channel of the given typical size by, so that
// a sidecar's unit replaces the stated one. Sidecars often give the unit of the
// program that wrote them, so theirs counts only if it makes EEG of the numbers
// and the file's own unit is absent or does not.
func Prefer(size float64, stated, sidecar string) float64 {
	applied, known := raw.Microvolts(stated)
	if factor, ok := raw.Microvolts(sidecar); ok && plausible(size*factor/applied) && (!known || !plausible(size)) {
		return factor / applied
	}
	return 1
}

// Judge returns the factor that brings a signal of the given typical size, read
// as µV, to the 1 to 100 µV of EEG, and what the user should be told.
func Judge(size float64, given, stated string) (factor float64, warning string) {
	applied, _ := raw.Microvolts(stated)
	taken := func(unit string) string {
		return fmt.Sprintf("a typical amplitude of %.2g µV is not EEG, so the numbers are taken as %s; --unit overrides this", size, unit)
	}
	switch {
	case size == 0 || plausible(size):
		return 1, ""
	case given != "":
	case applied == 1 && size > 1e-8 && size < 5e-4:
		return 1e6, taken("volts")
	case applied == 1 && size >= 5e-4 && size < 0.2:
		return 1e3, taken("millivolts")
	case applied > 1 && size/applied >= 3 && size/applied <= 1000:
		return 1 / applied, taken("µV, not " + stated)
	}
	return 1, fmt.Sprintf("a typical amplitude of %.2g µV is unlike EEG (1 to 100 µV); if the unit is wrong, give --unit V, mV, uV or nV", size)
}
