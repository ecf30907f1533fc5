package adapt

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/geometry"
	"github.com/ospdim/ospdim/model"
)

const (
	// anchorScale times an anchor's variance is the squared scale of the Student's t
	// that has this variance: most people lie nearer, and a few much further.
	anchorScale = (anchorFreedom - 2) / anchorFreedom
	restNoise   = 3  // variance of one rest's score about the sitting's mean
	maxLogBias  = 10 // keeps Φ finite on any input
)

// anchored re-centres online, estimates how far the centre has shifted towards
// the commoner class, and sets the bias that undoes the shift. Its evidence is
// the distribution of the scores so far, and two anchors that no class moves: the
// rest before each cue, and the source centre. Until these make imbalance likelier
// than balance, it keeps to the running centre. docs/anchored.md has the reasoning.
//
// Scores (see model.Anchors) are taken around the running centre, so every score
// that is remembered moves with it.
type anchored struct {
	*scoreSpace
	settings     Settings
	head         head
	centre, rest runningCentre
	posterior    posterior
	bias         *geometry.Spectrum
	buffer       *geometry.Batch // only shown
}

// scoreSpace is the part of anchored that comes from the model and never changes.
type scoreSpace struct {
	classMeans               *mat.Dense
	weights                  []*mat.SymDense // they score a trial
	pseudoInverse            *mat.Dense      // the least upper(log Φ) that adds δ to every score is pseudoInverseᵀ δ
	sourceCentre             *mat.SymDense
	sourceAnchor, restAnchor *anchor // the first is nil if the model has none
}

// anchor is a model.Anchor with its weights as matrices.
type anchor struct {
	weights []*mat.SymDense
	estimate
}

func newAnchored(m *model.Model, s Settings, _ Hindsight, cache *Cache) (Adapter, error) {
	a := &anchored{scoreSpace: newScoreSpace(m), settings: s, head: newHead(m), buffer: geometry.NewBatch(m.Dim(), s.Buffer)}
	a.centre.cache, a.rest.cache = cache, cache
	a.ResetBias()
	return a, nil
}

func newScoreSpace(m *model.Model) *scoreSpace {
	classes := len(m.HeadBias)
	known := m.Anchors
	if known == nil { // the classes are taken to be alike, and a difference of logits to have unit variance
		axes := mat.DenseCopyOf(geometry.Identity(classes))
		axes.Apply(func(_, _ int, v float64) float64 { return math.Sqrt2 * (v - 1/float64(classes)) }, axes)
		known = &model.Anchors{Axes: axes, Classes: axes}
	}
	var weight mat.Dense
	weight.Mul(known.Axes, m.HeadWeight)
	s := &scoreSpace{
		classMeans: known.Classes, weights: asMatrices(&weight), pseudoInverse: new(mat.Dense),
		sourceCentre: m.Centre, sourceAnchor: newAnchor(known.Centre), restAnchor: newAnchor(known.Rest),
	}
	if s.restAnchor == nil { // rest is taken to look like no class in particular
		s.restAnchor = newAnchor(&model.Anchor{Weight: &weight, Mean: make([]float64, classes), Variance: 1})
	}
	var gram mat.SymDense
	gram.SymOuterK(1, &weight)
	ridge := 1e-6*gram.Trace() + 1e-100 // scores sum to zero, so it is singular
	for k := range classes {
		gram.SetSym(k, k, gram.At(k, k)+ridge)
	}
	geometry.Pow(&gram, &gram, -1)
	s.pseudoInverse.Mul(&gram, &weight)
	return s
}

func newAnchor(a *model.Anchor) *anchor {
	if a == nil {
		return nil
	}
	return &anchor{asMatrices(a.Weight), estimate{a.Mean, anchorScale * a.Variance}}
}

func (a *anchored) Step(t Trial) (Decision, error) {
	if err := a.head.check(t.Feature); err != nil {
		return Decision{}, err
	}
	rate := a.settings.CentreRate
	score := make([]float64, len(a.weights))
	if a.centre.count > 0 {
		score = a.score(t.Feature, a.weights)
	}
	a.centre.update(t.Feature, rate)
	a.posterior.observe(score, a.centre.weight(rate), rate)
	if a.head.check(t.Rest) == nil { // a trial can do without its rest
		a.rest.update(t.Rest, rate)
	}
	shift, share := a.posterior.correction(a.readAnchors())
	a.setBias(shift)
	a.buffer.Push(t.Feature)
	d := a.head.decide(t.Feature, &a.centre.Spectrum, a.bias)
	d.Share = share
	return d, nil
}

// score returns the scores of c under weights, around the running centre.
func (a *anchored) score(c *mat.SymDense, weights []*mat.SymDense) []float64 {
	score := make([]float64, len(weights))
	a.head.single.Push(c)
	a.head.single.Scores(score, weights, &a.centre.Spectrum, a.head.identity)
	return score
}

// readAnchors returns where each anchor puts the midpoint of the classes.
func (a *anchored) readAnchors() (readings []reading) {
	read := func(from *anchor, c *mat.SymDense, noise, lost float64) {
		midpoint := a.score(c, from.weights)
		floats.Sub(midpoint, from.mean)
		readings = append(readings, reading{estimate{midpoint, from.variance + noise}, lost})
	}
	if a.rest.count > 0 {
		var mean mat.SymDense
		a.rest.MatrixTo(&mean)
		read(a.restAnchor, &mean, restNoise*a.rest.weight(a.settings.CentreRate), 0)
	}
	if a.sourceAnchor != nil {
		read(a.sourceAnchor, a.sourceCentre, 0, lostPrior)
	}
	return readings
}

// setBias makes Φ the matrix nearest to I that adds shift to the scores, to first order.
func (a *anchored) setBias(shift []float64) {
	var log mat.VecDense
	log.MulVec(a.pseudoInverse.T(), mat.NewVecDense(len(shift), shift))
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
func (a *anchored) ResetBias() {
	a.posterior, a.bias = newPosterior(a.classMeans), a.head.identity.Clone()
}

func (a *anchored) Clone() Adapter {
	c := *a
	c.head, c.centre, c.rest = a.head.clone(), a.centre.clone(), a.rest.clone()
	c.posterior, c.bias, c.buffer = a.posterior.clone(), a.bias.Clone(), a.buffer.Clone()
	return &c
}

func (a *anchored) Buffer() (before, after [][]float64) {
	return a.head.compare(a.buffer, &a.centre.Spectrum, a.bias)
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
