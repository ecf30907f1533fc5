// Package domainstats reads the source domains and computes the statistics that
// every trainer needs of them: centres, tangent vectors and anchors.
package domainstats

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/geometry"
	"github.com/ospdim/ospdim/model"
)

// Domain is a source domain in the tangent space at its own centre.
type Domain struct {
	Labels   []int
	Tangents [][]float64 // upper(log(·)) of each re-centred feature

	subject string
	centre  *mat.SymDense
	rest    *mat.SymDense // the mean of the rests; nil if there are none, or it did not converge
}

// Compute is Recentre and then Pool.
func Compute(ctx context.Context, m *model.Model, sources []model.Source) ([]Domain, error) {
	domains, err := Recentre(ctx, m, sources)
	if err != nil {
		return nil, err
	}
	return Pool(m, domains, nil)
}

// Recentre passes the sources through m's front end and returns those that have
// trials. Of m's head, only the shape matters.
func Recentre(ctx context.Context, m *model.Model, sources []model.Source) ([]Domain, error) {
	domains := make([]Domain, len(sources))
	err := ForEach(ctx, sources, len(m.Classes), func(i int, d model.Domain) (err error) {
		domains[i], err = recentre(m, d)
		return err
	})
	return slices.DeleteFunc(domains, func(d Domain) bool { return d.centre == nil }), err
}

// Pool returns the domains less those of some subjects, and makes them m's
// sources: it sets m's centre and subjects.
func Pool(m *model.Model, domains []Domain, without []string) ([]Domain, error) {
	domains = slices.DeleteFunc(slices.Clone(domains), func(d Domain) bool { return slices.Contains(without, d.subject) })
	for class := range m.Classes {
		if !slices.ContainsFunc(domains, func(d Domain) bool { return slices.Contains(d.Labels, class) }) {
			return nil, model.EmptyClassError(class)
		}
	}
	var centres []*mat.SymDense
	for _, d := range domains {
		centres = append(centres, d.centre)
		if d.subject != "" && !m.TrainedOn(d.subject) {
			m.Subjects = append(m.Subjects, d.subject)
		}
	}
	m.Centre = new(mat.SymDense)
	if err := geometry.FrechetMean(m.Centre, centres); err != nil {
		return nil, fmt.Errorf("the centre of all sittings: %w", err)
	}
	return domains, nil
}

func recentre(m *model.Model, d model.Domain) (Domain, error) {
	features := make([]*mat.SymDense, len(d.Labels))
	for i := range features {
		var err error
		if len(d.Signals) > 0 {
			features[i], err = m.Feature(d.Signals[i])
		} else {
			features[i], err = m.FeatureOfCovariance(d.Covariances[i])
		}
		if err != nil {
			return Domain{}, err
		}
	}
	s := Domain{Labels: d.Labels, subject: d.Subject, centre: new(mat.SymDense)}
	if err := geometry.FrechetMean(s.centre, features); err != nil {
		return Domain{}, err
	}
	s.Tangents = Tangents(s.centre, features...)
	var rests []*mat.SymDense
	for _, x := range d.Rests {
		if x == nil {
			continue
		}
		if c, err := m.Feature(x); err == nil { // an unusable rest costs no trial
			rests = append(rests, c)
		}
	}
	if rest := new(mat.SymDense); len(rests) > 0 && geometry.FrechetMean(rest, rests) == nil {
		s.rest = rest
	}
	return s, nil
}

// Tangents returns upper(log(·)) of each matrix of set, re-centred on centre.
func Tangents(centre *mat.SymDense, set ...*mat.SymDense) (vectors [][]float64) {
	var whitener, log mat.SymDense
	geometry.InvSqrt(&whitener, centre)
	for _, c := range set {
		geometry.Congruence(&log, &whitener, c)
		geometry.Log(&log, &log)
		vectors = append(vectors, geometry.Upper(nil, &log))
	}
	return vectors
}

// ForEach reads the sources on all cores, and visits those that have trials. It is
// an error for a class to have no trial anywhere.
func ForEach(ctx context.Context, sources []model.Source, classes int, visit func(int, model.Domain) error) error {
	if classes < 2 {
		return errors.New("training needs at least two classes")
	}
	labels, errs := make([][]int, len(sources)), make([]error, len(sources))
	group, running := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i, source := range sources {
		group.Go(func() error {
			if running.Err() != nil {
				return ctx.Err()
			}
			d, err := source()
			if err == nil && len(d.Labels) > 0 {
				if err = check(d, classes); err == nil {
					err = visit(i, d)
				}
				if err != nil {
					err = fmt.Errorf("subject %s, sitting %s: %w", d.Subject, d.Session, err)
				}
			}
			labels[i], errs[i] = d.Labels, err
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return cmp.Or(append(errs, err)...) // the first in order, not in time
	}
	all := slices.Concat(labels...)
	for class := range classes {
		if !slices.Contains(all, class) {
			return model.EmptyClassError(class)
		}
	}
	return nil
}

func check(d model.Domain, classes int) error {
	if n := len(d.Signals) + len(d.Covariances); n != len(d.Labels) || len(d.Signals)*len(d.Covariances) > 0 {
		return fmt.Errorf("%d labels for %d signals and %d covariances", len(d.Labels), len(d.Signals), len(d.Covariances))
	}
	if slices.Min(d.Labels) < 0 || slices.Max(d.Labels) >= classes {
		return fmt.Errorf("a label is outside 0 to %d", classes-1)
	}
	return nil
}

// ChannelCount returns the number of channels of the first trial.
func ChannelCount(sources []model.Source) (int, error) {
	for _, source := range sources {
		switch d, err := source(); {
		case err != nil:
			return 0, err
		case len(d.Signals) > 0:
			return d.Signals[0].RawMatrix().Rows, nil
		case len(d.Covariances) > 0:
			return d.Covariances[0].SymmetricDim(), nil
		}
	}
	return 0, model.EmptyClassError(0)
}
