// Package cone is the paper's simulation on 2 × 2 SPD matrices, which form a
// cone in three dimensions and so can be drawn.
//
// A tangent model is trained on balanced source domains
// and meets imbalanced target domains, through the same adapters as real data.
package cone

import (
	"context"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/adapt"
	"github.com/ospdim/ospdim/geometry"
	"github.com/ospdim/ospdim/internal/twobytwo"
	"github.com/ospdim/ospdim/model"
	"github.com/ospdim/ospdim/model/tangent"
	"github.com/ospdim/ospdim/replay"
)

const sources = 5 // domains that the model is trained on

// Options describe the target domains and how they are adapted to.
type Options struct {
	Targets int
	Ratio   float64
	Seed    uint64
	Adapt   adapt.Settings
}

// Target is what became of one target domain.
type Target struct {
	Accuracy map[string]float64 // balanced, by method
	Stages   [3]Stage           // raw, RCT, OSPDIM
}

// Stage is a source domain and a target domain, as they are or as a method maps them.
type Stage struct {
	Source, Target model.Domain
}

// methods are those that Run scores, in a report's order: all that take covariances.
var methods = func() (names []string) {
	for _, m := range slices.SortedFunc(slices.Values(adapt.Methods()), func(a, b adapt.Method) int { return a.Rank - b.Rank }) {
		if !m.Signal {
			names = append(names, m.Name)
		}
	}
	return names
}()

func domain(random *rand.Rand) (d model.Domain) {
	d.Covariances, d.Labels = twobytwo.Domain(random)
	return d
}

// train returns the source model, and the first of its domains.
func train(ctx context.Context, random *rand.Rand) (*model.Model, model.Domain, error) {
	domains := make([]model.Domain, sources)
	for i := range domains {
		domains[i] = domain(random)
	}
	m, err := tangent.Train(ctx, model.Sources(domains...), []string{"1", "2"}, tangent.Options{})
	return m, domains[0], err
}

// Run plays each target domain with every method. The classes take turns as the majority.
func Run(ctx context.Context, o Options) ([]Target, error) {
	random := rand.New(rand.NewPCG(o.Seed, 0))
	m, source, err := train(ctx, random)
	if err != nil {
		return nil, err
	}
	centred := mapped(source, centroid(source.Covariances), geometry.Identity(2))
	targets := make([]Target, o.Targets)
	for i := range targets {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		whole := domain(random)
		stream := thin(whole, o.Ratio, i%2, random.Uint64())
		t := &targets[i]
		t.Accuracy = map[string]float64{}
		for _, method := range methods {
			a, err := adapt.New(method, m, o.Adapt, adapt.Hindsight{Stream: stream.Covariances, Sitting: whole.Covariances})
			if err != nil {
				return nil, err
			}
			if t.Accuracy[method], err = play(a, stream); err != nil {
				return nil, err
			}
			if method == adapt.OSPDIM { // whose running centre is also RCT's
				centre, bias := a.(mapper).Mapping()
				t.Stages = [3]Stage{
					{source, stream},
					{centred, mapped(stream, centre, geometry.Identity(2))},
					{centred, mapped(stream, centre, bias)},
				}
			}
		}
	}
	return targets, nil
}

type mapper interface {
	Mapping() (centre, bias *mat.SymDense)
}

func thin(d model.Domain, ratio float64, majority int, seed uint64) (stream model.Domain) {
	playlist := replay.NewPlaylist(d.Labels, 2, func(int) bool { return false }, replay.Shuffled, majority, seed)
	for _, i := range playlist.Order() {
		if playlist.Keeps(i, ratio, majority) {
			stream.Labels, stream.Covariances = append(stream.Labels, d.Labels[i]), append(stream.Covariances, d.Covariances[i])
		}
	}
	return stream
}

// play returns the balanced accuracy of a on a stream with both classes.
func play(a adapt.Adapter, stream model.Domain) (float64, error) {
	var right, seen [2]float64
	for i, c := range stream.Covariances {
		d, err := a.Step(adapt.Trial{Feature: c})
		if err != nil {
			return 0, err
		}
		label := stream.Labels[i]
		seen[label]++
		if slices.Index(d.Probabilities, slices.Max(d.Probabilities)) == label {
			right[label]++
		}
	}
	return (right[0]/seen[0] + right[1]/seen[1]) / 2, nil
}

// mapped applies C ↦ Φ^½ C̄^-½ C C̄^-½ Φ^½ to a domain.
func mapped(d model.Domain, centre, bias *mat.SymDense) model.Domain {
	var root mat.SymDense
	geometry.Sqrt(&root, bias)
	out := model.Domain{Labels: d.Labels}
	for _, c := range d.Covariances {
		moved := new(mat.SymDense)
		geometry.Recentre(moved, c, centre)
		geometry.Congruence(moved, &root, moved)
		out.Covariances = append(out.Covariances, moved)
	}
	return out
}

func centroid(set []*mat.SymDense) *mat.SymDense {
	mean := new(mat.SymDense)
	geometry.Mean(mean, set)
	return mean
}

func class(d model.Domain, label int) (set []*mat.SymDense) {
	for i, c := range d.Covariances {
		if d.Labels[i] == label {
			set = append(set, c)
		}
	}
	return set
}

// gap is the distance from a class's centroid in the source to its centroid in
// the target, averaged over the classes.
func (s Stage) gap() (gap float64) {
	for label := range 2 {
		gap += geometry.Distance(centroid(class(s.Source, label)), centroid(class(s.Target, label))) / 2
	}
	return gap
}
