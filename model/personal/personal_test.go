package personal

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/geometry"
	"github.com/ospdim/ospdim/model"
	"github.com/ospdim/ospdim/model/internal/domainstats"
	"github.com/ospdim/ospdim/replay"
)

// A made-up trial is exp of a tangent vector: noise of 0.1 in each of its 21
// directions, the sitting's shift, and the effect in its class's own direction.
const dim, width, noise = 6, 21, 0.1

var names = []string{"left_hand", "right_hand", "feet"}

type person struct {
	*rand.Rand
	effect float64
}

func newPerson(seed int, effect float64) person {
	return person{rand.New(rand.NewPCG(uint64(seed), 7)), effect}
}

// direction is where class k shows: in the power of channel k.
func direction(k int) int { return k*dim - k*(k-1)/2 }

func (p person) vector(size float64) []float64 {
	v := make([]float64, width)
	for i := range v {
		v[i] = size * p.NormFloat64()
	}
	return v
}

func (p person) sitting(number int, shift []float64, counts ...int) (trials []Trial) {
	for label, n := range counts {
		for range n {
			v, feature := p.vector(noise), new(mat.SymDense)
			if v[direction(label)] -= p.effect; shift != nil {
				floats.Add(v, shift)
			}
			geometry.FromUpper(feature, v)
			geometry.Exp(feature, feature)
			trials = append(trials, Trial{Feature: feature, Label: label, Sitting: number})
		}
	}
	p.Shuffle(len(trials), func(i, j int) { trials[i], trials[j] = trials[j], trials[i] })
	return trials
}

// sourceOn returns a two-class model that looks at two channels.
func sourceOn(first, second int) *model.Model {
	head := mat.NewDense(2, width, nil)
	head.Set(0, direction(first), -10)
	head.Set(1, direction(second), -10)
	return &model.Model{Classes: names[:2], HeadWeight: head, HeadBias: []float64{0, 0}, CovariancesOnly: true}
}

