package textbook

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"
)

// Symmetric returns a random symmetric matrix with eigenvalues within about ±1.4 · scale.
func Symmetric(rng *rand.Rand, n int, scale float64) *mat.SymDense {
	s := mat.NewSymDense(n, nil)
	for i := range n {
		for j := i; j < n; j++ {
			s.SetSym(i, j, scale*rng.NormFloat64()/math.Sqrt(float64(2*n)))
		}
	}
	return s
}

// WithValues returns a symmetric matrix with these eigenvalues and random eigenvectors.
func WithValues(rng *rand.Rand, values []float64) *mat.SymDense {
	e := factorize(Symmetric(rng, len(values), 1))
	e.values = values
	return symmetric(e.apply(func(x float64) float64 { return x }))
}

// SPD returns the exponential of Symmetric.
func SPD(rng *rand.Rand, n int, scale float64) *mat.SymDense {
	return symmetric(factorize(Symmetric(rng, n, scale)).apply(math.Exp))
}

// Stream simulates features of which the first class is five times as common as
// each other, and a head that separates them, in the manner of reference.py.
func Stream(n, classes, count int, seed uint64) (features []*mat.SymDense, weight *mat.Dense) {
	rng := rand.New(rand.NewPCG(seed, 0))
	means, weights := make([]*mat.SymDense, classes), []float64{}
	for k := range means {
		means[k] = Symmetric(rng, n, 1/math.Sqrt(float64(n)))
		for i := range n {
			weights = append(weights, 3*means[k].At(i, i))
			for j := i + 1; j < n; j++ {
				weights = append(weights, 3*math.Sqrt2*means[k].At(i, j))
			}
		}
	}
	mixing := SPD(rng, n, 1)
	for range count {
		tangent := Symmetric(rng, n, 0.7)
		tangent.AddSym(tangent, means[max(0, rng.IntN(classes+4)-4)])
		features = append(features, symmetric(sandwich(mixing, factorize(tangent).apply(math.Exp))))
	}
	return features, mat.NewDense(classes, len(weights)/classes, weights)
}
