package lanes

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

var portable = Kernel{
	"portable", 1, product, product, scaleRows, tridiagonalise, standardise, eigenvalues, gaps, eigenvectors, backTransform, logarithm, logSlopes,
}

// product sets c[i·stride + j] = Σₖ a[i·aRow + k·aStep] · b[k·bStep + j·bColumn], a tile at a time.
func product(c, a, b []float64, n, stride, aRow, aStep, bStep, bColumn, form int) {
	for i := 0; i < n; i += tileRows {
		for j := 0; j < n && (Form(form)&Lower == 0 || j < i+tileRows); j += tileColumns {
			first := 0
			if Form(form)&Triangular != 0 {
				first = j
			}
			for row := i; row < min(i+tileRows, n); row += 2 { // half a tile is what fits the registers
				var c00, c01, c10, c11 float64
				c0, c1 := c[row*stride+j:][:2], c[(row+1)*stride+j:][:2]
				if Form(form)&Add != 0 {
					c00, c01, c10, c11 = c0[0], c0[1], c1[0], c1[1]
				}
				c0[0], c0[1], c1[0], c1[1] = accumulate(c00, c01, c10, c11,
					a[row*aRow+first*aStep:], b[first*bStep+j*bColumn:], n-first, aRow, aStep, bStep, bColumn)
			}
		}
	}
}

func accumulate(c00, c01, c10, c11 float64, a, b []float64, depth, aRow, aStep, bStep, bColumn int) (_, _, _, _ float64) {
	a1, b1 := a[aRow:][:(depth-1)*aStep+1], b[bColumn:][:(depth-1)*bStep+1]
	a, b = a[:len(a1)], b[:len(b1)]
	for p, q := uint(0), uint(0); p < uint(len(a1)) && q < uint(len(b1)); p, q = p+uint(aStep), q+uint(bStep) {
		c00, c01, c10, c11 = c00+a[p]*b[q], c01+a[p]*b1[q], c10+a1[p]*b[q], c11+a1[p]*b1[q]
	}
	return c00, c01, c10, c11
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
