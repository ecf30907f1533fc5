package model

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/geometry"
	"github.com/ospdim/ospdim/internal/npz"
	"github.com/ospdim/ospdim/internal/testenv"
)

func random(rng *rand.Rand, rows, columns int) *mat.Dense {
	x := mat.NewDense(rows, columns, nil)
	x.Apply(func(_, _ int, _ float64) float64 { return rng.NormFloat64() }, x)
	return x
}

// small returns a TSMNet with random weights and every optional part.
func small() *Model {
	rng := rand.New(rand.NewPCG(1, 2))
	return &Model{
		Name: "small.npz", Arch: TSMNet, Credit: "Made-up numbers", Command: "ospdim train people -o small.npz",
		Subjects: []string{"A", "B"}, Classes: []string{"feet", "tongue"}, Channels: []string{"C3", "C4"},
		Preprocessing: Preprocessing{Rate: 128, Low: 8, High: 30, From: 0, To: 2, Reject: 0},
		Filters:       NewFilters(random(rng, 2, 5), random(rng, 4, 4), random(rng, 4, 3)),
		HeadWeight:    random(rng, 2, 6), HeadBias: []float64{0.5, -0.5},
		Centre: mat.NewSymDense(3, []float64{2, 1, 0, 1, 2, 0, 0, 0, 3}),
	}
}

func TestFeatureMatchesPyTorch(t *testing.T) {
	archive, err := npz.Open(testenv.Vectors(t, "tsmnet.npz"))
	if err != nil {
		t.Fatal(err)
	}
	defer archive.Close()
	r := &reader{arrays: archive}
	temporal, _ := r.matrix("temporal", 4, 25)
	spatial, _ := r.matrix("spatial", 40, 4, 8)
	bimap, _ := r.matrix("bimap", 40, 20)
	trials, _ := r.matrix("X", 3, 8, 200)
	features, _ := r.matrix("features", 3, 20, 20)
	if r.err != nil {
		t.Fatal(r.err)
	}
	m := &Model{Filters: NewFilters(temporal, spatial, bimap)}
	for i := range 3 {
		got, err := m.Feature(mat.NewDense(8, 200, trials.RawRowView(i)))
		if err != nil {
			t.Fatal(err)
		}
		var gap mat.Dense
		want := mat.NewDense(20, 20, features.RawRowView(i))
		gap.Sub(got, want)
		if gap.Norm(1) > 1e-10*mat.Max(want) {
			t.Errorf("trial %d is off by %g", i, gap.Norm(1))
		}
	}
}

func TestFeatureIsPositiveDefiniteOrAnError(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	scaled := func(by float64, samples int) *mat.Dense {
		x := random(rng, 2, samples)
		x.SetRow(1, x.RawRowView(0))
		x.Scale(by, x)
		return x
	}
	tangent := &Model{HeadWeight: random(rng, 2, 3)}
	for _, m := range []*Model{small(), tangent} {
		for name, x := range map[string]*mat.Dense{
			"duplicated channel": scaled(1, 50), "huge": scaled(1e9, 50), "faint": scaled(1e-9, 50), "shorter than the filter": scaled(1, 2),
		} {
			if c, err := m.Feature(x); err != nil || !new(mat.Cholesky).Factorize(c) {
				t.Errorf("%s: feature %v, error %v", name, c, err)
			}
		}
		for name, x := range map[string]*mat.Dense{
			"NaN": scaled(math.NaN(), 50), "overflow": scaled(1e200, 50), "one sample": scaled(1, 1), "three channels": random(rng, 3, 50),
		} {
			if _, err := m.Feature(x); err == nil {
				t.Errorf("%s: no error", name)
			}
		}
	}
}

func TestFeatureOfCovarianceLeavesItsInputAlone(t *testing.T) {
	singular := mat.NewSymDense(2, []float64{1, 1, 1, 1})
	m := &Model{HeadWeight: mat.NewDense(2, 3, nil)}
	c, err := m.FeatureOfCovariance(singular)
	if err != nil || mat.Det(c) <= 0 || singular.At(0, 0) != 1 {
		t.Errorf("feature %v of %v, error %v", c, singular, err)
	}
	if _, err := small().FeatureOfCovariance(geometry.Identity(3)); err == nil {
		t.Error("a TSMNet took a covariance")
	}
}

func BenchmarkFeature(b *testing.B) {
	rng := rand.New(rand.NewPCG(1, 2))
	m := &Model{Filters: NewFilters(random(rng, 4, 25), random(rng, 40, 88), random(rng, 40, 20))}
	x := random(rng, 22, 768)
	for b.Loop() {
		if _, err := m.Feature(x); err != nil {
			b.Fatal(err)
		}
	}
}
