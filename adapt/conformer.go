package adapt

import (
	"errors"

	"github.com/ospdim/ospdim/internal/option"
	"github.com/ospdim/ospdim/model"
	"github.com/ospdim/ospdim/model/conformer"
)

// frozenNetwork is EEGConformer, the paper's baseline without geometry or adaptation.
type frozenNetwork struct {
	unbiased
	network *conformer.Network
}

func newConformer(m *model.Model, _ Settings, _ Hindsight, _ *Cache) (Adapter, error) {
	if m.Network == nil {
		return nil, option.Errorf("the model has no Conformer; train one with %v", option.Try("arch", model.Conformer))
	}
	return frozenNetwork{network: m.Network}, nil
}

func (f frozenNetwork) Step(t Trial) (Decision, error) {
	if t.Signal == nil {
		return Decision{}, errors.New("the Conformer needs a trial's signal, not its covariance")
	}
	p, err := f.network.Probabilities(t.Signal)
	return Decision{Probabilities: p}, err
}

func (f frozenNetwork) Clone() Adapter { return f }
