package lanes

import (
	"math"

	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/gonum"
)

const (
	// worstAngle is the most, in radians, by which an eigenvector of the fast
	// route may be wrong. The bound is cautious: errors are usually below 1e-13.
	worstAngle = 1e-10
	// usualResidual is exceeded by about one eigenvector in two hundred, which is then refined.
	usualResidual = 2e-13
	// leastValue is the smallest eigenvalue, beside their spread, that the fast
	// route is trusted with: its error is absolute.
	leastValue = 1e-6
)

// Eigen solves the symmetric matrices in the first count lanes of a, of which it
// reads the lower triangle and overwrites all. Row j of vectors gets the unit
// eigenvector of values[j]; they come in no particular order. A matrix that is
// not finite gives NaN. The other lanes should hold zeros, which cost no time,
// and their results mean nothing. Eigen returns how many lanes took the slow route.
//
// Householder reflections make each matrix tridiagonal. Eigenvalues and
// eigenvectors then take O(n²), by a route that is only accurate when the
// eigenvalues are well apart. So it is checked: by the theorem of Davis and
// Kahan no vector is out by more than residual / gap. A lane that fails, as one
// with repeated eigenvalues always does, is solved again by LAPACK's QL.
func (s *Space) Eigen(values Row, vectors, a Stack, count int) (slow int) {
	s.Reduce(0, a)
	s.FindValues(1)
	return s.Finish(0, values, vectors, a, nil, count)
}

// Together is how many stacks can be on their way through Eigen's three steps at
// once. That is faster than one by one, and gives the same bits.
const Together = 4

// Reduce is the first step of Eigen for the i-th stack. Keep a for Finish.
func (s *Space) Reduce(i int, a Stack) {
	at := i * s.N * s.Width
	s.tridiagonalise(a, s.diagonal[at:], s.beside[at:], s.work, s.N, s.stride)
	s.standardise(s.unitDiagonal[at:], s.unitBeside[at:], s.moments[2*i*s.Width:], s.diagonal[at:], s.beside[at:], s.N)
}

// FindValues is the second step, for the first so many stacks.
func (s *Space) FindValues(stacks int) {
	s.eigenvalues(s.unitValues[:stacks*s.N*s.Width], s.unitDiagonal, s.unitBeside, s.work, s.N, stacks)
}

// Finish is the last step for the i-th stack. Unless stretch is nil, entry k of
// each eigenvector is multiplied by its number k, at no cost.
func (s *Space) Finish(i int, values Row, vectors, a Stack, stretch Row, count int) (slow int) {
	at, moments := i*s.N*s.Width, s.moments[2*i*s.Width:]
	unit, d, e := s.unitValues[at:], s.unitDiagonal[at:], s.unitBeside[at:]
	s.gaps(s.distances, unit, s.N)
	s.eigenvectors(vectors, s.scales, s.residuals, unit, d, e, s.work, s.N, s.stride)
	for l := range count {
		if !s.certify(vectors, unit, d, e, l) || !restore(values[l:], unit[l:], s.Width, moments[l], moments[s.Width+l]) {
			s.solveByQL(values, vectors, s.diagonal[at:], s.beside[at:], l)
			slow++
		}
	}
	if stretch == nil {
		stretch = s.ones
	}
	s.backTransform(vectors, a, s.scales, stretch[:len(s.ones)], s.work, s.N, s.stride)
	return slow
}

// certify reports whether lane l's eigenvectors are within worstAngle, once those in doubt are refined.
func (s *Space) certify(vectors Stack, unit, d, e Row, l int) bool {
	residuals, distances, width := s.residuals, s.distances[:len(s.residuals)], uint(s.Width)
	for j := uint(l); j < uint(len(residuals)); j += width {
		allowed := worstAngle*distances[j] - 0x1p-52
		if residuals[j] < usualResidual && residuals[j] < allowed {
			continue
		}
		s.scales[j], residuals[j] = s.refine(vectors[s.At(int(j/width), 0)+l:], unit[j], d[l:], e[l:])
		if !(residuals[j] < allowed) {
			return false
		}
	}
	return true
}

// restore undoes standardise on one lane's eigenvalues, and reports whether none is too near zero.
func restore(values, unit []float64, width int, mean, spread float64) bool {
	unit = unit[:len(values)]
	for j, least := uint(0), leastValue*spread; j < uint(len(values)); j += uint(width) {
		value := mean + spread*unit[j]
		if values[j] = value; !(value > least || value < -least) {
			return false
		}
	}
	return true
}

// refine improves one lane's eigenvector x by a step of inverse iteration, and
// returns 1/‖x‖ and its residual. With y the solution of (T − λ) y = 0 from the bottom,
// entry (i, k) of (T − λ)⁻¹ is proportional to xᵢ yₖ for i ≤ k. That is applied
// to the signs of x, which are right wherever the eigenvector is large.
func (s *Space) refine(x []float64, lambda float64, d, e []float64) (scale, residual float64) {
	above, sum := s.laneD, 0.0
	for i := range above {
		above[i] = sum
		sum += math.Abs(x[i*s.Width])
	}
	y, below, sum, squares := 1.0, 0.0, 0.0, 0.0
	for i := s.N - 1; i >= 0; i-- {
		at := i * s.Width
		unmet := (lambda-d[at])*y - below
		residual = unmet * x[at] // in each equation, once i is 0
		sum += math.Copysign(1, x[at]) * y
		x[at] = x[at]*sum + y*above[i]
		squares += x[at] * x[at]
		if i > 0 {
			y, below = unmet*(1/e[at-s.Width]), e[at-s.Width]*y
		}
	}
	scale = 1 / math.Sqrt(squares)
	return scale, math.Abs(residual)*scale*math.Sqrt(float64(s.N)) + 0*squares // NaN after an overflow
}

// solveByQL solves lane l's tridiagonal matrix, whatever its spectrum.
func (s *Space) solveByQL(values Row, vectors Stack, diagonal, beside Row, l int) {
	n, d, e, z := s.N, s.laneD, s.laneE, s.laneZ
	var size float64
	for i := range n {
		d[i], e[i] = diagonal[i*s.Width+l], beside[i*s.Width+l]
		size += math.Abs(d[i]) + math.Abs(e[i])
	}
	if !(size <= math.MaxFloat64) || !(gonum.Implementation{}).Dsteqr(lapack.EVTridiag, n, d, e, z, n, s.laneTmp) {
		for i := range z {
			d[i/n], z[i] = math.NaN(), math.NaN()
		}
	}
	for j := range n {
		values[j*s.Width+l], s.scales[j*s.Width+l] = d[j], 1
		for i := range n {
			vectors[s.At(j, i)+l] = z[i*n+j]
		}
	}
}
