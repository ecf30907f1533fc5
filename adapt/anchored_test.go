package adapt_test

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/adapt"
	"github.com/ospdim/ospdim/geometry"
	"github.com/ospdim/ospdim/internal/textbook"
	"github.com/ospdim/ospdim/internal/twobytwo"
	"github.com/ospdim/ospdim/model"
	"github.com/ospdim/ospdim/model/tangent"
)

// stream is simulated trials with the labels that only the test knows.
type stream struct {
	trials []adapt.Trial
	labels []int
}

// score returns a method's balanced accuracy on s, and its last estimate of the class share.
func (s stream) score(t *testing.T, method string, m *model.Model) (accuracy float64, share []float64) {
	t.Helper()
	a, err := adapt.New(method, m, adapt.Defaults(), adapt.Hindsight{})
	if err != nil {
		t.Fatal(err)
	}
	right, seen := make([]float64, len(m.Classes)), make([]float64, len(m.Classes))
	for i, trial := range s.trials {
		d, err := a.Step(trial)
		if err != nil {
			t.Fatal(err)
		}
		seen[s.labels[i]]++
		if floats.MaxIdx(d.Probabilities) == s.labels[i] {
			right[s.labels[i]]++
		}
		share = d.Share
	}
	floats.Div(right, seen)
	return floats.Sum(right) / float64(len(right)), share
}

// shuffled returns counts[k] labels of each class k, in random order.
func shuffled(random *rand.Rand, counts ...int) (labels []int) {
	for k, n := range counts {
		labels = append(labels, slices.Repeat([]int{k}, n)...)
	}
	random.Shuffle(len(labels), func(i, j int) { labels[i], labels[j] = labels[j], labels[i] })
	return labels
}

// The 2 × 2 simulation at ρ = 0.1, with the majority changing half-way.
func TestAnchoredFollowsAFlipOfTheMajority(t *testing.T) {
	const targets = 40
	random := rand.New(rand.NewPCG(1, 2))
	sources := make([]model.Domain, 5)
	for i := range sources {
		sources[i].Covariances, sources[i].Labels = twobytwo.Domain(random)
	}
	m, err := tangent.Train(t.Context(), model.Sources(sources...), []string{"1", "2"}, tangent.Options{})
	if err != nil {
		t.Fatal(err)
	}
	for _, majority := range []int{50, 220} {
		mean := map[string]float64{}
		for target := range targets {
			s := stream{labels: append(shuffled(random, majority, majority/10), shuffled(random, majority/10, majority)...)}
			covariances, _ := twobytwo.Domain(random)
			next := [2]int{0, 1} // its labels alternate
			for i := range s.labels {
				s.labels[i] ^= target % 2
				s.trials = append(s.trials, adapt.Trial{Feature: covariances[next[s.labels[i]]]})
				next[s.labels[i]] += 2
			}
			for _, method := range []string{"rct", "ospdim", "anchored"} {
				accuracy, _ := s.score(t, method, m)
				mean[method] += accuracy / targets
			}
		}
		t.Logf("simulated, %d trials in each half: rct %.3f, ospdim %.3f, anchored %.3f",
			majority+majority/10, mean["rct"], mean["ospdim"], mean["anchored"])
		if mean["anchored"] < mean["ospdim"]-0.005 {
			t.Errorf("anchored is behind ospdim")
		}
	}
}

// world simulates people whose classes overlap, and whose rest looks like no class.
type world struct {
	random  *rand.Rand
	classes []*mat.SymDense
}

