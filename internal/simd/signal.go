package simd

import "math"

// DecodeInt16 sets dst to gain·v + bias, for the little-endian integers v that lie end to end in b.
func DecodeInt16(dst []float64, b []byte, gain, bias float64) {
	b = b[: 2*len(dst) : len(b)]
	for i := decode(dst, b, gain, bias); i < len(dst); i++ {
		dst[i] = float64(int16(b[2*i+1])<<8|int16(b[2*i]))*gain + bias
	}
}

// Rescale replaces each value v by (v − offset)·scale, up to the first whose
// square is not below limit, and returns how far that is.
func Rescale(x []float64, offset, scale, limit float64) int {
	done := rescale(x, offset, scale, limit)
	rest := x[done:]
	for i, v := range rest {
		if !(v*v < limit) {
			return done + i
		}
		rest[i] = (v - offset) * scale
	}
	return len(x)
}

// Changes returns how many values after the first differ from the one before, until one does not.
func Changes(x []float64) int {
	i := changes(x)
	for i+1 < len(x) && x[i+1] != x[i] {
		i++
	}
	return i
}

// Range returns the greatest value less the least, which is NaN if any value is and −Inf if there is none.
func Range(x []float64) float64 {
	lo, hi := math.Inf(1), math.Inf(-1)
	if n := len(x) &^ 3; vectorised && n > 0 {
		los, his := extremes(x[:n])
		lo, hi, x = min(los[0], los[1], los[2], los[3]), max(his[0], his[1], his[2], his[3]), x[n:]
	}
	for _, v := range x {
		if !(v >= lo && v <= hi) {
			lo, hi = min(lo, v), max(hi, v)
		}
	}
	return hi - lo
}

// BandPassFour filters four signals of one length in place, from rest, by gain
// and four sections (1 − z⁻²)/(1 + a1 z⁻¹ + a2 z⁻²) in direct form II. A signal
// may be given more than once. Without the vector kernels it does nothing, and
// reports false.
func BandPassFour(x [4][]float64, a1, a2 [4]float64, gain float64) bool {
	n := len(x[0])
	if !vectorised || n == 0 {
		return false
	}
	var coefficients [9][4]float64
	for lane := range x {
		_ = x[lane][n-1]
		for s := range a1 {
			coefficients[s][lane], coefficients[4+s][lane] = a1[s], a2[s]
		}
		coefficients[8][lane] = gain
	}
	sections(x, &coefficients)
	return true
}
