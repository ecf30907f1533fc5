package geometry

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

const (
	meanTolerance  = 1e-10 // on ‖mean log‖_F
	meanIterations = 200
	meanLeastStep  = 1.0 / 1024 // below this only rounding is left to chase
)

// Mean sets dst to the Fréchet mean of set, which must not be empty: the
// matrix with the least sum of squared distances to its members. It iterates
//
//	G ← G^½ exp(ν · mean log(G^-½ Cᵢ G^-½)) G^½
//
// from the arithmetic mean, halving ν whenever the step shrinks by less than ν/4,
// which is the sign of overshooting.
func Mean(dst *mat.SymDense, set []*mat.SymDense) {
	n := set[0].SymmetricDim()
	mean, batch := mat.NewSymDense(n, nil), BatchOf(set)
	for _, c := range set {
		mean.AddSym(mean, c)
	}
	mean.ScaleSym(1/float64(len(set)), mean)

	var centre Spectrum
	var step, root mat.SymDense
	nu, last := 1.0, math.Inf(1)
	for range meanIterations {
		centre.FactorizeSPD(mean)
		batch.meanLog(&step, &centre)
		size := mat.Norm(&step, 2)
		if size > last*(1-nu/4) {
			nu /= 2
		}
		if !(size >= meanTolerance) || nu < meanLeastStep {
			break
		}
		last = size
		step.ScaleSym(nu, &step)
		Exp(&step, &step)
		centre.Apply(&root, SquareRoot())
		Congruence(mean, &root, &step)
	}
	reuse(dst, n)
	dst.CopySym(mean)
}