func newWorld(t *testing.T, classes int) (world, *model.Model) {
	t.Helper()
	w := world{random: rand.New(rand.NewPCG(uint64(classes), 3))}
	var names []string
	for k := range classes {
		mean := mat.NewSymDense(classes, nil)
		for i := range classes {
			mean.SetSym(i, i, 0.4/float64(classes))
		}
		mean.SetSym(k, k, mean.At(k, k)-0.4)
		w.classes, names = append(w.classes, mean), append(names, string(rune('a'+k)))
	}
	domains := make([]model.Domain, 8)
	for i := range domains {
		s := w.person(shuffled(w.random, slices.Repeat([]int{40}, classes)...))
		domains[i].Labels = s.labels
		for _, trial := range s.trials {
			domains[i].Covariances = append(domains[i].Covariances, trial.Feature)
		}
	}
	m, err := tangent.Train(t.Context(), model.Sources(domains...), names, tangent.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return w, m
}

func (w world) person(labels []int) stream {
	n := len(w.classes)
	mixing := textbook.SPD(w.random, n, 1)
	draw := func(mean *mat.SymDense) *mat.SymDense {
		c := textbook.Symmetric(w.random, n, 0.25*math.Sqrt(float64(2*n)))
		c.AddSym(c, mean)
		geometry.Exp(c, c)
		geometry.Congruence(c, mixing, c)
		return c
	}
	s := stream{labels: labels}
	for _, label := range labels {
		s.trials = append(s.trials, adapt.Trial{Feature: draw(w.classes[label]), Rest: draw(mat.NewSymDense(n, nil))})
	}
	return s
}

func TestAnchoredGainsUnderImbalanceAndKeepsUpWithout(t *testing.T) {
	for _, classes := range []int{2, 4} {
		w, trained := newWorld(t, classes)
		bare := &model.Model{Classes: trained.Classes, HeadWeight: trained.HeadWeight, HeadBias: trained.HeadBias}
		for _, c := range []struct {
			name     string
			model    *model.Model
			minority int
			gain     float64
		}{
			{"imbalanced", trained, 8, 0.03}, {"balanced", trained, 80, -0.01},
			{"imbalanced, a model without anchors", bare, 8, 0.01}, {"balanced, a model without anchors", bare, 80, -0.01},
		} {
			const people = 12
			gain, estimated := 0.0, 0.0
			for person := range people {
				counts := slices.Repeat([]int{c.minority}, classes)
				counts[person%classes] = 80
				s := w.person(shuffled(w.random, counts...))
				ours, share := s.score(t, "anchored", c.model)
				theirs, _ := s.score(t, "rct", c.model)
				gain += (ours - theirs) / people
				estimated += share[person%classes] / people
			}
			if gain < c.gain {
				t.Errorf("%d classes, %s: %+.3f over rct, want at least %+.2f", classes, c.name, gain, c.gain)
			}
			// Where classes overlap, the estimate lies between the true share and an even one.
			share, even := 80/float64(80+c.minority*(classes-1)), 1/float64(classes)
			if estimated > share+0.05 || estimated < (share+2*even)/3-0.05 {
				t.Errorf("%d classes, %s: a share of %.2f is estimated as %.2f", classes, c.name, share, estimated)
			}
		}
	}
}

func TestAnchoredUsesASoundRestAndIgnoresAnyOther(t *testing.T) {
	w, m := newWorld(t, 2)
	s := w.person(shuffled(w.random, 20, 2))
	decide := func(rest func(adapt.Trial) *mat.SymDense) (probabilities [][]float64) {
		a, err := adapt.New("anchored", m, adapt.Defaults(), adapt.Hindsight{})
		if err != nil {
			t.Fatal(err)
		}
		for _, trial := range s.trials {
			a = a.Clone()
			d, err := a.Step(adapt.Trial{Feature: trial.Feature, Rest: rest(trial)})
			if err != nil {
				t.Fatal(err)
			}
			probabilities = append(probabilities, slices.Clone(d.Probabilities))
		}
		return probabilities
	}
	without := decide(func(adapt.Trial) *mat.SymDense { return nil })
	if reflect.DeepEqual(without, decide(func(trial adapt.Trial) *mat.SymDense { return trial.Rest })) {
		t.Error("the rest made no difference")
	}
	for _, bad := range []*mat.SymDense{geometry.Identity(3), mat.NewSymDense(2, nil), mat.NewSymDense(2, []float64{math.NaN(), 0, 0, 1})} {
		if !reflect.DeepEqual(without, decide(func(adapt.Trial) *mat.SymDense { return bad })) {
			t.Errorf("the rest %v changed a decision", bad)
		}
	}
}
