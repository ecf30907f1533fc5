// Package dsp resamples and band-passes signals, each on its own.
//
// Sample k of a signal lies at k/rate seconds, before and after resampling.
// Dividing a signal into other chunks changes results by rounding alone.
package dsp

import (
	"math"
	"math/cmplx"

	"github.com/ospdim/ospdim/internal/simd"
)

const order = 4

// BandPass is a causal Butterworth band-pass of the fourth order, as SciPy's
// butter(4, [low, high], "bandpass") counts it: four second-order sections, each
// (1 − z⁻²)/(1 + a1 z⁻¹ + a2 z⁻²). A copy continues from the original's state.
type BandPass struct {
	gain   float64
	a1, a2 [order]float64
	w1, w2 [order]float64 // each section's last two values, in direct form II
}

// NewBandPass returns a filter at rest. It needs 0 < low < high < rate/2, in Hz.
func NewBandPass(rate, low, high float64) BandPass {
	// The edges are pre-warped for the bilinear transform z = (1 + s)/(1 − s).
	lo, hi := math.Tan(math.Pi*low/rate), math.Tan(math.Pi*high/rate)
	f := BandPass{gain: 1}
	for k := range order / 2 {
		// A pole p of the low-pass prototype becomes the roots of s² − p(hi − lo)s + lo·hi.
		half := cmplx.Rect((hi-lo)/2, math.Pi*float64(2*k+order+1)/(2*order))
		root := cmplx.Sqrt(half*half - complex(lo*hi, 0))
		for j, s := range []complex128{half + root, half - root} {
			z := (1 + s) / (1 - s)
			f.a1[2*k+j], f.a2[2*k+j] = -2*real(z), real(z*cmplx.Conj(z))
			f.gain *= (hi - lo) / real((1-s)*cmplx.Conj(1-s))
		}
	}
	return f
}

// Memory returns the number of samples in which the filter's slowest mode
// decays by 1e-12. What came before that no longer shows in the output.
func (f *BandPass) Memory() int {
	squaredRadius := max(f.a2[0], f.a2[1], f.a2[2], f.a2[3])
	return int(math.Ceil(2 * math.Log(1e-12) / math.Log(squaredRadius)))
}

// ApplyToEach filters each signal in place, from rest, and leaves f as it is.
// Neighbours of one length are filtered together.
func (f *BandPass) ApplyToEach(signals [][]float64) {
	for len(signals) > 0 {
		first, count := signals[0], 1
		four := [4][]float64{first, first, first, first}
		for ; count < min(len(four), len(signals)) && len(signals[count]) == len(first); count++ {
			four[count] = signals[count]
		}
		if !simd.BandPassFour(four, f.a1, f.a2, f.gain) {
			for _, x := range four[:count] {
				rested := BandPass{gain: f.gain, a1: f.a1, a2: f.a2}
				rested.Apply(x)
			}
		}
		signals = signals[count:]
	}
}

// Apply filters the next samples in place.
func (f *BandPass) Apply(x []float64) {
	// Unrolled, so that the state stays in registers and the sections overlap.
	p1, q1, r1, s1 := f.w1[0], f.w1[1], f.w1[2], f.w1[3]
	p2, q2, r2, s2 := f.w2[0], f.w2[1], f.w2[2], f.w2[3]
	for i, v := range x {
		p := v - f.a2[0]*p2 - f.a1[0]*p1
		q := p - p2 - f.a2[1]*q2 - f.a1[1]*q1
		r := q - q2 - f.a2[2]*r2 - f.a1[2]*r1
		s := r - r2 - f.a2[3]*s2 - f.a1[3]*s1
		x[i] = f.gain * (s - s2)
		p2, q2, r2, s2 = p1, q1, r1, s1
		p1, q1, r1, s1 = p, q, r, s
	}
	f.w1, f.w2 = [order]float64{p1, q1, r1, s1}, [order]float64{p2, q2, r2, s2}
}
