package adapt

import (
	"errors"
	"fmt"

	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/geometry"
	"github.com/ospdim/ospdim/model"
)

// usableResidual is how far from the true mean a centre may be: far less than trials are from each other.
const usableResidual = 0.1

// fixed decides around a centre that never moves, with Φ = I. The methods
// none, rct-offline and oracle differ only in which centre that is.
type fixed struct {
	unbiased
	head   head
	centre *geometry.Spectrum
}

// newNone keeps the source subjects' centre.
func newNone(m *model.Model, _ Settings, _ Hindsight, _ *Cache) (Adapter, error) {
	h := newHead(m)
	if m.Centre == nil {
		return &fixed{head: h, centre: h.identity}, nil
	}
	if err := geometry.Check(m.Centre, h.dim); err != nil {
		return nil, fmt.Errorf("unusable source centre: %w", err)
	}
	return &fixed{head: h, centre: factorize(m.Centre)}, nil
}

// newOfflineRCT centres on the whole stream.
func newOfflineRCT(m *model.Model, _ Settings, h Hindsight, cache *Cache) (Adapter, error) {
	return centredOn(m, h.Stream, cache)
}

// newOracle centres on the sitting before it was thinned: the ceiling for any
// method that only moves the centre.
func newOracle(m *model.Model, _ Settings, h Hindsight, cache *Cache) (Adapter, error) {
	return centredOn(m, h.Sitting, cache)
}

func centredOn(m *model.Model, features []*mat.SymDense, cache *Cache) (*fixed, error) {
	if len(features) == 0 {
		return nil, errors.New("it looks ahead, and there are no usable trials to look at")
	}
	h := newHead(m)
	centre, err := cache.mean(features, func() (*geometry.Spectrum, error) {
		for i, c := range features {
			if err := h.check(c); err != nil {
				return nil, fmt.Errorf("trial %d: %w", i, err)
			}
		}
		var mean mat.SymDense
		var short *geometry.ConvergenceError
		if err := geometry.FrechetMean(&mean, features); errors.As(err, &short) && !(short.Residual < usableResidual) {
			return nil, err
		}
		return factorize(&mean), nil
	})
	if err != nil {
		return nil, err
	}
	return &fixed{head: h, centre: centre}, nil
}

func (f *fixed) Step(t Trial) (Decision, error) {
	if err := f.head.check(t.Feature); err != nil {
		return Decision{}, err
	}
	return f.head.decide(t.Feature, f.centre, f.head.identity), nil
}

func (f *fixed) Clone() Adapter { return &fixed{head: f.head.clone(), centre: f.centre} }
