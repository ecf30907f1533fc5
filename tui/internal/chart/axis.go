package chart

import (
	"math"
	"strconv"
	"strings"
)

// Axis is a range of values, linear or logarithmic.
type Axis struct {
	Min, Max float64
	Log      bool
	Step     float64 // between ticks, which then all show; 0 chooses
}

// share is how far along the axis v lies: 0 at Min, 1 at Max, NaN if nowhere.
func (a Axis) share(v float64) float64 {
	lo, hi := a.Min, a.Max
	if a.Log {
		v, lo, hi = math.Log(v), math.Log(lo), math.Log(hi)
	}
	if s := (v - lo) / (hi - lo); finite(s) {
		return s
	}
	return math.NaN()
}

// widened returns the axis with a share of its length added at each end.
func (a Axis) widened(share float64) Axis {
	if a.Log {
		factor := math.Pow(a.Max/a.Min, share)
		return Axis{Min: a.Min / factor, Max: a.Max * factor, Log: true}
	}
	return Axis{Min: a.Min - share*(a.Max-a.Min), Max: a.Max + share*(a.Max-a.Min)}
}

// Shares is an axis from 1 down to low or a little further, on which every tick
// is level with one of the given rows.
func Shares(low float64, rows int) Axis {
	best := Axis{Max: 1, Step: 1}
	gaps := max(rows-1, 1)
	for _, step := range []float64{0.5, 0.25, 0.2, 0.1, 0.05} {
		for apart := 1 + gaps/12; apart <= min(gaps, 4+gaps/6); apart++ {
			if end := 1 - step*float64(gaps)/float64(apart); end <= low+1e-9 && end > best.Min-1e-9 {
				best.Min, best.Step = end, step
			}
		}
	}
	return best
}

func finite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

// Ceil returns the least of 1, 2, 5, 10, 20 … (and 0.5, 0.2 …) that reaches v,
// or 1 if there is none.
func Ceil(v float64) float64 {
	if !(v > 1e-300 && v < 1e300) {
		return 1
	}
	decade := math.Pow(10, math.Floor(math.Log10(v)))
	for _, m := range []float64{1, 2, 5} {
		if m*decade >= v*(1-1e-9) {
			return m * decade
		}
	}
	return 10 * decade
}

// Ticks returns at most the given number of round values on the axis, ascending.
func (a Axis) Ticks(most int) []float64 {
	if most < 1 || !(a.Max > a.Min) || !finite(a.Max-a.Min) || math.IsNaN(a.share(a.Min)) {
		return nil
	}
	if a.Log {
		return a.logTicks(most)
	}
	if a.Step > 0 {
		return a.multiples(a.Step)
	}
	for step := Ceil((a.Max - a.Min) / float64(most+1)); finite(step) && step < 1e299; step = Ceil(1.5 * step) {
		if ticks := a.multiples(step); len(ticks) <= most {
			return ticks
		}
	}
	return nil
}

func (a Axis) multiples(step float64) (ticks []float64) {
	first, last := math.Ceil(a.Min/step-1e-9), math.Floor(a.Max/step+1e-9)
	for i := range int(last-first) + 1 {
		ticks = append(ticks, (first+float64(i))*step)
	}
	return ticks
}

// logTicks tries ever sparser sets. Each holds 1, if the axis does.
func (a Axis) logTicks(most int) []float64 {
	var ticks []float64
	try := func(decades float64, multiples ...float64) bool {
		ticks = ticks[:0]
		for e := decades * math.Floor(math.Log10(a.Min)/decades); e <= math.Log10(a.Max)+1e-9; e += decades {
			for _, m := range multiples {
				if v := m * math.Pow(10, e); v >= a.Min*(1-1e-9) && v <= a.Max*(1+1e-9) {
					ticks = append(ticks, v)
				}
			}
		}
		return len(ticks) <= most
	}
	if a.Max/a.Min >= 8 && try(1, 1, 2, 5) {
		return ticks
	}
	if a.Max/a.Min < 100 && a.Min < 1 && a.Max > 1 && most >= 3 {
		return []float64{a.Min, 1, a.Max}
	}
	if a.Max/a.Min < 10 {
		return Axis{Min: a.Min, Max: a.Max}.Ticks(most)
	}
	for decades := 1.0; !try(decades, 1); {
		decades *= 2
	}
	return ticks
}

// Number writes v for an axis, as briefly as is exact for a round value.
func Number(v float64) string {
	if v == 0 {
		return "0"
	}
	if v == math.Trunc(v) && math.Abs(v) < 1e7 {
		return strconv.Itoa(int(v))
	}
	return strings.NewReplacer("e-0", "e-", "e+0", "e", "e+", "e").Replace(strconv.FormatFloat(v, 'g', 4, 64))
}
