// Package personal calibrates a model to one person from their labelled sittings.
//
// The person's own head is a ridge regression on the tangent vectors of their
// trials, each sitting re-centred on its class-balanced centre. It is blended
// with the source model's head, and cross-validation weighs the blends. The
// result is an ordinary model, which adapts to a later sitting without labels.
// Nothing in it is random. docs/calibration.md has the reasoning.
package personal

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/geometry"
	"github.com/ospdim/ospdim/model"
	"github.com/ospdim/ospdim/model/internal/domainstats"
)

// LeastTrials of each class are needed, so that a fold within a fold keeps two.
const LeastTrials = 4

// Trial is a labelled trial as the model from Start sees it.
type Trial struct {
	Feature, Rest *mat.SymDense // Rest may be nil
	Label         int
	Sitting, Run  int // each counts up in the order of recording; runs count within a sitting
}

// Result is a personal model and what cross-validation found.
type Result struct {
	Model *model.Model
	// HeldOut has each trial's scores, one for each class, from a calibration that
	// was repeated without its fold, the weighing included. Source has the source
	// model's logits, −Inf for the classes that it lacks; it is nil without one.
	// Both are taken around the class-balanced centre of the trial's sitting.
	HeldOut, Source *mat.Dense
	Folds           int
	Apart           string  // what the folds keep apart: "sittings", "runs", "blocks" or "stretches"
	SourceShare     float64 // of the blend, from 0 to 1
	// Blocks counts each class's blocks of trials, or is nil if the classes were
	// mixed. Where it is not nil, held-out stretches share their blocks with the
	// trials that were learnt from, and HeldOut may show nothing but drift.
	Blocks []int
}

// Fit calibrates start, which comes from Start and is not changed. The trials
// are in the order of recording.
func Fit(ctx context.Context, start *model.Model, trials []Trial) (*Result, error) {
	if err := check(start, trials); err != nil {
		return nil, err
	}
	d, err := newDesign(ctx, start, trials)
	if err != nil {
		return nil, err
	}
	all := make([]int, len(trials))
	for i := range all {
		all[i] = i
	}
	folds, apart := d.split(all)
	r := &Result{HeldOut: mat.NewDense(len(trials), d.classes, nil), Source: d.sourceLogits(), Folds: len(folds), Apart: apart}
	if d.cueBlocks != nil {
		r.Blocks = d.counts(d.observations(all))
	}
	for _, f := range folds {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		setRows(r.HeldOut, f.held, d.score(d.weigh(f.kept), f.held))
	}
	final := d.weigh(all)
	r.SourceShare = final.sourceShare

	m := *start
	spread := measure(r.HeldOut, d.labels, d.weights(all), d.effectiveCount(d.observations(all)))
	m.HeadWeight, m.HeadBias = d.head(final, spread.logitScale)
	var earlier []*mat.SymDense
	if start.Personal != nil && start.Centre != nil {
		earlier = append(earlier, start.Centre)
	}
	anchor(&m, spread, earlier, d.sittings)
	domainstats.SetTemperature(&m, spread.variance, "the person's held-out trials")

	features := make([]*mat.SymDense, len(trials))
	for i, t := range trials {
		features[i] = t.Feature
	}
	m.Personal = model.NewPersonal(start.Personal, len(d.sittings), features)
	m.Personal.Patterns = d.patterns(&m, d.score(final, all), d.weights(all))
	r.Model = &m
	return r, nil
}

func check(start *model.Model, trials []Trial) error {
	if len(start.Classes) < 2 {
		return errors.New("a calibration needs at least two classes")
	}
	counts := make([]int, len(start.Classes))
	for i, t := range trials {
		if t.Label < 0 || t.Label >= len(counts) {
			return fmt.Errorf("trial %d has the label %d, outside 0 to %d", i, t.Label, len(counts)-1)
		}
		if err := geometry.Check(t.Feature, start.Dim()); err != nil {
			return fmt.Errorf("trial %d: %w", i, err)
		}
		counts[t.Label]++
	}
	if n := slices.Min(counts); n < LeastTrials {
		return fmt.Errorf("%s has %d trials, and each class needs %d", start.Classes[slices.Index(counts, n)], n, LeastTrials)
	}
	return nil
}

// patterns returns, for each class, how each channel's power goes with the
// class's score, in dB for one standard deviation of the score. Unlike the
// head's weights, such a pattern shows where the information comes from (Haufe
// et al., NeuroImage 87, 2014).
func (d *design) patterns(m *model.Model, scores *mat.Dense, weights []float64) *mat.Dense {
	const decibels = 10 / math.Ln10
	patterns := mat.NewDense(d.classes, m.ChannelCount(), nil)
	for k := range d.classes {
		score := scores.ColView(k)
		var weighted, covariance mat.VecDense
		weighted.MulElemVec(score, mat.NewVecDense(len(weights), weights))
		covariance.MulVec(d.tangents.T(), &weighted)
		covariance.ScaleVec(decibels/math.Sqrt(max(mat.Dot(score, &weighted), tiny)), &covariance)
		var change mat.SymDense
		geometry.FromUpper(&change, covariance.RawVector().Data)
		patterns.SetRow(k, m.OnChannels(&change))
	}
	return patterns
}
