package geometry

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"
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
	var chol mat.Cholesky
	if !chol.Factorize(c) {
		return errSingular
	}
	for i := range n {
		if pivot := chol.RawU().At(i, i); pivot*pivot < leastPivot*c.At(i, i) {
			return errSingular
		}
		if c.At(i, i) < 1/largest {
			return errScale
		}
	}
	return nil
}

func checkEntries(c *mat.SymDense) error {
	switch size := largestEntry(c); {
	case math.IsNaN(size) || math.IsInf(size, 0):
		return errNotFinite
	case size == 0:
		return errZero
	case size > largest:
		return errScale
	}
	return nil
}

// largestEntry returns max |cᵢⱼ|, which is NaN if any entry is.
func largestEntry(c *mat.SymDense) float64 {
	var bits uint64 // without their signs, floats sort as their bits do, and NaN last
	for i := range c.SymmetricDim() {
		for _, v := range upperRow(c, i) {
			bits = max(bits, math.Float64bits(v)&^(1<<63))
		}
	}
	return math.Float64frombits(bits)
}
