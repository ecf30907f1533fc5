package geometry

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/internal/simd"
)

const (
	// singularFloor, relative to the largest eigenvalue, lies above what
	// storage as float32 leaves in a null direction.
	singularFloor = 1e-8
	// indefinite is the relative size of a negative eigenvalue that rounding cannot explain.
	indefinite = 1e-5
	// leastPivot is the share of a variable's variance that the others must leave unexplained.
	leastPivot = 1e-13
	// largest bounds entries, and its inverse the diagonal, so that the square
	// of one matrix re-centred on another is still a float64.
	largest = 1e60
)

var (
	errNotFinite  = errors.New("the matrix holds NaN or infinity")
	errZero       = errors.New("the matrix is zero")
	errScale      = errors.New("the matrix has entries outside 1e-60 to 1e60")
	errIndefinite = errors.New("the matrix has a negative eigenvalue, so it is not a covariance")
	errSingular   = errors.New("the matrix is singular or not positive definite")
)

// Condition makes the covariance c usable, in place. If c is singular, its
// eigenvalues are floored at 1e-8 of the largest; a sound c is left as it is.
// A matrix that is not finite, is zero or is indefinite is refused unchanged.
func Condition(c *mat.SymDense) error {
	if err := checkEntries(c); err != nil {
		return err
	}
	var s Spectrum
	s.Factorize(c)
	low, high := s.values[0], s.values[len(s.values)-1]
	switch {
	case low < -indefinite*high:
		return errIndefinite
	case high*singularFloor < 1/largest:
		return errScale
	case s.Floor(singularFloor * high):
		s.MatrixTo(c)
	}
	return nil
}

// Check returns an error unless c is an n × n matrix that is positive definite
// by a margin that rounding cannot undo.
func Check(c *mat.SymDense, n int) error {
	if c == nil {
		return errors.New("there is no matrix")
	}
	if d := c.SymmetricDim(); d != n {
		return fmt.Errorf("the matrix is %d × %d, not %d × %d", d, d, n, n)
	}
	if err := checkEntries(c); err != nil {
		return err
	}
	w := borrow(n)
	defer w.release()
	if !w.cholesky(w.x, c) {
		return errSingular
	}
	for i := range n {
		if c.At(i, i) < 1/largest {
			return errScale
		}
	}
	return nil
}

// cholesky sets the upper triangle of the plain r to the R with c = RᵀR. If c
// is all but singular it reports false, and R is that of a matrix next to c.
func (w *space) cholesky(r []float64, c *mat.SymDense) (sound bool) {
	n, sound := w.N, true
	w.unpack(r, c)
	for i := range n {
		row, variance := r[i*n+i:(i+1)*n], c.At(i, i)
		if i > 0 {
			simd.Gemm(true, false, 1, n-i, i, -1, r[i:], n, r[i:], n, 1, row, n)
		}
		sound = sound && row[0] > leastPivot*variance
		if row[0] <= resolution*variance {
			clear(row)
			row[0] = math.Sqrt(resolution * variance)
		} else {
			floats.Scale(invSqrt(row[0]), row)
		}
	}
	return sound
}

func checkEntries(c *mat.SymDense) error {
	var size float64
	for i := range c.SymmetricDim() {
		size = max(size, largestOf(upperRow(c, i)))
	}
	switch {
	case math.IsNaN(size) || math.IsInf(size, 0):
		return errNotFinite
	case size == 0:
		return errZero
	case size > largest:
		return errScale
	}
	return nil
}

// largestOf returns the greatest magnitude in x, which is NaN if any entry is.
func largestOf(x []float64) float64 {
	var bits uint64 // without their signs, floats sort as their bits do, and NaN last
	for _, v := range x {
		bits = max(bits, math.Float64bits(v)&^(1<<63))
	}
	return math.Float64frombits(bits)
}
