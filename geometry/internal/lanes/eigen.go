package lanes

import (
	"math"

	"gonum.org/v1/gonum/lapack"
	"gonum.org/v1/gonum/lapack/gonum"
)

const (
	// worstAngle is the most, in radians, by which an eigenvector of the fast
	// route may be wrong. The bound is cautious: errors are usually near 1e-14.
	worstAngle = 1e-10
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
	s.tridiagonalise(a, s.diagonal, s.beside, s.work, s.N, s.stride)
	s.standardise(s.unitDiagonal, s.unitBeside, s.moments, s.diagonal, s.beside, s.N)
	s.eigenvalues(values, s.unitDiagonal, s.unitBeside, s.work, s.N)
	s.eigenvectors(vectors, values, s.unitDiagonal, s.unitBeside, s.work, s.N, s.stride)
	for l := range count {
		residual, gap := math.Sqrt(s.work[l])+0x1p-52, s.work[s.Width+l]
		mean, spread, sound := s.moments[l], s.moments[s.Width+l], residual < worstAngle*gap
		for i := l; i < len(values); i += s.Width {
			values[i] = mean + spread*values[i]
			sound = sound && math.Abs(values[i]) > leastValue*spread
		}
		if !sound {
			s.solveByQL(values, vectors, l)
			slow++
		}
	}
	s.backTransform(vectors, a, s.N, s.stride)
	return slow
}

// solveByQL solves lane l's tridiagonal matrix, whatever its spectrum.
func (s *Space) solveByQL(values Row, vectors Stack, l int) {
	n, d, e, z := s.N, s.laneD, s.laneE, s.laneZ
	var size float64
	for i := range n {
		d[i], e[i] = s.diagonal[i*s.Width+l], s.beside[i*s.Width+l]
		size += math.Abs(d[i]) + math.Abs(e[i])
	}
	if !(size <= math.MaxFloat64) || !(gonum.Implementation{}).Dsteqr(lapack.EVTridiag, n, d, e, z, n, s.laneTmp) {
		for i := range z {
			d[i/n], z[i] = math.NaN(), math.NaN()
		}
	}
	for j := range n {
		values[j*s.Width+l] = d[j]
		for i := range n {
			vectors[s.At(j, i)+l] = z[i*n+j]
		}
	}
}
