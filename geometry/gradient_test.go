package geometry

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/internal/textbook"
)

// spectra are where derivatives are checked. The plain difference quotient fails at all but the first.
var spectra = map[string][]float64{
	"distinct":        {0.3, 0.7, 1, 2, 5},
	"identity":        {1, 1, 1, 1, 1},
	"repeated":        {0.3, 0.3, 2, 2, 2},
	"nearly repeated": {0.3, 0.3 + 1e-13, 2, 2 + 1e-9, 2.003},
}

// finiteGradient returns the gradient of loss at a by central differences.
func finiteGradient(loss func(*mat.SymDense) float64, a *mat.SymDense) *mat.SymDense {
	gradient := fd.Gradient(nil, func(v []float64) float64 {
		return loss(result(func(d *mat.SymDense) { FromUpper(d, v) }))
	}, Upper(nil, a), &fd.Settings{Formula: fd.Central, Step: 1e-4})
	return result(func(d *mat.SymDense) { FromUpper(d, gradient) })
}

func TestBackward(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	for name, f := range map[string]Func{
		"log": Logarithm(), "exp": Exponential(), "sqrt": SquareRoot(), "power": Power(-0.7), "rectifier": Rectifier(0.5),
	} {
		for kind, values := range spectra {
			a, upstream := textbook.WithValues(rng, values), textbook.Symmetric(rng, 5, 1)
			var s Spectrum
			want := finiteGradient(func(a *mat.SymDense) float64 {
				s.Factorize(a)
				return floats.Dot(Upper(nil, upstream), Upper(nil, result(func(d *mat.SymDense) { s.Apply(d, f) })))
			}, a)
			s.Factorize(a)
			near(t, name+" at "+kind, result(func(d *mat.SymDense) { s.Backward(d, f, upstream) }), want, 1e-6)
		}
	}
}

func TestBatchGradient(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 5))
	const n, count = 5, 11
	heads := []*mat.SymDense{textbook.Symmetric(rng, n, 1), textbook.Symmetric(rng, n, 1), textbook.Symmetric(rng, n, 1)}
	scores, upstream := make([]float64, 3*count), make([]float64, 3*count)
	for i := range upstream {
		upstream[i] = rng.NormFloat64()
	}
	for kind, values := range spectra {
		var centre, bias Spectrum
		batch, last := NewBatch(n, count), new(mat.SymDense)
		for range count + 3 {
			last = textbook.SPD(rng, n, 1)
			batch.Push(last)
		}
		centre.Factorize(last) // so that one member maps to Φ itself, repeats and all
		loss := func(phi *mat.SymDense) float64 {
			bias.Factorize(phi)
			batch.Scores(scores, heads, &centre, &bias)
			return floats.Dot(scores, upstream)
		}
		phi := textbook.WithValues(rng, values)
		want := finiteGradient(loss, phi)
		loss(phi)
		near(t, kind, result(func(d *mat.SymDense) { batch.Gradient(d, upstream) }), want, 1e-6)
	}
}

// A batch keeps what it has worked out about its heads, and must notice when that is out of date.
func TestScoresFollowTheHeads(t *testing.T) {
	rng := rand.New(rand.NewPCG(6, 6))
	const n = 6
	var centre, bias Spectrum
	centre.Factorize(Identity(n))
	bias.Factorize(Identity(n))
	a, b, zero := textbook.Symmetric(rng, n, 1), textbook.Symmetric(rng, n, 1e-9), mat.NewSymDense(n, nil)
	batch := NewBatch(n, 99)
	var logs [][]float64
	for round, heads := range [][]*mat.SymDense{{a, b}, {a, b}, {a, b}, {b, a}, {nil, a}, {a, b, a}, {zero, a}, {nil}, {Identity(n), b}} {
		if round == 2 {
			a.SetSym(0, 1, 7)
		}
		c := textbook.SPD(rng, n, 1)
		batch.Push(c)
		logs = append(logs, Upper(nil, result(func(d *mat.SymDense) { Log(d, c) })))
		got := make([]float64, len(logs)*len(heads))
		batch.Scores(got, heads, &centre, &bias)
		for i, score := range got {
			var want, size float64
			if head := heads[i%len(heads)]; head != nil {
				want, size = floats.Dot(Upper(nil, head), logs[i/len(heads)]), mat.Norm(head, 2)
			}
			if !(math.Abs(score-want) <= 1e-10*size) {
				t.Fatalf("round %d: score %d is %g, want %g", round, i, score, want)
			}
		}
	}
}
