package tsmnet

import (
	"context"
	"errors"
	"math/rand/v2"
	"reflect"
	"runtime"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/geometry"
	"github.com/ospdim/ospdim/model"
)

var classNames = []string{"a", "b", "c"}

// accuracy is that on a sitting re-centred on its own mean.
func accuracy(t *testing.T, m *model.Model, d model.Domain) float64 {
	t.Helper()
	features := make([]*mat.SymDense, len(d.Signals))
	for i, x := range d.Signals {
		var err error
		if features[i], err = m.Feature(x); err != nil {
			t.Fatal(err)
		}
	}
	var centre mat.SymDense
	geometry.Mean(&centre, features)
	right := 0.0
	for i, c := range features {
		geometry.Recentre(c, c, &centre)
		geometry.Log(c, c)
		var logits mat.VecDense
		logits.MulVec(m.HeadWeight, mat.NewVecDense(m.Dim()*(m.Dim()+1)/2, geometry.Upper(nil, c)))
		floats.Add(logits.RawVector().Data, m.HeadBias)
		if floats.MaxIdx(logits.RawVector().Data) == d.Labels[i] {
			right++
		}
	}
	return right / float64(len(features))
}

func TestTrainingCarriesOverToANewSitting(t *testing.T) {
	for name, c := range map[string]struct {
		channels, classes int
		counts            [][]int
	}{
		"three classes":  {3, 3, [][]int{{9, 9, 9}, {9, 9, 9}, {9, 9, 9}, {9, 9, 9}, {9, 9, 9}, {9, 9, 0}}},
		"one sitting":    {2, 2, [][]int{{40, 40}}},
		"unbalanced":     {3, 2, [][]int{{60, 8}, {2, 1}, {}, {30, 6}}},
		"single channel": {1, 2, [][]int{{30, 30}, {30, 30}}},
	} {
		rng := rand.New(rand.NewPCG(5, 6))
		var domains []model.Domain
		for _, counts := range c.counts {
			domains = append(domains, sitting(rng, c.channels, counts...))
		}
		m, err := Train(t.Context(), model.Sources(domains...), classNames[:c.classes], short, Options{Epochs: 25})
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		if got := accuracy(t, m, sitting(rng, c.channels, []int{20, 20, 20}[:c.classes]...)); got < 0.85 {
			t.Errorf("%s: accuracy %.2f", name, got)
		}
	}
}

func TestOneSeedGivesOneModelOnAnyNumberOfCores(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 8))
	sources := model.Sources(sitting(rng, 3, 8, 8), sitting(rng, 3, 8, 8), sitting(rng, 3, 8, 8))
	train := func(seed uint64, cores int) *model.Model {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
		m, err := Train(t.Context(), sources, classNames[:2], short, Options{Seed: seed, Epochs: 2})
		if err != nil {
			t.Fatal(err)
		}
		return m
	}
	first := train(1, 1)
	if !reflect.DeepEqual(first, train(1, 4)) {
		t.Error("one core and four gave different models")
	}
	if reflect.DeepEqual(first, train(2, 1)) {
		t.Error("two seeds gave one model")
	}
}

func TestTrainKeepsTheEpochOfLeastValidationLoss(t *testing.T) {
	const epochs = 6
	rng := rand.New(rand.NewPCG(13, 14))
	d := sitting(rng, 3, 20, 20)
	rng.Shuffle(len(d.Labels), func(i, j int) { d.Labels[i], d.Labels[j] = d.Labels[j], d.Labels[i] }) // so that it overfits
	tr, err := newTrainer(t.Context(), model.Sources(d), 2, short, 0)
	if err != nil {
		t.Fatal(err)
	}
	losses, biases := make([]float64, epochs), make([]float64, epochs)
	for epoch := range epochs {
		if losses[epoch], err = tr.epoch(t.Context(), momentum(epoch, epochs)); err != nil {
			t.Fatal(err)
		}
		biases[epoch] = tr.network.weights.bias[0]
	}
	m, err := Train(t.Context(), model.Sources(d), classNames[:2], short, Options{Epochs: epochs})
	if err != nil {
		t.Fatal(err)
	}
	if best := floats.MinIdx(losses); best == epochs-1 || m.HeadBias[0] != biases[best] {
		t.Errorf("kept the bias %g, of %v with losses %v", m.HeadBias[0], biases, losses)
	}
}

func TestBimapStaysOrthonormal(t *testing.T) {
	rng := rand.New(rand.NewPCG(9, 10))
	tr, err := newTrainer(t.Context(), model.Sources(sitting(rng, 3, 8, 8)), 2, short, 0)
	if err != nil {
		t.Fatal(err)
	}
	b := mat.NewDense(tr.dim, tr.spatials, tr.network.weights.bimap)
	before := mat.DenseCopyOf(b)
	if _, err := tr.epoch(t.Context(), 1); err != nil {
		t.Fatal(err)
	}
	var gram mat.Dense
	gram.Mul(b, b.T())
	if mat.EqualApprox(b, before, 1e-4) || !mat.EqualApprox(&gram, geometry.Identity(tr.dim), 1e-12) {
		t.Errorf("B did not move, or BᵀB is\n%.3g", mat.Formatted(&gram))
	}
}

func TestTrainingRefusals(t *testing.T) {
	rng := rand.New(rand.NewPCG(11, 12))
	sound := sitting(rng, 3, 4, 4)
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Train(cancelled, model.Sources(sound), classNames[:2], short, Options{}); !errors.Is(err, context.Canceled) {
		t.Errorf("cancelled: %v", err)
	}
	if _, err := Train(t.Context(), model.Sources(sound), classNames, short, Options{}); !errors.Is(err, model.EmptyClassError(2)) {
		t.Errorf("a class without trials: %v", err)
	}
	for name, domains := range map[string][]model.Domain{
		"nothing":        nil,
		"other channels": {sound, sitting(rng, 2, 4, 4)},
		"unknown label":  {sitting(rng, 3, 2, 2, 2)},
		"covariances":    {{Labels: []int{0, 1}, Covariances: []*mat.SymDense{geometry.Identity(2), geometry.Identity(2)}}},
	} {
		if _, err := Train(t.Context(), model.Sources(domains...), classNames[:2], short, Options{}); err == nil {
			t.Errorf("%s: no error", name)
		}
	}
}
