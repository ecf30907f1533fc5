package adapt

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/geometry"
)

func TestNoLearningIsExactlyRCT(t *testing.T) {
	for _, n := range []int{2, 7} {
		f := simulated(n, 4, 30)
		s := with(func(s *Settings) { s.LR = 0 })
		got, want := play(t, f.adapter(t, "ospdim", s), f.features), play(t, f.adapter(t, "rct", s), f.features)
		if !slices.Equal(got.probabilities, want.probabilities) || !slices.Equal(got.eigenvalues, want.eigenvalues) {
			t.Errorf("D = %d: the decisions differ", n)
		}
	}
}

// Re-centring removes a person's gain, whatever the method does afterwards.
func TestGainDoesNotMatter(t *testing.T) {
	f := simulated(6, 2, 30)
	louder := fixture{f.model, nil}
	for i, c := range f.features {
		louder.features = append(louder.features, new(mat.SymDense))
		louder.features[i].ScaleSym(1e12, c)
	}
	for _, method := range []string{"ospdim", "rct", "rct-offline", "spdim"} {
		near(t, method, play(t, louder.adapter(t, method, Defaults()), louder.features).probabilities,
			play(t, f.adapter(t, method, Defaults()), f.features).probabilities, 1e-8)
	}
}

func TestCentreOfEachFixedMethod(t *testing.T) {
	f := simulated(4, 2, 20)
	h := Hindsight{Stream: f.features[:5], Sitting: f.features}
	var stream, sitting mat.SymDense
	geometry.Mean(&stream, h.Stream)
	geometry.Mean(&sitting, h.Sitting)
	want := slices.Clone(f.model.HeadBias)
	softmax(want, 1)
	for method, centre := range map[string]*mat.SymDense{"none": f.model.Centre, "rct-offline": &stream, "oracle": &sitting} {
		a, err := New(method, f.model, Defaults(), h)
		if err != nil {
			t.Fatal(err)
		}
		near(t, method+" at its centre", play(t, a, []*mat.SymDense{centre}).probabilities, want, 1e-10)
	}
}

func TestLossGradient(t *testing.T) {
	z := []float64{0.3, -1, 2, 4, 0, 0, -800, 1, 0.5}
	want := fd.Gradient(nil, func(z []float64) float64 {
		loss := informationLoss(slices.Clone(z), make([]float64, 3), 2)
		return loss.CEM + loss.MEM
	}, z, &fd.Settings{Formula: fd.Central})
	informationLoss(z, make([]float64, 3), 2)
	near(t, "gradient", z, want, 1e-7)
}

func TestBufferFollowsItsSize(t *testing.T) {
	f := simulated(4, 3, 60)
	s := with(func(*Settings) {})
	a, played, held := f.adapter(t, "ospdim", s), 0, 0
	for _, c := range []struct{ size, trials int }{{10, 13}, {3, 1}, {20, 5}, {20, 19}, {9, 0}, {1, 2}, {6, 9}} {
		s.Buffer = c.size
		a.Tune(s)
		play(t, a, f.features[played:played+c.trials])
		played, held = played+c.trials, min(held+c.trials, c.size)

		o := a.(*ospdim)
		before, after := a.Buffer()
		if len(before) != held || len(after) != held {
			t.Fatalf("after %d trials the buffer holds %d, want %d", played, len(before), held)
		}
		for i, feature := range f.features[played-held : played] {
			softmax(before[i], 1)
			softmax(after[i], 1)
			near(t, "without the bias", before[i], o.head.decide(feature, &o.centre.Spectrum, o.head.identity).Probabilities, 1e-10)
			near(t, "with the bias", after[i], o.head.decide(feature, &o.centre.Spectrum, o.bias.spectrum).Probabilities, 1e-10)
		}
	}
}

func TestResetBias(t *testing.T) {
	f := simulated(4, 2, 30)
	learnt, idle := f.adapter(t, "ospdim", Defaults()), f.adapter(t, "ospdim", with(func(s *Settings) { s.Steps, s.Buffer = 0, 32 }))
	if values := play(t, learnt, f.features[:20]).eigenvalues; floats.Max(values) < 1.01 {
		t.Fatal("nothing was learnt")
	}
	play(t, idle, f.features[:20])
	learnt.ResetBias()
	idle.Tune(Defaults())
	if !slices.Equal(play(t, learnt, f.features[20:]).probabilities, play(t, idle, f.features[20:]).probabilities) {
		t.Error("a reset adapter differs from one that never learnt")
	}
}

func TestNewRefuses(t *testing.T) {
	f := simulated(3, 2, 1)
	for _, c := range []struct {
		method   string
		settings Settings
		want     string
	}{
		{"magic", Defaults(), "choose one of ospdim, "},
		{"spdim", Defaults(), "looks ahead"},
		{"ospdim", with(func(s *Settings) { s.LR = math.NaN() }), "learning rate"},
		{"ospdim", with(func(s *Settings) { s.Buffer = 0 }), "buffer size"},
		{"ospdim", with(func(s *Settings) { s.Temperature = 0 }), "temperature"},
	} {
		if _, err := New(c.method, f.model, c.settings, Hindsight{}); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want an error about %q", err, c.want)
		}
	}
}
