package personal

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/model"
	"github.com/ospdim/ospdim/model/internal/domainstats"
)

const (
	// How far a person's centre, and their rest around it, move between sittings,
	// until their own sittings say otherwise: variances in units of a trial's
	// within its class. Each is worth priorSittings sittings.
	centreDrift, restDrift = 0.25, 0.15
	priorSittings          = 2
	restNoise              = 2 // the variance of one rest, which is shorter than a trial

	// The distance between two classes, in standard deviations, is estimated with
	// a prior that is worth priorTrials trials, and is never taken for less than leastGap.
	priorGap, priorTrials, leastGap = 1.0, 10, 0.4
)

// spread is how the held-out logits lie.
type spread struct {
	logitScale float64       // turns the blend's scores into logits
	means      *mat.Dense    // classes × classes; row k is the mean of class k
	noise      *mat.SymDense // the covariance within a class
	variance   float64       // of a logit over all trials
}

// measure finds the spread from held-out scores. Those of the trials that a head
// was fitted to would overstate the gap between the classes. They are worth so
// many independent observations.
func measure(scores *mat.Dense, labels []int, weights []float64, observations float64) spread {
	_, classes := scores.Dims()
	s := spread{means: mat.NewDense(classes, classes, nil), noise: mat.NewSymDense(classes, nil)}
	for i, label := range labels {
		floats.AddScaled(s.means.RawRowView(label), float64(classes)*weights[i], scores.RawRowView(i))
	}
	count := 1 / floats.Dot(weights, weights)
	residual := mat.NewVecDense(classes, nil)
	for i, label := range labels {
		residual.SubVec(scores.RowView(i), s.means.RowView(label))
		s.noise.SymRankOne(s.noise, weights[i]*count/(count-float64(classes)), residual)
	}
	domainstats.RemoveMean(s.means)

	// The means are near slope · target, and the noise near σ² in each direction.
	// Under that model the logits are slope/σ² times the scores.
	directions, trust := float64(classes-1), observations/(observations+priorTrials)
	sigma := math.Sqrt(max(s.noise.Trace()/directions, 1e-4))
	measured := s.means.Trace() / directions
	slope := max(trust*measured+(1-trust)*priorGap*sigma/math.Sqrt2, leastGap*sigma/math.Sqrt2)
	s.logitScale = slope / (sigma * sigma)
	s.means.Apply(func(label, k int, v float64) float64 {
		t := target(label, k, classes)
		return s.logitScale * (slope*t + trust*(v-measured*t))
	}, s.means)
	for j := range classes {
		for k := j; k < classes; k++ {
			s.noise.SetSym(j, k, s.logitScale*s.logitScale*(trust*s.noise.At(j, k)+(1-trust)*sigma*sigma*target(j, k, classes)))
		}
	}
	s.variance = (s.noise.Trace() + math.Pow(s.means.Norm(2), 2)/float64(classes)) / float64(classes)
	return s
}

// anchor gives m, whose head is final, the person's centre and the anchors of the
// method anchored. earlier has the centres of sittings whose trials are not at hand.
func anchor(m *model.Model, s spread, earlier []*mat.SymDense, sittings []sitting) {
	centres := slices.Clone(earlier)
	for _, one := range sittings {
		centres = append(centres, one.centre)
	}
	m.Centre = mean(m, centres)
	axes := domainstats.Whitener(s.noise)
	m.Anchors = &model.Anchors{Axes: axes, Classes: product(s.means, false, axes, true)}
	weight := product(axes, false, m.HeadWeight, false)

	var positions, rests [][]float64
	for _, centre := range centres {
		positions = append(positions, domainstats.Tangents(centre, m.Centre)...)
	}
	m.Anchors.Centre = drift(weight, positions, centreDrift)
	noise := 0.0
	for _, one := range sittings {
		if one.rest != nil {
			rests = append(rests, domainstats.Tangents(one.centre, one.rest)...)
			noise += restNoise / float64(one.rests)
		}
	}
	if rests != nil {
		m.Anchors.Rest = drift(weight, rests, restDrift+noise/float64(len(rests)))
	}
}

// drift returns the anchor whose positions, one for each sitting, are these
// tangent vectors. Its variance is that of its miss in a new sitting.
func drift(weight *mat.Dense, positions [][]float64, prior float64) *model.Anchor {
	scores := product(mat.NewDense(len(positions), len(positions[0]), slices.Concat(positions...)), false, weight, true)
	centre := domainstats.RemoveMean(scores)
	n, squares := float64(len(positions)), math.Pow(scores.Norm(2), 2)/float64(len(centre)-1)
	variance := (priorSittings*prior + squares) / (priorSittings + n - 1)
	return &model.Anchor{Weight: weight, Mean: centre, Variance: variance * (1 + 1/n)}
}
