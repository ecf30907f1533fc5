package adapt

import (
	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/geometry"
	"github.com/ospdim/ospdim/model"
)

const spdimSteps = 50

// spdim is the offline method of Li, Kawanabe and Kobler: the centre of the
// whole stream, and a bias learnt from all of it before any trial is decided.
type spdim struct {
	settings Settings
	head     head
	centre   *geometry.Spectrum
	stream   []*mat.SymDense
	bias     *bias
	fitted   bool // the bias belongs to the present settings
}

func newSPDIM(m *model.Model, s Settings, h Hindsight, cache *Cache) (Adapter, error) {
	offline, err := centredOn(m, h.Stream, cache)
	if err != nil {
		return nil, err
	}
	return &spdim{settings: s, head: offline.head, centre: offline.centre, stream: h.Stream, bias: newBias(&offline.head)}, nil
}

// Step reports the losses of a fit with the first trial that uses it.
func (s *spdim) Step(t Trial) (Decision, error) {
	if err := s.head.check(t.Feature); err != nil {
		return Decision{}, err
	}
	var losses []Loss
	if !s.fitted {
		s.ResetBias()
		batch := geometry.BatchOf(s.stream)
		for range spdimSteps {
			losses = append(losses, s.bias.descend(&s.head, batch, s.centre, s.settings))
		}
	}
	d := s.head.decide(t.Feature, s.centre, s.bias.spectrum)
	d.Loss = losses
	return d, nil
}

// Tune has the bias fitted afresh if a setting that it depends on has changed.
func (s *spdim) Tune(to Settings) {
	from := s.settings
	if to.Validate() == nil && (to.LR != from.LR || to.Temperature != from.Temperature || to.BiasFloor != from.BiasFloor) {
		s.settings, s.fitted = to, false
	}
}

// ResetBias leaves Φ = I until the settings change.
func (s *spdim) ResetBias() { s.bias, s.fitted = newBias(&s.head), true }

func (s *spdim) Clone() Adapter {
	c := *s
	c.head, c.bias = s.head.clone(), s.bias.clone()
	return &c
}

// Buffer is empty: to show the stream would be to show trials not yet played.
func (s *spdim) Buffer() (before, after [][]float64) { return nil, nil }
