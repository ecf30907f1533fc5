package adapt

import (
	"errors"
	"math"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/geometry"
	"github.com/ospdim/ospdim/internal/textbook"
	"github.com/ospdim/ospdim/model"
)

// fixture is a model and a stream for it.
type fixture struct {
	model    *model.Model
	features []*mat.SymDense
}

func simulated(n, classes, count int) fixture {
	features, weight := textbook.Stream(n, classes, count, uint64(n))
	// With equal offsets the second trial mirrors the first, and rounding decides which way Φ leaves I.
	offsets := floats.Span(make([]float64, classes), -0.1, 0.2)
	return fixture{&model.Model{HeadWeight: weight, HeadBias: offsets, Centre: features[0]}, features}
}

func (f fixture) adapter(t testing.TB, method string, s Settings) Adapter {
	t.Helper()
	a, err := New(method, f.model, s, Hindsight{Stream: f.features, Sitting: f.features})
	if err != nil {
		t.Fatal(err)
	}
	return a
}

// record is every decision on a stream, end to end.
type record struct{ probabilities, losses, eigenvalues []float64 }

// withAnchors returns f with a model that has both anchors.
func (f fixture) withAnchors() fixture {
	m, classes := *f.model, len(f.model.HeadBias)
	axes := mat.DenseCopyOf(geometry.Identity(classes))
	axes.Apply(func(_, _ int, v float64) float64 { return v - 1/float64(classes) }, axes)
	anchor := &model.Anchor{Weight: new(mat.Dense), Mean: axes.RawRowView(0), Variance: 0.5}
	anchor.Weight.Mul(axes, m.HeadWeight)
	m.Anchors = &model.Anchors{Axes: axes, Classes: axes, Centre: anchor, Rest: anchor}
	return fixture{&m, f.features}
}

// play decides the features, each with a rest of its own, and checks what must hold of any decision.
func play(t *testing.T, a Adapter, features []*mat.SymDense) (r record) {
	t.Helper()
	for i, c := range features {
		var rest mat.SymDense
		geometry.Sqrt(&rest, c)
		d, err := a.Step(Trial{Feature: c, Rest: &rest})
		if err != nil {
			t.Fatalf("trial %d: %v", i, err)
		}
		for _, loss := range d.Loss {
			r.losses = append(r.losses, loss.CEM, loss.MEM)
		}
		if !(math.Abs(floats.Sum(d.Probabilities)-1) < 1e-12) || floats.HasNaN(r.losses) ||
			!slices.IsSorted(d.BiasEigenvalues) || !(d.BiasEigenvalues[0] > 0) {
			t.Fatalf("trial %d: %+v", i, d)
		}
		r.probabilities = append(r.probabilities, d.Probabilities...)
		r.eigenvalues = append(r.eigenvalues, d.BiasEigenvalues...)
	}
	return r
}

// with returns the defaults with a short buffer and one change.
func with(change func(*Settings)) Settings {
	s := Defaults()
	s.Buffer = 10
	change(&s)
	return s
}

func TestConformance(t *testing.T) {
	for _, method := range Methods() {
		if method.Name == "conformer" { // it reads signals, and has a test of its own
			continue
		}
		c := conformance{method, simulated(5, 3, 40).withAnchors(), with(func(*Settings) {})}
		for name, test := range map[string]func(*testing.T){
			"clone": c.clone, "bad input": c.badInput, "tune": c.tune, "causality": c.causality, "extremes": c.extremes,
		} {
			t.Run(method.Name+"/"+name, test)
		}
	}
}

type conformance struct {
	Method
	fixture
	settings Settings
}

// undisturbed checks that meddling halfway changes no later bit.
func (c conformance) undisturbed(t *testing.T, meddle func(Adapter) Adapter) {
	t.Helper()
	for _, half := range []int{0, 3, 17} {
		left, meddled := c.adapter(t, c.Name, c.settings), c.adapter(t, c.Name, c.settings)
		play(t, left, c.features[:half])
		play(t, meddled, c.features[:half])
		if !reflect.DeepEqual(play(t, meddle(meddled), c.features[half:]), play(t, left, c.features[half:])) {
			t.Errorf("the decisions after trial %d changed", half)
		}
	}
}

