package geometry

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"
)

const (
	meanTolerance  = 1e-10 // on ‖mean log‖_F
	meanAccepted   = 1e-4  // rounding keeps all but singular matrices from the tolerance
	meanIterations = 200
	meanLeastStep  = 1.0 / 1024 // below this only rounding is left to chase
)

// ConvergenceError says that the iteration for a Fréchet mean stopped short of it.
type ConvergenceError struct {
	Iterations int
	// Residual is ‖mean log(G^-½ Cᵢ G^-½)‖_F at the last estimate G that was
	// measured. It bounds the distance from G to the mean.
	Residual float64
}

func (e *ConvergenceError) Error() string {
	return fmt.Sprintf("the Fréchet mean did not converge (residual %.2g after %d iterations): the matrices are too far apart or too nearly singular",
		e.Residual, e.Iterations)
}

// Mean is FrechetMean for a caller that will take the last estimate whether or
// not the iteration converged.
func Mean(dst *mat.SymDense, set []*mat.SymDense) { _ = FrechetMean(dst, set) }

// FrechetMean sets dst to the Fréchet mean of set, which must not be empty: the
// matrix with the least sum of squared distances to its members (Moakher, SIAM
// J. Matrix Anal. Appl. 26(3), 2005). As pyRiemann's mean_riemann does, it
// descends that sum's gradient from the arithmetic mean:
//
//	G ← G^½ exp(ν · mean log(G^-½ Cᵢ G^-½)) G^½
//
// It halves ν whenever the step shrinks by less than ν/4, which is the sign of
// overshooting. The result is usually within a distance of 1e-10 of the mean.
// If it may be further than 1e-4, or is NaN, the error is a *ConvergenceError
// and dst holds the last estimate.
func FrechetMean(dst *mat.SymDense, set []*mat.SymDense) error {
	n := set[0].SymmetricDim()
	mean, batch := mat.NewSymDense(n, nil), BatchOf(set)
	for _, c := range set {
		mean.AddSym(mean, c)
	}
	mean.ScaleSym(1/float64(len(set)), mean)

	var centre Spectrum
	var step, root mat.SymDense
	nu, residual, iterations := 1.0, math.Inf(1), 0
	for ; iterations < meanIterations; iterations++ {
		centre.FactorizeSPD(mean)
		batch.meanLog(&step, &centre)
		last := residual
		if residual = mat.Norm(&step, 2); residual > last*(1-nu/4) {
			nu /= 2
		}
		if !(residual >= meanTolerance) || nu < meanLeastStep {
			break
		}
		step.ScaleSym(nu, &step)
		Exp(&step, &step)
		centre.Apply(&root, SquareRoot())
		Congruence(mean, &root, &step)
	}
	reuse(dst, n)
	dst.CopySym(mean)
	if !(residual <= meanAccepted) {
		return &ConvergenceError{iterations, residual}
	}
	return nil
}
