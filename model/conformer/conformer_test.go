package conformer

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/internal/npz"
	"github.com/ospdim/ospdim/internal/simd"
	"github.com/ospdim/ospdim/internal/testenv"
)

func TestAgainstPyTorch(t *testing.T) {
	t.Run("float64", func(t *testing.T) { testAgainstPyTorch[float64](t, 1e-8) })
	t.Run("float32", func(t *testing.T) { testAgainstPyTorch[float32](t, 1e-5) })
}

func testAgainstPyTorch[T simd.Float](t *testing.T, tolerance float64) {
	a, err := npz.Open(testenv.Vectors(t, "conformer.npz"))
	if err != nil {
		t.Fatal(err)
	}
	defer a.Close()
	array := func(key string) []float64 {
		values, _, err := a.Floats(key)
		if err != nil {
			t.Fatal(err)
		}
		return values
	}
	s := shape{channels: 4, samples: 129, classes: 2, depth: 1}
	w := newWeights[T](s, true)
	if err := w.read(a, func(name string) string { return strings.TrimPrefix(name, "block0_") }); err != nil {
		t.Fatal(err)
	}
	p := newPass(w, newFront(w))
	for trial := range 2 {
		for i, v := range row(array("X"), trial, s.channels*s.samples) {
			p.trial.signal[i%s.samples*s.channels+i/s.samples] = T(v)
		}
		p.convolve(p.trial)
		p.embed(p.trial)
		tokens := make([]T, s.tokens()*features)
		for i := range tokens {
			tokens[i] = p.stream[i%features*p.n+i/features]
		}
		near(t, "tokens", tokens, row(array("tokens"), trial, len(tokens)), tolerance)
		logits, want := p.infer(), row(array("logits"), trial, 2)
		near(t, "logits", logits, want, tolerance)
		near(t, "probabilities", softmax(logits), softmax(want), 1e-6)
	}
}

// near compares to within a fraction of want's largest value.
func near[T simd.Float](t *testing.T, name string, got []T, want []float64, tolerance float64) {
	t.Helper()
	largest := 0.0
	for _, v := range want {
		largest = max(largest, math.Abs(v))
	}
	for i, v := range want {
		if !(math.Abs(float64(got[i])-v) <= tolerance*largest) {
			t.Fatalf("%s[%d] = %v, want %v", name, i, got[i], v)
		}
	}
}

func TestSizeIsThePapers(t *testing.T) {
	if n := len(newWeights[float32](shape{22, 768, 2, depth}, true).values); n != 625_666 {
		t.Errorf("%d parameters", n)
	}
}

// rhythms returns noisy trials whose class is the channel that carries a rhythm.
func rhythms(seed uint64, n int, s shape) (signals []*mat.Dense, labels []int) {
	rng := rand.New(rand.NewPCG(seed, 1))
	for i := range n {
		x, label, phase := mat.NewDense(s.channels, s.samples, nil), i%s.classes, 7*rng.Float64()
		x.Apply(func(c, t int, _ float64) float64 {
			if c == label {
				return 10*rng.NormFloat64() + 30*math.Sin(phase+0.3*float64(t))
			}
			return 10 * rng.NormFloat64()
		}, x)
		signals, labels = append(signals, x), append(labels, label)
	}
	return signals, labels
}

// noisyBatch is two shares of unevenly weighted examples, with dropout.
func noisyBatch[T simd.Float](t *testing.T, s shape) (*batch[T], []example) {
	rng := rand.New(rand.NewPCG(2, 3))
	signals, labels := rhythms(1, 5, s)
	_, examples, err := prepare(signals, labels, s.classes)
	if err != nil {
		t.Fatal(err)
	}
	for i := range examples {
		examples[i].noise = rng.Uint64() | 1
	}
	w := newWeights[T](s, true)
	w.randomise(rng)
	for i := range w.values {
		w.values[i] += T(0.05 * rng.NormFloat64()) // gains away from 1, biases from 0
	}
	return newBatch(w, len(examples)), examples
}

func TestGradientByFiniteDifferences(t *testing.T) {
	b, examples := noisyBatch[float64](t, shape{channels: 3, samples: 131, classes: 3, depth: 2})
	rng := rand.New(rand.NewPCG(4, 5))
	gradients := b.gradient.tensors()
	for i, tensor := range b.w.tensors() {
		direction := make([]float64, len(tensor.values))
		for j := range direction {
			direction[j] = rng.NormFloat64()
		}
		const h = 1e-6
		lossAfter := func(step float64) float64 {
			simd.Axpy(step, direction, tensor.values)
			return b.differentiate(examples)
		}
		want := (lossAfter(h) - lossAfter(-2*h)) / (2 * h)
		lossAfter(h)
		if got := simd.Dot(direction, gradients[i].values); !(math.Abs(got-want) <= 1e-5*math.Abs(want)+1e-8) {
			t.Errorf("%s: slope %v, by differences %v", tensor.name, got, want)
		}
	}
}

func TestSinglePrecisionGradient(t *testing.T) {
	s := shape{channels: 5, samples: 250, classes: 2, depth: depth}
	single, examples := noisyBatch[float32](t, s)
	double, _ := noisyBatch[float64](t, s)
	single.differentiate(examples)
	double.differentiate(examples)
	near(t, "gradient", single.gradient.values, double.gradient.values, 1e-4)
}
