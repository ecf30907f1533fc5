package adapt

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/geometry"
	"github.com/ospdim/ospdim/model"
)

const (
	restNoise  = 3  // variance of one rest's score about the sitting's mean
	maxLogBias = 10 // keeps Φ finite on any input
)

// anchored re-centres online, works out how far the centre leans towards the
// commoner class, and sets the bias that takes the lean back. Its evidence is
// the shape of the scores so far, and two anchors that no class moves: the rest
// before each cue, and the source centre. docs/anchored.md has the reasoning.
//
// Scores (see model.Anchors) are taken around the running centre, so every score
// that is remembered moves with it.
type anchored struct {
	*scale
	settings Settings
	head     head
	centre   runningCentre
	belief   belief
	rest     []float64 // running mean score of the rests
	rests    int
	bias     *geometry.Spectrum
	buffer   *geometry.Batch // only shown
}

// scale is the part of anchored that comes from the model and never changes.
type scale struct {
	model.Anchors
	source         *mat.SymDense
	trial, centred []*mat.SymDense // the heads that score a trial or rest, and the source centre
	lift           *mat.Dense      // the least upper(log Φ) that adds δ to every score is liftᵀ δ
}

func newAnchored(m *model.Model, s Settings, _ Hindsight) (Adapter, error) {
	a := &anchored{
		scale: newScale(m), settings: s, head: newHead(m),
		rest: make([]float64, len(m.HeadBias)), buffer: geometry.NewBatch(m.Dim(), s.Buffer),
	}
	a.ResetBias()
	return a, nil
}

func newScale(m *model.Model) *scale {
	classes := len(m.HeadBias)
	s := &scale{source: m.Centre, lift: new(mat.Dense)}
	if m.Anchors != nil {
		s.Anchors = *m.Anchors
	} else { // the classes are taken to be alike, and a difference of logits to have unit variance
		s.Axes = mat.DenseCopyOf(geometry.Identity(classes))
		s.Axes.Apply(func(_, _ int, v float64) float64 { return math.Sqrt2 * (v - 1/float64(classes)) }, s.Axes)
		s.Classes = s.Axes
	}
	if s.Rest == nil { // rest is taken to look like no class in particular
		s.Rest = &model.Anchor{Mean: make([]float64, classes), Variance: 1}
	}
	var weight mat.Dense
	weight.Mul(s.Axes, m.HeadWeight)
	s.trial = asMatrices(&weight)
	if s.Centre != nil {
		s.centred = asMatrices(s.CentreWeight)
	}
	var gram mat.SymDense
	gram.SymOuterK(1, &weight)
	ridge := 1e-6*gram.Trace() + 1e-100 // scores sum to zero, so it is singular
	for k := range classes {
		gram.SetSym(k, k, gram.At(k, k)+ridge)
	}
	geometry.Pow(&gram, &gram, -1)
	s.lift.Mul(&gram, &weight)
	return s
}

func (a *anchored) Step(t Trial) (Decision, error) {
	if err := a.head.check(t.Feature); err != nil {
		return Decision{}, err
	}
	// The centre moves a part α of the way to the trial, and every score back by as much.
	score := make([]float64, len(a.rest))
	if a.centre.count > 0 {
		score = a.score(t.Feature, a.trial)
	}
	a.centre.update(t.Feature, a.settings.CentreRate)
	alpha := max(1/float64(a.centre.count), a.settings.CentreRate)
	a.belief.observe(score, alpha, a.settings.CentreRate)
	floats.AddScaled(a.rest, -alpha, score)

	shift, share := a.belief.conclude(a.readAnchors(t.Rest))
	a.setBias(shift)
	a.buffer.Push(t.Feature)
	d := a.head.decide(t.Feature, &a.centre.Spectrum, a.bias)
	d.Share = share
	return d, nil
}

// score returns the scores of c under heads, around the running centre.
func (a *anchored) score(c *mat.SymDense, heads []*mat.SymDense) []float64 {
	score := make([]float64, len(heads))
	a.head.single.Push(c)
	a.head.single.Scores(score, heads, &a.centre.Spectrum, a.head.identity)
	return score
}

// readAnchors takes in a rest, unless it is missing or unusable, and returns
// where each anchor puts the midpoint of the classes.
func (a *anchored) readAnchors(rest *mat.SymDense) (readings []estimate) {
	weight := func() float64 { return max(1/float64(a.rests), a.settings.CentreRate) }
	if a.head.check(rest) == nil {
		a.rests++
		blend(a.rest, a.score(rest, a.trial), weight())
	}
	if a.rests > 0 {
		mean := floats.SubTo(make([]float64, len(a.rest)), a.rest, a.Rest.Mean)
		readings = append(readings, estimate{mean, a.Rest.Variance + restNoise*weight()})
	}
	if a.Centre != nil {
		mean := a.score(a.source, a.centred)
		floats.Sub(mean, a.Centre.Mean)
		readings = append(readings, estimate{mean, a.Centre.Variance})
	}
	return readings
}

// setBias makes Φ the matrix nearest to I that adds shift to the scores, to first order.
func (a *anchored) setBias(shift []float64) {
	var log mat.VecDense
	log.MulVec(a.lift.T(), mat.NewVecDense(len(shift), shift))
	if norm := log.Norm(2); norm > maxLogBias {
		log.ScaleVec(maxLogBias/norm, &log)
	}
	var phi mat.SymDense
	geometry.FromUpper(&phi, log.RawVector().Data)
	geometry.Exp(&phi, &phi)
	a.bias.FactorizeSPD(&phi)
}

func (a *anchored) Tune(s Settings) {
	if s.Validate() == nil {
		a.settings = s
		a.buffer.SetLimit(s.Buffer)
	}
}

// ResetBias forgets what the scores have shown. The anchors stay.
func (a *anchored) ResetBias() { a.belief, a.bias = newBelief(a.Classes), a.head.identity.Clone() }

func (a *anchored) Clone() Adapter {
	c := *a
	c.head, c.centre, c.belief = a.head.clone(), a.centre.clone(), a.belief.clone()
	c.rest, c.bias, c.buffer = slices.Clone(a.rest), a.bias.Clone(), a.buffer.Clone()
	return &c
}

func (a *anchored) Buffer() (before, after [][]float64) {
	return (&bias{spectrum: a.bias}).compare(&a.head, a.buffer, &a.centre.Spectrum)
}

// asMatrices undoes upper for each row of weight.
func asMatrices(weight *mat.Dense) []*mat.SymDense {
	rows := make([]*mat.SymDense, weight.RawMatrix().Rows)
	for k := range rows {
		rows[k] = new(mat.SymDense)
		geometry.FromUpper(rows[k], weight.RawRowView(k))
	}
	return rows
}
