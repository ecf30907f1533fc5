package tsmnet

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/model"
)

var short = model.Preprocessing{Rate: 128, Low: 4, High: 30, From: 0, To: 1}

// sitting simulates band-limited sources, of which a trial's class weakens one.
func sitting(rng *rand.Rand, channels int, counts ...int) model.Domain {
	mixing := mat.NewDense(channels, channels, nil)
	mixing.Apply(func(i, j int, _ float64) float64 {
		if i == j {
			return 5 + 5*rng.Float64()
		}
		return rng.NormFloat64()
	}, mixing)
	var d model.Domain
	for class, count := range counts {
		for range count {
			x := mat.NewDense(channels, 128, nil)
			for c := range channels {
				for range 24 {
					hz, phase, size := 4+26*rng.Float64(), 2*math.Pi*rng.Float64(), rng.NormFloat64()
					if c == class {
						size /= 3
					}
					for i := range 128 {
						x.RawRowView(c)[i] += size * math.Sin(2*math.Pi*hz*float64(i)/128+phase)
					}
				}
			}
			x.Mul(mixing, mat.DenseCopyOf(x))
			d.Signals, d.Labels = append(d.Signals, x), append(d.Labels, class)
		}
	}
	return d
}

func TestGradientMatchesFiniteDifferences(t *testing.T) {
	for name, c := range map[string]struct{ momentum, gain float64 }{
		"first batch": {1, 1}, "running mean": {0.3, 1}, "eigenvalues on the floor": {0.3, 3e-3},
	} {
		rng, s, b := rand.New(rand.NewPCG(1, 2)), shapeFor(3, 3), bandFor(short)
		n := newNetwork[float64](s, b, s.initial(rng), 12)
		draw := func() (groups []group) {
			for range 2 {
				trials, err := b.trials(sitting(rng, 3, 2, 2, 2), 3)
				if err != nil {
					t.Fatal(err)
				}
				groups = append(groups, group{trials, new(statistics), 0.1})
			}
			return groups
		}
		floats.Scale(c.gain, n.weights.spatial)
		earlier, batch := draw(), draw()
		n.pass(earlier, 1)
		loss := func() float64 {
			for i, g := range batch {
				*g.running = *earlier[i].running
			}
			return n.pass(batch, c.momentum)
		}
		loss()
		covariance := make([]float64, s.dim*s.dim)
		n.front.covariance(covariance, 0)
		var spectrum mat.EigenSym
		spectrum.Factorize(mat.NewSymDense(s.dim, covariance), false)
		if v := spectrum.RawValues(); (v[0] < model.EigenvalueFloor && v[s.dim-1] > model.EigenvalueFloor) != (c.gain < 1) {
			t.Fatalf("%s: the eigenvalues are %g", name, v)
		}
		grad := slices.Clone(n.grad.all)
		for i, want := range grad {
			const h = 1e-8
			at := n.weights.all[i]
			n.weights.all[i] = at + h
			above := loss()
			n.weights.all[i] = at - h
			got := (above - loss()) / (2 * h)
			n.weights.all[i] = at
			if !(math.Abs(got-want) < 1e-5*(1+math.Abs(want))) {
				t.Fatalf("%s: parameter %d of %d has gradient %g, and %g by differences", name, i, len(grad), want, got)
			}
		}
	}
}

func TestSpectraGiveTheModelsFeature(t *testing.T) {
	rng, s, b := rand.New(rand.NewPCG(3, 4)), shapeFor(3, 2), bandFor(short)
	// A signal that is silent at its ends is the same tapered, reflected or padded.
	x := sitting(rng, 3, 1).Signals[0]
	x.Apply(func(_, i int, v float64) float64 { return v * math.Exp(-math.Pow(float64(i-64)/14, 2)) }, x)
	for c := range 3 {
		row := x.RawRowView(c)
		for i := len(row) - 1; i > 0; i-- {
			row[i] -= row[i-1] // and has no mean
		}
	}
	trials, err := b.trials(model.Domain{Signals: []*mat.Dense{x}, Labels: []int{0}}, 3)
	if err != nil {
		t.Fatal(err)
	}
	w, f := s.initial(rng), newFront[float32](s, b, 1)
	f.forward(&w, trials)
	got := mat.NewDense(s.dim, s.dim, nil)
	f.covariance(got.RawMatrix().Data, 0)
	got.Scale(math.Pow(floats.Norm(taper(128), 2), 2)/128, got)
	want, err := s.frozen(w).Feature(x)
	if err != nil || !mat.EqualApprox(got, want, 1e-4*mat.Max(want)) {
		t.Errorf("got\n%.4g\nwant\n%.4g\nerror %v", mat.Formatted(got), mat.Formatted(want), err)
	}
}
