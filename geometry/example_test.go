package geometry_test

import (
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/geometry"
)

// The Fréchet mean of matrices that commute is their geometric mean, and
// re-centring on it keeps the distance between them.
func ExampleFrechetMean() {
	a := mat.NewSymDense(2, []float64{1, 0, 0, 2})
	b := mat.NewSymDense(2, []float64{9, 0, 0, 8})

	var mean mat.SymDense
	if err := geometry.FrechetMean(&mean, []*mat.SymDense{a, b}); err != nil {
		fmt.Println(err)
	}
	fmt.Printf("mean diag(%.3f, %.3f), distance %.3f\n", mean.At(0, 0), mean.At(1, 1), geometry.Distance(a, b))

	geometry.Recentre(a, a, &mean)
	geometry.Recentre(b, b, &mean)
	fmt.Printf("re-centred, distance %.3f\n", geometry.Distance(a, b))
	// Output:
	// mean diag(3.000, 4.000), distance 2.598
	// re-centred, distance 2.598
}

// The gradient of trace(log A) = ln det A is A⁻¹.
func ExampleSpectrum_Backward() {
	var s geometry.Spectrum
	s.Factorize(mat.NewSymDense(2, []float64{2, 1, 1, 1}))

	var gradient mat.SymDense
	s.Backward(&gradient, geometry.Logarithm(), geometry.Identity(2))
	fmt.Printf("%.0f\n", mat.Formatted(&gradient))
	// Output:
	// ⎡ 1  -1⎤
	// ⎣-1   2⎦
}
