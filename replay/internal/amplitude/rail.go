package amplitude

import (
	"math"
	"slices"

	"github.com/ospdim/ospdim/internal/simd"
)

const (
	cytonRail = 187_500 // µV, either way, at the usual gain of 24

	briefestOnLimit = 0.01 // s on a known limit, in all
	briefestHeld    = 0.1  // s without a change, where the limit is not known
	leastRange      = 10   // µV; narrower limits are only an exporter's padding around a flat channel
	farFromZero     = 1000 // µV
	offZero         = 100  // µV, for a channel that never changes
	farFromRest     = 500  // µV
)

// Flat reports whether x never changes.
func Flat(x []float64) bool {
	return !slices.ContainsFunc(x, func(v float64) bool { return v != x[0] })
}

// Railed reports whether unfiltered samples sit at the end of the amplifier's
// range. limits are the lowest and highest value that x can hold, or zeros if
// they are not known, and scale takes both to µV.
//
// Touching a limit is not enough, because exporters set the limits to the data's
// extremes. Without limits, a rail is an extreme value that no EEG would hold.
func Railed(x []float64, rate float64, limits [2]float64, scale float64) bool {
	span := limits[1] - limits[0]
	known, slack := span*scale >= leastRange, span*1e-9
	onLimit, held := 0, 0 // samples that repeat the one before
	for i := 1; i < len(x); i++ {
		if skip := simd.Changes(x[i-1:]); skip > 0 {
			if i, held = i+skip, 0; i == len(x) {
				break
			}
		}
		v := x[i]
		if known && (math.Abs(v-limits[0]) < slack || math.Abs(v-limits[1]) < slack) || math.Abs(math.Abs(v*scale)-cytonRail) < 0.03 {
			if onLimit++; onLimit >= max(2, int(briefestOnLimit*rate)) {
				return true
			}
		}
		if held++; held == max(4, int(briefestHeld*rate)) && isFarExtreme(x, v, scale) {
			return true
		}
	}
	return false
}

func isFarExtreme(x []float64, v, scale float64) bool {
	lo, hi := v, v
	for _, other := range x {
		if !math.IsNaN(other) {
			lo, hi = min(lo, other), max(hi, other)
		}
	}
	return (v == lo || v == hi) && (math.Abs(v)*scale >= farFromZero || (hi-lo)*scale >= farFromRest || lo == hi && math.Abs(v)*scale >= offZero)
}
