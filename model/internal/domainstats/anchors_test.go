package domainstats

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/geometry"
	"github.com/ospdim/ospdim/model"
)

// The classes differ in the first channel's power, people in the second's, and the head sees both.
func TestAnAnchorIgnoresHowPeopleDiffer(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	domains := make([]model.Domain, 12)
	for i := range domains {
		d, own := &domains[i], random.NormFloat64()
		for trial := range 40 {
			c := geometry.Identity(8)
			c.SetSym(0, 0, math.Exp(float64(trial%2)+0.5*random.NormFloat64()))
			c.SetSym(1, 1, math.Exp(own))
			d.Labels, d.Covariances = append(d.Labels, trial%2), append(d.Covariances, c)
		}
	}
	const first, second = 0, 8 // the channels' places in upper(·)
	m := &model.Model{Arch: model.Tangent, Classes: []string{"a", "b"}, HeadWeight: mat.NewDense(2, 36, nil)}
	m.HeadWeight.Set(1, first, 1)
	m.HeadWeight.Set(1, second, 1)
	stats, err := Compute(t.Context(), m, model.Sources(domains...))
	if err != nil {
		t.Fatal(err)
	}
	Anchor(m, stats)
	weight := m.Anchors.Centre.Weight
	if ratio := weight.At(1, second) / weight.At(1, first); !(math.Abs(ratio) < 0.15) {
		t.Errorf("the anchor weighs the people's channel %.2f times as much as the classes'", ratio)
	}
	if m.Anchors.Rest != nil {
		t.Error("there is a rest anchor, though no domain has a rest")
	}
}

func TestAnAnchorsVarianceIsMeasuredOnHeldOutSubjects(t *testing.T) {
	const subjects = 4
	var positions []position
	for i := range 2 * subjects { // two sittings each, on an axis of the subject's own
		p := position{fmt.Sprint(i / 2), make([]float64, subjects)}
		p.tangent[i/2] = 1
		positions = append(positions, p)
	}
	// This fit scores 0 for a subject that it was given, and ±3 for any other.
	anchor := crossValidate(positions, func(given []position) *mat.Dense {
		weight := mat.NewDense(2, subjects, nil)
		for axis := range subjects {
			if mat.Sum(stack(given).ColView(axis)) == 0 {
				weight.SetCol(axis, []float64{3, -3})
			}
		}
		return weight
	})
	if want := (18.0*subjects + 1) / (subjects + 1); math.Abs(anchor.Variance-want) > 1e-12 {
		t.Errorf("the variance is %g, want %g", anchor.Variance, want)
	}
}
