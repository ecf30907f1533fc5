package tangent

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/geometry"
	"github.com/ospdim/ospdim/model"
)

// sitting simulates 3 × 3 covariances in which class k has more power on channel k.
func sitting(rng *rand.Rand, subject string, gain float64, counts ...int) model.Domain {
	d := model.Domain{Subject: subject}
	for class, count := range counts {
		for range count {
			c := mat.NewSymDense(3, nil)
			for i := range 3 {
				for j := range i + 1 {
					c.SetSym(i, j, 0.3*rng.NormFloat64())
				}
			}
			c.SetSym(class, class, c.At(class, class)+1)
			geometry.Exp(c, c)
			c.ScaleSym(gain, c)
			d.Covariances, d.Labels = append(d.Covariances, c), append(d.Labels, class)
		}
	}
	return d
}

// The objective's gradient is worked out afresh here, from the package's description.
func TestTrainFindsTheMinimum(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	domains := []model.Domain{sitting(rng, "A", 1, 30, 20, 10), sitting(rng, "A", 100, 30, 20, 10), {}}
	m, err := Train(t.Context(), model.Sources(domains...), []string{"a", "b", "c"}, Options{})
	if err != nil {
		t.Fatal(err)
	}
	var grad mat.Dense
	grad.Scale(2*20, m.HeadWeight)
	biasGrad, centres := make([]float64, 3), make([]mat.SymDense, 2)
	for n, d := range domains[:2] {
		geometry.Mean(&centres[n], d.Covariances)
		for i, c := range d.Covariances {
			var s mat.SymDense
			geometry.Recentre(&s, c, &centres[n])
			geometry.Log(&s, &s)
			x, z := geometry.Upper(nil, &s), slices.Clone(m.HeadBias)
			for k := range z {
				z[k] += floats.Dot(x, m.HeadWeight.RawRowView(k))
			}
			for k := range z {
				dz := math.Exp(z[k] - floats.LogSumExp(z))
				if k == d.Labels[i] {
					dz--
				}
				dz *= 20 / []float64{30, 20, 10}[d.Labels[i]]
				floats.AddScaled(grad.RawRowView(k), dz, x)
				biasGrad[k] += dz
			}
		}
	}
	if size := grad.Norm(2) + floats.Norm(biasGrad, 2); size > 1e-4 || m.HeadWeight.At(0, 0) < 0.1 {
		t.Errorf("gradient of size %g at\n%.3f", size, mat.Formatted(m.HeadWeight))
	}
	var middle mat.SymDense
	geometry.Geodesic(&middle, &centres[0], &centres[1], 0.5)
	if !mat.EqualApprox(m.Centre, &middle, 1e-8) || !slices.Equal(m.Subjects, []string{"A"}) {
		t.Errorf("centre %v of subjects %v", m.Centre, m.Subjects)
	}
}
