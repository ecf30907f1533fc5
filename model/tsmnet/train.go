// Package tsmnet trains TSMNet (Kobler, Hirayama, Zhao and Kawanabe, NeurIPS
// 2022) end to end, with domain-specific batch normalisation on the SPD manifold.
//
// The network is linear up to the covariance, so it is trained on the low bins
// of each trial's spectrum, which is all that is kept in memory. Those give the
// covariance of package model but for the trial's first and last few samples.
// One seed gives one model, on any number of cores.
package tsmnet

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/internal/option"
	"github.com/ospdim/ospdim/model"
	"github.com/ospdim/ospdim/model/internal/domainstats"
)

// DefaultEpochs is the length of the paper's training.
const DefaultEpochs = 50

// Options adjusts training; the zero value is the default.
type Options struct {
	Seed   uint64
	Epochs int
	// Progress, if set, is called after each epoch. Its loss is the
	// class-balanced cross-entropy of the validation split.
	Progress func(epoch, epochs int, loss float64)
}

// Train fits a model to the sources' signals, which were made as p says, and
// keeps the epoch with the least validation loss. It reads the sources twice.
// The caller names the result's channels.
func Train(ctx context.Context, sources []model.Source, classes []string, p model.Preprocessing, o Options) (*model.Model, error) {
	t, err := newTrainer(ctx, sources, len(classes), p, o.Seed)
	if err != nil {
		return nil, err
	}
	epochs := cmp.Or(o.Epochs, DefaultEpochs)
	best, least := t.weights(), math.Inf(1)
	for epoch := range epochs {
		loss, err := t.epoch(ctx, momentum(epoch, epochs))
		if err != nil {
			return nil, err
		}
		if loss <= least {
			least = loss
			copy(best.all, t.network.weights.all)
		}
		if o.Progress != nil {
			o.Progress(epoch+1, epochs, loss)
		}
	}
	if math.IsInf(least, 1) {
		return nil, notFinite("loss")
	}
	m := t.frozen(best)
	m.Classes, m.Preprocessing = classes, p
	domains, err := domainstats.Compute(ctx, m, sources)
	if err != nil {
		return nil, err
	}
	// Adaptation has no variance term, so that of a typical source goes into the head.
	m.HeadWeight.Scale(best.scale[0]/math.Sqrt(medianVariance(domains)+varianceEpsilon), m.HeadWeight)
	domainstats.Anchor(m, domains)
	domainstats.Temper(m, domains)
	return m, nil
}

func notFinite(what string) error {
	return option.Errorf("training met a %s that is not finite; check the recordings' unit and set %v", what, option.Name("reject"))
}

// momentum falls from 1 to 0.2 over the first four fifths of the epochs, on the
// curve of the TSMNet paper.
func momentum(epoch, epochs int) float64 {
	const last = 0.2
	done := min(1, float64(epoch)/max(1, 0.8*float64(epochs)-1))
	return min(1, 1+last-math.Pow(last, 1-done))
}

func medianVariance(domains []domainstats.Domain) float64 {
	variances := make([]float64, len(domains))
	for i, d := range domains {
		for _, v := range d.Tangents {
			variances[i] += floats.Dot(v, v) / float64(len(d.Tangents))
		}
	}
	slices.Sort(variances)
	return (variances[(len(domains)-1)/2] + variances[len(domains)/2]) / 2
}

type trainer struct {
	shape
	network *network[float32]
	batches *batches
	adam    adam
}

func newTrainer(ctx context.Context, sources []model.Source, classes int, p model.Preprocessing, seed uint64) (*trainer, error) {
	if !(p.Rate > 0 && p.High > 0 && p.To > p.From) {
		return nil, errors.New("a TSMNet needs the trials' rate, band and window")
	}
	channels, err := domainstats.ChannelCount(sources)
	if err != nil {
		return nil, err
	}
	band, sittings := bandFor(p), make([][]trial, len(sources))
	err = domainstats.ForEach(ctx, sources, classes, func(i int, d model.Domain) (err error) {
		sittings[i], err = band.trials(d, channels)
		return err
	})
	if err != nil {
		return nil, err
	}
	s, rng := shapeFor(channels, classes), rand.New(rand.NewPCG(seed, 0))
	b := newBatches(rng, slices.DeleteFunc(sittings, func(trials []trial) bool { return trials == nil }), classes)
	network := newNetwork[float32](s, band, s.initial(rng), b.groups*b.perClass*classes)
	return &trainer{s, network, b, adam{shape: s, first: s.weights(), second: s.weights()}}, nil
}

// epoch trains for one epoch and returns the validation loss, which is 0 if
// there are too few trials to hold any out.
func (t *trainer) epoch(ctx context.Context, momentum float64) (float64, error) {
	n := t.network
	defer n.front.team.hire()()
	for range t.batches.steps {
		if err := ctx.Err(); err != nil {
			return 0, err
		}
		n.pass(t.batches.next(), momentum)
		if sum := floats.Sum(n.grad.all); math.IsNaN(sum - sum) {
			return 0, notFinite("gradient")
		}
		t.adam.step(&n.weights, &n.grad)
	}
	loss := 0.0
	seen := slices.DeleteFunc(slices.Clone(t.batches.validation), func(g group) bool { return g.running.root == nil })
	for groups := range slices.Chunk(seen, t.batches.groups) {
		loss += n.pass(groups, 0)
	}
	return loss, nil
}

func (s shape) frozen(w weights) *model.Model {
	temporal := mat.NewDense(filters, taps, w.temporal)
	spatial := mat.NewDense(s.spatials, filters*s.channels, w.spatial)
	bimap := mat.DenseCopyOf(mat.NewDense(s.dim, s.spatials, w.bimap).T())
	return &model.Model{
		Arch: model.TSMNet, Filters: model.NewFilters(temporal, spatial, bimap),
		HeadWeight: mat.NewDense(s.classes, len(w.head)/s.classes, w.head), HeadBias: w.bias,
	}
}
