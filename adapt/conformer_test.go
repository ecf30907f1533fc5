package adapt

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/model/conformer"
)

func TestConformerIsTheFrozenNetwork(t *testing.T) {
	f := simulated(3, 2, 1)
	if _, err := New("conformer", f.model, Defaults(), Hindsight{}); err == nil || !strings.Contains(err.Error(), "no Conformer") {
		t.Errorf("without a network: %v", err)
	}

	rng := rand.New(rand.NewPCG(1, 1))
	signals := make([]*mat.Dense, 4)
	for i := range signals {
		signals[i] = mat.NewDense(3, 129, nil)
		signals[i].Apply(func(int, int, float64) float64 { return rng.NormFloat64() }, signals[i])
	}
	var err error
	if f.model.Network, err = conformer.Train(t.Context(), signals, []int{0, 1, 0, 1}, 2, conformer.Options{Epochs: 1}); err != nil {
		t.Fatal(err)
	}
	holed := mat.DenseCopyOf(signals[0])
	holed.Set(1, 5, math.NaN())

	a := f.adapter(t, "conformer", Defaults())
	for i, bad := range []*mat.Dense{nil, holed, mat.NewDense(3, 129, nil), mat.DenseCopyOf(signals[0].Slice(0, 2, 0, 129))} {
		if _, err := a.Step(Trial{Feature: f.features[0], Signal: bad}); err == nil {
			t.Errorf("bad signal %d was accepted", i)
		}
		a.Tune(with(func(s *Settings) { s.LR = 1 }))
		a.ResetBias()
		a = a.Clone()
		want, _ := f.model.Network.Probabilities(signals[i])
		if got, err := a.Step(Trial{Signal: signals[i]}); err != nil || !slices.Equal(got.Probabilities, want) {
			t.Errorf("trial %d: got %v (%v), want %v", i, got.Probabilities, err, want)
		}
	}
}
