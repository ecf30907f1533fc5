// Package twobytwo draws the trials of the OSPDIM paper's simulation on 2 × 2
// SPD matrices.
//
// A trial is C = A exp(upper⁻¹ z) A. Its class sets the mean of z, and its
// domain the mixing A.
package twobytwo

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"
)

const (
	separation = 0.6 // of each class's mean from the origin
	noise      = 0.3 // σ of z
	mixing     = 0.8 // σ of upper(log A)
	perClass   = 250
)

// Domain draws a balanced domain with a mixing of its own. Its labels alternate.
func Domain(random *rand.Rand) (covariances []*mat.SymDense, labels []int) {
	exp := func(z [3]float64, sigma float64) *mat.Dense {
		for i := range z {
			z[i] += sigma * random.NormFloat64()
		}
		var e mat.Dense
		e.Exp(mat.NewSymDense(2, []float64{z[0], z[1] / math.Sqrt2, z[1] / math.Sqrt2, z[2]}))
		return &e
	}
	a := exp([3]float64{}, mixing)
	for i := range 2 * perClass {
		m := separation / math.Sqrt2 * float64(1-2*(i%2))
		var c mat.Dense
		c.Product(a, exp([3]float64{m, 0, -m}, noise), a)
		covariances = append(covariances, mat.NewSymDense(2, []float64{c.At(0, 0), c.At(0, 1), c.At(0, 1), c.At(1, 1)}))
		labels = append(labels, i%2)
	}
	return covariances, labels
}