func fit(t *testing.T, source *model.Model, classes int, trials []Trial) *Result {
	t.Helper()
	r, err := Fit(t.Context(), Start(source, replay.Spec{Classes: names[:classes], Channels: make([]string, dim)}, false), trials)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// accuracy is what a two-class head scores on endless new trials.
func (p person) accuracy(m *model.Model) float64 {
	w := floats.SubTo(make([]float64, width), m.HeadWeight.RawRowView(1), m.HeadWeight.RawRowView(0))
	return (1 + math.Erf(p.effect*(w[direction(0)]-w[direction(1)])/2/noise/floats.Norm(w, 2)/math.Sqrt2)) / 2
}

func heldOutAccuracy(r *Result, trials []Trial) (share float64) {
	for i, trial := range trials {
		if floats.MaxIdx(r.HeldOut.RawRowView(i)) == trial.Label {
			share += 1 / float64(len(trials))
		}
	}
	return share
}

func TestTheSourceIsWeighedByHowItSuitsThePerson(t *testing.T) {
	const people = 30
	gain := func(source *model.Model, each int, over func(person, []Trial) *model.Model) (mean float64) {
		for seed := range people {
			p := newPerson(seed, 0.15) // the best head scores .856
			trials := p.sitting(0, nil, each, each)
			mean += (p.accuracy(fit(t, source, 2, trials).Model) - p.accuracy(over(p, trials))) / people
		}
		return mean
	}
	suited, unsuited := sourceOn(0, 1), sourceOn(3, 4)
	alone := func(_ person, trials []Trial) *model.Model { return fit(t, nil, 2, trials).Model }
	if got := gain(suited, 8, func(person, []Trial) *model.Model { return suited }); got < -0.02 {
		t.Errorf("a few trials cost the best possible source %.3f", -got)
	}
	if got := gain(suited, 8, alone); got < 0.08 {
		t.Errorf("that source adds only %.3f to a few trials", got)
	}
	if got := gain(unsuited, 30, alone); got < -0.015 {
		t.Errorf("a useless source costs %.3f", -got)
	}
}

func TestNothingToLearnIsEstimatedAsChance(t *testing.T) {
	const people = 30
	var plain, drifting float64
	for seed := range people {
		p := newPerson(seed, 0)
		trials := p.sitting(0, nil, 10, 10)
		plain += heldOutAccuracy(fit(t, sourceOn(0, 1), 2, trials), trials) / people

		// Each run has one class and a state of its own, which gives the class away within the run.
		trials = nil
		for run := range 6 {
			for _, trial := range p.sitting(0, p.vector(noise), 6*(run%2), 6*(1-run%2)) {
				trial.Run = run
				trials = append(trials, trial)
			}
		}
		r := fit(t, nil, 2, trials)
		if drifting += heldOutAccuracy(r, trials) / people; r.Apart != "runs" {
			t.Fatalf("the folds keep %s apart", r.Apart)
		}
	}
	if plain > 0.54 || drifting > 0.54 {
		t.Errorf("noise is estimated at %.3f, and drift between runs at %.3f", plain, drifting)
	}
}

func TestDriftBetweenBlocksIsNotHeldToBeTheClasses(t *testing.T) {
	const people = 20
	// walk returns one run whose classes come in blocks, with a state that wanders.
	walk := func(p person, blocks int) (trials []Trial) {
		state := make([]float64, width)
		for i := range 48 {
			floats.Add(state, p.vector(noise/2))
			label := i * blocks / 48 % 2
			trials = append(trials, p.sitting(0, state, 1-label, label)...)
		}
		return trials
	}
	var estimate, share float64
	for seed := range people {
		trials := walk(newPerson(seed, 0), 4)
		r := fit(t, nil, 2, trials)
		if estimate += heldOutAccuracy(r, trials) / people; r.Apart != "blocks" || !slices.Equal(r.Blocks, []int{2, 2}) {
			t.Fatalf("the folds keep %s apart, of %v blocks", r.Apart, r.Blocks)
		}
		share += fit(t, sourceOn(0, 1), 2, walk(newPerson(seed, 0.15), 2)).SourceShare / people
	}
	if estimate > 0.55 || share < 0.3 {
		t.Errorf("drift is estimated at %.2f, and leaves a source that suits the person a share of %.2f", estimate, share)
	}
}

func TestAHeldOutSittingHasNoSayInItsOwnScores(t *testing.T) {
	p := newPerson(1, 0.1)
	trials := slices.Concat(p.sitting(0, nil, 8, 8), p.sitting(1, nil, 8, 8), p.sitting(2, nil, 8, 8))
	before := fit(t, sourceOn(0, 1), 2, trials)
	for i := range 16 {
		trials[i].Label = 1 - trials[i].Label
	}
	after := fit(t, sourceOn(0, 1), 2, trials)
	if !mat.EqualApprox(before.HeldOut.Slice(0, 16, 0, 2), after.HeldOut.Slice(0, 16, 0, 2), 1e-6) || before.Apart != "sittings" {
		t.Error("a sitting's labels changed its held-out scores")
	}
	if mat.EqualApprox(before.HeldOut, after.HeldOut, 1e-3) {
		t.Error("they changed no other sitting's")
	}
}

func TestTheCentreIsClassBalancedAndItsDriftIsMeasured(t *testing.T) {
	p := newPerson(2, 0.6)
	m := fit(t, nil, 2, p.sitting(0, nil, 200, 20)).Model
	log := domainstats.Tangents(geometry.Identity(dim), m.Centre)[0]
	if a, b := log[direction(0)], log[direction(1)]; math.Abs(a+0.3) > 0.04 || math.Abs(b+0.3) > 0.04 {
		t.Errorf("the centre is at %.2f and %.2f, and half-way between the classes is -0.3", a, b)
	}
	// The classes are 0.6√2 / 0.1 deviations apart; a little is lost to the head's noise.
	if gap := floats.Distance(m.Anchors.Classes.RawRowView(0), m.Anchors.Classes.RawRowView(1), 2); gap < 6.5 || gap > 9 {
		t.Errorf("the classes are %.1f deviations apart", gap)
	}
	variance := func(shift float64) float64 {
		var trials []Trial
		for s := range 6 {
			trials = append(trials, p.sitting(s, p.vector(shift), 20, 20)...)
		}
		return fit(t, nil, 2, trials).Model.Anchors.Centre.Variance
	}
	if still, moving := variance(0), variance(2*noise); still > 0.2 || moving < 1 {
		t.Errorf("the centre's variance is %.2f if it stays, and %.2f if it moves by two deviations", still, moving)
	}
}

func TestAClassThatTheSourceLacksIsLearntAndMapped(t *testing.T) {
	trials := newPerson(3, 0.4).sitting(0, nil, 15, 15, 15)
	r := fit(t, sourceOn(0, 1), 3, trials)
	if got := heldOutAccuracy(r, trials); got < 0.9 || !math.IsInf(r.Source.At(0, 2), -1) {
		t.Errorf("three classes score %.2f, and the source gives feet %g", got, r.Source.At(0, 2))
	}
	for k := range 3 {
		if pattern := r.Model.Personal.Patterns.RawRowView(k); floats.MinIdx(pattern) != k || pattern[k] > -0.5 {
			t.Errorf("class %d lowers the power of channel %[1]d, and its pattern is %.2f", k, pattern)
		}
	}
	if two := fit(t, nil, 2, newPerson(3, 0.4).sitting(0, nil, 8, 8)).Model; r.Model.Temperature == 0 || two.Temperature != 0 {
		t.Errorf("three classes have the temperature %g, and two %g", r.Model.Temperature, two.Temperature)
	}
}

func TestWideningKeepsTheSourcesScoresAndAddsTheRhythms(t *testing.T) {
	p := newPerson(4, 0)
	random := func(rows, columns int) *mat.Dense {
		m := mat.NewDense(rows, columns, nil)
		m.Apply(func(int, int, float64) float64 { return p.NormFloat64() }, m)
		return m
	}
	source := &model.Model{Classes: names[:2], HeadWeight: random(2, 10), HeadBias: []float64{0, 0}, Filters: model.NewFilters(random(3, 8), random(5, 6), random(5, 4))}
	wide := Start(source, replay.Spec{Classes: names[:2], Channels: make([]string, 4), Preprocessing: replay.DefaultPreprocessing()}, true)
	x := random(4, 768)
	for i := range 768 { // the added channels have a power of 50, within the band and below it
		x.Set(2, i, 10*math.Sin(2*math.Pi*12*float64(i)/256))
		x.Set(3, i, 10*math.Cos(2*math.Pi*4*float64(i)/256))
	}
	logit := func(m *model.Model, x *mat.Dense) (float64, *mat.SymDense) {
		feature, err := m.Feature(x)
		if err != nil {
			t.Fatal(err)
		}
		return floats.Dot(m.HeadWeight.RawRowView(0), domainstats.Tangents(geometry.Identity(m.Dim()), feature)[0]), feature
	}
	want, _ := logit(source, x.Slice(0, 2, 0, 768).(*mat.Dense))
	got, feature := logit(wide, x)
	if math.Abs(got-want) > 1e-8 {
		t.Errorf("the source's logit is %g, and after widening %g", want, got)
	}
	if in, below := feature.At(6, 6), feature.At(7, 7); math.Abs(in-50) > 2 || below > 0.1 {
		t.Errorf("12 Hz has the power %.1f, and 4 Hz %.2f", in, below)
	}
}