func (c conformance) clone(t *testing.T) {
	spoil := func(a Adapter) {
		a.Tune(with(func(s *Settings) { s.LR, s.Buffer, s.CentreRate = 0.1, 4, 0.5 }))
		play(t, a, c.features[30:])
		a.ResetBias()
	}
	c.undisturbed(t, func(a Adapter) Adapter { defer spoil(a); return a.Clone() })
	c.undisturbed(t, func(a Adapter) Adapter { spoil(a.Clone()); return a })
	c.undisturbed(t, func(a Adapter) Adapter { a.Buffer(); return a })
}

func (c conformance) badInput(t *testing.T) {
	bad := []*mat.SymDense{nil, {}, geometry.Identity(4), mat.NewSymDense(5, nil), mat.NewSymDense(5, slices.Repeat([]float64{1}, 25))}
	for _, v := range []float64{math.NaN(), math.Inf(1), 0, -1, 1e300, 1e-300} {
		bad = append(bad, geometry.Identity(5))
		bad[len(bad)-1].SetSym(2, 2, v)
	}
	c.undisturbed(t, func(a Adapter) Adapter {
		for _, feature := range bad {
			if _, err := a.Step(Trial{Feature: feature, Rest: c.features[1]}); err == nil {
				t.Errorf("accepted %v", feature)
			}
		}
		return a
	})
	for _, feature := range bad {
		set := []*mat.SymDense{c.features[0], feature}
		if _, err := New(c.Name, c.model, c.settings, Hindsight{set, set}); (err == nil) != c.Causal {
			t.Errorf("with %v in hindsight: %v", feature, err)
		}
	}
}

func (c conformance) tune(t *testing.T) {
	c.undisturbed(t, func(a Adapter) Adapter {
		a.Tune(c.settings)
		a.Tune(with(func(s *Settings) { s.LR, s.CentreRate = math.NaN(), 0.5 }))
		a.Tune(Settings{})
		return a
	})
	a := c.adapter(t, c.Name, c.settings)
	play(t, a, c.features[:15])
	for _, size := range []int{3, 21, 1, 9} {
		tuned := a.Clone()
		tuned.Tune(with(func(s *Settings) { s.LR, s.Buffer = 0.02, size }))
		same := slices.Equal(play(t, tuned, c.features[15:]).probabilities, play(t, a.Clone(), c.features[15:]).probabilities)
		if same == c.Tunable {
			t.Errorf("Tunable is %t, yet the decisions are the same: %t", c.Tunable, same)
		}
	}
}

func (c conformance) causality(t *testing.T) {
	other := fixture{c.model, append(slices.Clone(c.features[:20]), c.features[:20]...)}
	first := play(t, c.adapter(t, c.Name, c.settings), c.features).probabilities
	second := play(t, other.adapter(t, c.Name, c.settings), other.features).probabilities
	if same := slices.Equal(first[:20*3], second[:20*3]); same != c.Causal {
		t.Errorf("Causal is %t, yet later trials leave earlier decisions alone: %t", c.Causal, same)
	}
}

func (c conformance) extremes(t *testing.T) {
	wild := fixture{c.model, nil} // amplitudes and conditions that jump between the limits
	for i, feature := range c.features {
		scale := geometry.Identity(5)
		scale.SetSym(i%5, i%5, math.Pow(1e25, float64(i%3-1)))
		wild.features = append(wild.features, new(mat.SymDense))
		geometry.Congruence(wild.features[i], scale, feature)
	}
	constant := fixture{c.model, slices.Repeat(c.features[:1], 12)}
	for _, f := range []fixture{c.fixture, wild, constant} {
		for _, change := range []func(*Settings){
			func(s *Settings) { s.LR = 1 },
			func(s *Settings) { s.LR, s.BiasFloor = 1e3, 1e-12 },
			func(s *Settings) { s.Temperature = 1e-12 },
			func(s *Settings) { s.Temperature, s.BiasFloor = 1e12, 1 },
			func(s *Settings) { s.Buffer, s.CentreRate = 1, 1 },
			func(s *Settings) { s.Steps, s.CentreRate = 0, 0 },
		} {
			a, err := New(c.Name, f.model, with(change), Hindsight{f.features, f.features})
			var unconverged *geometry.ConvergenceError
			switch {
			case err == nil:
				play(t, a, f.features)
			case c.Causal || !errors.As(err, &unconverged) || f.features[1] != wild.features[1]:
				t.Fatal(err) // only the wild stream may have no mean
			}
		}
	}
}
