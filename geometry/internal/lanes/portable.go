package lanes

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ospdim/ospdim/internal/simd"
)

var portable = Kernel{
	"portable", 1, product, product, scaleRows, tridiagonalise, standardise, eigenvalues, gaps, eigenvectors, backTransform, logarithm, logSlopes,
}

// product sets c[i·stride + j] = Σₖ a[i·aRow + k·aStep] · op(b)ₖⱼ, two rows at a time.
func product(c, a, b []float64, n, stride, aRow, aStep, _, bColumn, form int) {
	keep := 0.0
	if Form(form)&Add != 0 {
		keep = 1
	}
	transposeA, transposeB := aStep > 1, Form(form)&TransposeB != 0
	if Form(form)&(Lower|Triangular) == 0 {
		simd.Gemm(transposeA, transposeB, n, n, n, 1, a, max(aRow, aStep), b, stride, keep, c, stride)
		return
	}
	for i := 0; i < n; i += 2 {
		columns := n
		if Form(form)&Lower != 0 {
			columns = min(i+2, n)
		}
		if transposeB && !transposeA && keep == 0 {
			dots(c[i*stride:][:columns+columns%2], c[(i+1)*stride:], a[i*aRow:][:n], a[(i+1)*aRow:], b, bColumn, Form(form)&Triangular != 0)
		} else {
			simd.Gemm(transposeA, transposeB, 2, columns, n, 1, a[i*aRow:], max(aRow, aStep), b, stride, keep, c[i*stride:], stride)
		}
	}
}

// dots sets c0 and c1 to the dot products of a0 and a1 with the rows of b, which may be upper triangular.
func dots(c0, c1, a0, a1, b []float64, stride int, triangular bool) {
	c1, a1 = c1[:len(c0)], a1[:len(a0)]
	for j := 1; j < len(c0); j += 2 {
		b0, b1, first := b[(j-1)*stride:][:len(a0)], b[j*stride:][:len(a0)], 0
		if triangular {
			first = j - 1
		}
		var s0, s1, t0, t1 float64
		for k := uint(first); k < uint(len(a0)); k++ {
			s0, s1, t0, t1 = s0+a0[k]*b0[k], s1+a0[k]*b1[k], t0+a1[k]*b0[k], t1+a1[k]*b1[k]
		}
		c0[j-1], c0[j], c1[j-1], c1[j] = s0, s1, t0, t1
	}
}

// scaleRows is Space.ScaleRows.
func scaleRows(dst, a, factors []float64, n, stride int) {
	for i, factor := range factors[:n] {
		floats.ScaleTo(dst[i*stride:][:n], factor, a[i*stride:][:n])
	}
}

// logarithm is Space.Log.
func logarithm(logs, roots, values []float64, n int) {
	top := 0x1p-900
	for _, v := range values[:n] {
		top = max(top, v)
	}
	for i, v := range values[:n] {
		v = max(v, 0x1p-52*top)
		logs[i], roots[i], values[i] = math.Log(v), math.Sqrt(v), v
	}
}

// near is the difference of two logarithms below which their difference
// quotient is less accurate than the approximation in logSlopes.
const near = 4e-3

// logSlopes is Space.LogSlopes. 1/Lᵢⱼ is the logarithmic mean of λᵢ and λⱼ. When
// they are near, it is ⅔ of their geometric mean plus ⅓ of their arithmetic
// mean, to within a factor of 1 + ln⁴(λᵢ/λⱼ)/2880.
func logSlopes(dst, h, weight, logs, roots, values []float64, n, stride int, add bool) {
	for i, x := range values[:n] {
		for j, y := range values[:i+1] {
			rise, run := logs[i]-logs[j], x-y
			if math.Abs(rise) < near {
				rise, run = 6, 4*roots[i]*roots[j]+x+y
			}
			slope := weight[0] * h[i*stride+j] * rise / run
			lower, upper := slope*y, slope*x
			if add {
				lower, upper = lower+dst[i*stride+j], upper+dst[j*stride+i]
			}
			dst[i*stride+j], dst[j*stride+i] = lower, upper
		}
	}
}
