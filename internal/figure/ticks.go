package figure

import (
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
)

// roundTicks marks four to nine multiples of 1, 2 or 5 times a power of ten.
type roundTicks struct{}

func (roundTicks) Ticks(low, high float64) []plot.Tick {
	if span := high - low; !(span > 0) || math.IsInf(span, 0) {
		return nil
	}
	step := math.Pow(10, math.Floor(math.Log10((high-low)/8)))
	for _, factor := range []float64{2, 2.5, 2} {
		if (high-low)/step > 8 {
			step *= factor
		}
	}
	decimals := max(0, int(-math.Floor(math.Log10(step)+1e-9)))
	var ticks []plot.Tick
	for i := range 10 {
		if v := (math.Ceil(low/step) + float64(i)) * step; v <= high {
			label := strconv.FormatFloat(v, 'f', decimals, 64)
			ticks = append(ticks, plot.Tick{Value: v, Label: strings.Replace(label, "-", "−", 1)})
		}
	}
	return ticks
}

// span is a range of values that grows to hold what it is shown.
type span struct{ low, high float64 }

func emptySpan() span { return span{math.Inf(1), math.Inf(-1)} }

func (s *span) hold(values ...float64) {
	for _, v := range values {
		if !math.IsNaN(v) {
			s.low, s.high = min(s.low, v), max(s.high, v)
		}
	}
}

// padded returns the range widened by a share of itself at each end, and never empty.
func (s span) padded(share float64) (low, high float64) {
	switch {
	case s.low > s.high:
		return 0, 1
	case s.high-s.low < 1e-9:
		return s.low - 0.05, s.high + 0.05
	}
	pad := share * (s.high - s.low)
	return s.low - pad, s.high + pad
}
