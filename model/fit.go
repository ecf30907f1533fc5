package model

import (
	"fmt"

	"github.com/ospdim/ospdim/internal/option"
	"github.com/ospdim/ospdim/replay"
)

// CheckInput returns an error unless the model can decode an input of
// covariances, or else of signals, that has so many EEG channels. Channels that
// the model names are matched when the input is cut.
func (m *Model) CheckInput(covariances bool, channels int) error {
	other := option.Name("model")
	switch {
	case covariances && !m.TakesCovariances():
		return option.Errorf("it holds covariances, but the model %s takes signals; make one for covariances with `ospdim train`, and give it with %v", m.Name, other)
	case !covariances && !m.TakesSignal():
		return option.Errorf("it holds signals, but the model %s was trained on ready-made covariances; leave %v out, or train one on signals", m.Name, other)
	case len(m.Channels) == 0 && channels != m.ChannelCount():
		return option.Errorf("it has %d channels, but the model %s takes %d and does not name them; give a model for these data, or leave columns out with - in %v",
			channels, m.Name, m.ChannelCount(), option.Name("channels"))
	}
	return nil
}

// Cut checks that the model can decode a recording, and cuts it into the
// model's channels and classes. p is usually m.Spec().Preprocessing.
func (m *Model) Cut(in *replay.Input, p replay.Preprocessing) (*replay.Sitting, error) {
	if err := m.CheckInput(in.Covariances(), len(in.Channels())+len(in.Flat())); err != nil {
		return nil, fmt.Errorf("%s: %w", in.Headers()[0].Path, err)
	}
	spec := m.Spec()
	spec.Preprocessing = p
	s, err := in.Cut(spec)
	if err == nil && len(s.Channels()) != m.ChannelCount() { // bad channels were left out
		return nil, fmt.Errorf("%s: %w", in.Headers()[0].Path, m.CheckInput(in.Covariances(), len(s.Channels())))
	}
	return s, err
}
