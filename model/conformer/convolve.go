package conformer

import (
	"math"

	"github.com/ospdim/ospdim/internal/simd"
)

// The filters are applied to the spectra of overlapping segments of a trial
// (overlap-save), which at 22 channels takes under a third of the arithmetic. The
// frequencies lie halfway between the usual ones, so each has a cosine and a sine.
const (
	segment     = 56
	hop         = segment - taps + 1 // outputs of a segment that do not wrap round
	frequencies = segment / 2
	inverseGain = 2.0 / segment
)

func (s shape) segments() int { return (s.length() + hop - 1) / hop }

// fourierRows returns the segment × segment matrix whose rows are each frequency's cosine and sine.
func fourierRows[T simd.Float]() []T {
	rows := make([]T, segment*segment)
	for k := range frequencies {
		for t := range segment {
			sin, cos := math.Sincos(2 * math.Pi * (float64(k) + 0.5) * float64(t) / segment)
			rows[2*k*segment+t], rows[(2*k+1)*segment+t] = T(cos), T(sin)
		}
	}
	return rows
}

// places visits each frequency and channel of filter i, with where its cosine is
// in a filter's spectrum, and the four places in f.mixing that hold the cosine
// twice, the sine, and the sine negated.
func (f *front[T]) places(i int, visit func(cosine int, at [4]int)) {
	down := f.channels * 2 * features
	for k := range frequencies {
		for c := range f.channels {
			at := 2*k*down + c*2*features + i
			visit(2*k*f.channels+c, [4]int{at, at + down + features, at + down, at + features})
		}
	}
}

// setFilter puts filter i, taps × channels, into f.mixing.
func (f *front[T]) setFilter(i int, filter []T) {
	c, h := f.channels, f.response
	simd.Gemm(false, false, segment, c, taps, 1, f.fourier, segment, filter, c, 0, h, c)
	f.places(i, func(cosine int, at [4]int) {
		f.mixing[at[0]], f.mixing[at[1]], f.mixing[at[2]], f.mixing[at[3]] = h[cosine], h[cosine], h[cosine+c], -h[cosine+c]
	})
}

// filterGradient sets dst to the gradient in filter i, given that in f.mixing.
func (f *front[T]) filterGradient(dst []T, i int, d []T) {
	c, h := f.channels, f.response
	f.places(i, func(cosine int, at [4]int) { h[cosine], h[cosine+c] = d[at[0]]+d[at[1]], d[at[2]]-d[at[3]] })
	simd.Gemm(true, false, taps, c, segment, 1, f.fourier, segment, h, c, 0, dst, c)
}

// convolve filters a trial.
func (f *front[T]) convolve(t trial[T]) {
	c, length := f.channels, f.length()
	for s := range f.segments() {
		simd.Gemm(false, false, segment, c, segment, 1, f.fourier, segment, t.signal[s*hop*c:], c, 0, t.spectra[s*segment*c:], c)
	}
	for k := range frequencies {
		simd.Gemm(false, false, f.segments(), 2*features, 2*c, 1, t.spectra[2*k*c:], segment*c,
			row(f.mixing, k, 4*c*features), 2*features, 0, t.mixed[2*k*features:], segment*features)
	}
	f.spread(t.filtered, f.bias, length)
	for s := range f.segments() {
		simd.Gemm(true, false, features, min(hop, length-s*hop), segment, inverseGain, t.mixed[s*segment*features:], features,
			f.fourier, segment, 1, t.filtered[s*hop:], length)
	}
}

// convolveBack replaces t.mixed by the gradient in it, given t.gradient, that in the filtered signal.
func (f *front[T]) convolveBack(t trial[T]) {
	length := f.length()
	for s := range f.segments() {
		simd.Gemm(false, true, segment, features, min(hop, length-s*hop), inverseGain, f.fourier, segment,
			t.gradient[s*hop:], length, 0, t.mixed[s*segment*features:], features)
	}
}

// mixingGradient sets frequency k's part of dst to the gradient in f.mixing, summed over trials that have been through convolveBack.
func (f *front[T]) mixingGradient(dst []T, k int, trials []trial[T]) {
	c := f.channels
	dst = row(dst, k, 4*c*features)
	clear(dst)
	for _, t := range trials {
		simd.Gemm(true, false, 2*c, 2*features, f.segments(), 1, t.spectra[2*k*c:], segment*c,
			t.mixed[2*k*features:], segment*features, 1, dst, 2*features)
	}
}
