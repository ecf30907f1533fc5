package adapt_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/adapt"
	"github.com/ospdim/ospdim/geometry"
	"github.com/ospdim/ospdim/internal/ablate"
	"github.com/ospdim/ospdim/model"
)

// These tests play people whose trials are a single score: the class's ±1, the
// person's own offset and unit noise. So they know where the midpoint is.

// featureAt returns the matrix whose score under scalarModel is x.
func featureAt(x float64) *mat.SymDense {
	return mat.NewSymDense(2, []float64{math.Exp(x / math.Sqrt2), 0, 0, math.Exp(-x / math.Sqrt2)})
}

// scalarModel returns a model with no anchor in use.
func scalarModel() *model.Model {
	const h = math.Sqrt2 / 2
	return &model.Model{
		Classes: []string{"a", "b"}, HeadWeight: mat.NewDense(2, 3, []float64{0.5, 0, -0.5, -0.5, 0, 0.5}), HeadBias: []float64{0, 0},
		Anchors: &model.Anchors{Axes: mat.DenseCopyOf(geometry.Identity(2)), Classes: mat.NewDense(2, 2, []float64{h, -h, -h, h})},
	}
}

// anchorAt returns an anchor that lies the given score from a balanced centre.
func anchorAt(m *model.Model, score, variance float64) *model.Anchor {
	return &model.Anchor{Weight: m.HeadWeight, Mean: []float64{score / math.Sqrt2, -score / math.Sqrt2}, Variance: variance}
}

const scalarOffset = 5

// scalarPeople returns 60 people, half of them with the two classes exchanged.
func scalarPeople(labels func(*rand.Rand) []int) (people []stream) {
	random := rand.New(rand.NewPCG(7, 8))
	for person := range 60 {
		s := stream{labels: labels(random)}
		for i := range s.labels {
			s.labels[i] ^= person % 2
			s.trials = append(s.trials, adapt.Trial{Feature: featureAt(scalarOffset + float64(1-2*s.labels[i]) + random.NormFloat64())})
		}
		people = append(people, s)
	}
	return people
}

func meanAccuracy(t *testing.T, people []stream, method string, m *model.Model) (mean float64) {
	t.Helper()
	for _, s := range people {
		accuracy, _ := s.score(t, method, m)
		mean += accuracy / float64(len(people))
	}
	return mean
}

// bestAccuracy is that of the boundary at the true midpoint.
func bestAccuracy(t *testing.T, people []stream) float64 {
	t.Helper()
	m := scalarModel()
	m.Centre = featureAt(scalarOffset)
	return meanAccuracy(t, people, "none", m)
}

func TestATightAnchorIsUsedInFull(t *testing.T) {
	const away = 3 // from the midpoint, as the anchor's mean says
	people := scalarPeople(func(random *rand.Rand) []int { return shuffled(random, 30, 3) })
	best, plain := bestAccuracy(t, people), meanAccuracy(t, people, "anchored", scalarModel())
	if plain > best-0.05 {
		t.Fatalf("with no anchor %.3f is reached, of %.3f: the test shows nothing", plain, best)
	}

	m := scalarModel()
	m.Centre, m.Anchors.Centre = featureAt(scalarOffset+away), anchorAt(m, away, 0.02)
	if got := meanAccuracy(t, people, "anchored", m); got < best-0.015 {
		t.Errorf("the source centre gives %.3f, and the true midpoint %.3f", got, best)
	}

	m = scalarModel()
	m.Anchors.Rest = anchorAt(m, away, 0.02)
	for _, s := range people {
		for i := range s.trials {
			s.trials[i].Rest = featureAt(scalarOffset + away)
		}
	}
	if got := meanAccuracy(t, people, "anchored", m); got < (plain+best)/2 { // a few rests are taken to be noisy
		t.Errorf("the rest gives %.3f, and the true midpoint %.3f", got, best)
	}
}

// Another cap or reference puts the source centre far from where the model expects it.
func TestAWrongAnchorCostsABalancedStreamLittle(t *testing.T) {
	people := scalarPeople(func(random *rand.Rand) []int { return shuffled(random, 30, 30) })
	plain := meanAccuracy(t, people, "rct", scalarModel())
	for _, miss := range []float64{5, 10} {
		m := scalarModel()
		m.Centre, m.Anchors.Centre = featureAt(scalarOffset+miss), anchorAt(m, 0, 2)
		if got := meanAccuracy(t, people, "anchored", m); got < plain-0.015 {
			t.Errorf("with an anchor %g off: %.3f, and rct has %.3f", miss, got, plain)
		}
	}
}

func TestWithoutEvidenceOfImbalanceAnchoredIsRCT(t *testing.T) {
	var last [2][]float64
	for i, method := range []string{"rct", "anchored"} {
		a, err := adapt.New(method, scalarModel(), adapt.Defaults(), adapt.Hindsight{})
		if err != nil {
			t.Fatal(err)
		}
		for _, x := range slices.Repeat([]float64{0.5, -1.5, -0.4, 1.3, 1, -1}, 4) {
			d, err := a.Step(adapt.Trial{Feature: featureAt(x)})
			if err != nil {
				t.Fatal(err)
			}
			last[i] = d.Probabilities
		}
	}
	if !floats.EqualApprox(last[0], last[1], 1e-12) {
		t.Errorf("rct gives %v, and anchored %v", last[0], last[1])
	}
}

// Only a method that uses the neighbouring trials can beat the true midpoint.
func TestSmoothingGainsOnRunsAndCostsLittleWhenCuesAlternate(t *testing.T) {
	m := scalarModel()
	m.Centre, m.Anchors.Centre = featureAt(scalarOffset), anchorAt(m, 0, 0.1)
	runs := scalarPeople(func(*rand.Rand) []int {
		return slices.Concat(make([]int, 30), slices.Repeat([]int{1}, 30), make([]int, 30))
	})
	alternating := scalarPeople(func(*rand.Rand) []int { return slices.Repeat([]int{0, 1}, 30) })
	onRuns, onAlternating := meanAccuracy(t, runs, "anchored", m), meanAccuracy(t, alternating, "anchored", m)
	best := bestAccuracy(t, runs)
	if onRuns < best+0.01 {
		t.Errorf("on runs: %.3f, and the true midpoint alone gives %.3f", onRuns, best)
	}

	ablate.Smoothing.Store(true)
	defer ablate.Smoothing.Store(false)
	if without := meanAccuracy(t, runs, "anchored", m); without > best {
		t.Errorf("on runs without smoothing: %.3f, over the true midpoint's %.3f", without, best)
	}
	if without := meanAccuracy(t, alternating, "anchored", m); onAlternating < without-0.005 {
		t.Errorf("on alternating cues: %.3f, and %.3f without smoothing", onAlternating, without)
	}
}
