package engine

import (
	"github.com/ospdim/ospdim/adapt"
	"github.com/ospdim/ospdim/model"
	"github.com/ospdim/ospdim/replay"
)

// observation is a trial as the model sees it. Only the embedded Trial goes to an adapter.
type observation struct {
	adapt.Trial
	label    int
	rejected string
	cause    replay.Cause
	channel  string
	flat     []string
	power    []float64
	network  []float64 // the network's probabilities, where the signal is no longer at hand
}

// observe turns a trial into features. One that has none is rejected.
func observe(m *model.Model, t replay.Trial) observation {
	o := observation{label: t.Label, rejected: t.Rejected, cause: t.Cause, channel: t.Channel, flat: t.Flat}
	var err error
	switch {
	case t.Rejected != "":
	case t.Covariance != nil:
		o.Feature, err = m.FeatureOfCovariance(t.Covariance)
		for i := range t.Covariance.SymmetricDim() {
			o.power = append(o.power, t.Covariance.At(i, i))
		}
	default:
		o.Feature, err = m.Feature(t.Signal)
		if t.Rest != nil {
			o.Rest, _ = m.Feature(t.Rest) // a trial can do without its rest
		}
		if m.Network != nil {
			o.Signal = t.Signal
		}
	}
	if err != nil {
		return observation{label: t.Label, rejected: err.Error(), flat: t.Flat}
	}
	return o
}

// bytes is roughly the memory that o holds.
func (o observation) bytes() int {
	n := 32
	if o.Feature != nil {
		n += 2 * len(o.Feature.RawSymmetric().Data)
	}
	if o.Signal != nil {
		n += len(o.Signal.RawMatrix().Data)
	}
	return 8 * n
}
