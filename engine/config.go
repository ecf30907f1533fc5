package engine

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/ospdim/ospdim/adapt"
	"github.com/ospdim/ospdim/model"
	"github.com/ospdim/ospdim/replay"
)

// Config describes a run. It needs Model, Settings and an input: Sittings,
// Live, or the Past of a live run.
type Config struct {
	Model         *model.Model
	Preprocessing replay.Preprocessing // that live input is cut with; the model's if zero
	Settings      Settings
	Schedule      []Change

	Input    Input              // whatever Sittings cannot tell: Origin, and for Live the rest
	Sittings []*replay.Sitting  // played one after another
	Live     <-chan replay.Item // the run ends when it is closed
	// SetEvents passes the command of that name to the source of Live. It may be nil, and must not block.
	SetEvents func(events string) error

	// Past is a log to repeat: it supplies Settings and Schedule. With Resume,
	// what it holds is passed over in silence and the run goes on from there.
	Past   *Record
	Resume bool

	// Feedback adds Feedback events. Live input must be cut with replay.Options.Feedback.
	Feedback bool

	Speed   float64 // 1 is real time; 0 is flat out
	LeadIn  int     // trials played flat out before Speed applies
	Hold    bool    // wait for commands at the end of the input, instead of finishing
	Watched bool    // add what only a dashboard needs: Signal, Status and Trial.Buffer
	Clock   replay.Clock
}

// The kinds of Input.
const (
	signalInput     = "signal"
	covarianceInput = "covariances"
	featureInput    = "features"
)

var errNoModel = errors.New("there is no model; take one from package assets, or from model.Load")

// complete checks that c has a model and an input that fits it, and fills in its Preprocessing.
func (c *Config) complete() error {
	m := c.Model
	switch {
	case m == nil || m.HeadWeight == nil:
		return errNoModel
	case slices.Contains(c.Sittings, nil):
		return errors.New("a sitting is nil")
	case c.Resume && c.Past == nil:
		return errors.New("there is no log to resume")
	case len(c.Sittings) == 0 && c.Live == nil && (c.Past == nil || !c.Past.Start.Input.Live):
		return errors.New("there is nothing to play")
	case c.Past != nil && (!slices.Equal(c.Past.Start.Model.Classes, m.Classes) || c.Past.Start.Model.Dim != m.Dim()):
		return fmt.Errorf("model %s is not the one that the log was made with", m.Name)
	}
	for _, s := range c.Sittings {
		if n := len(s.Channels()); n != m.ChannelCount() {
			return fmt.Errorf("%s was cut with %d channels, and the model %s takes %d; cut it with the model's Cut", s.Name(), n, m.Name, m.ChannelCount())
		}
	}
	if len(c.Sittings) > 0 {
		c.Preprocessing = c.Sittings[0].Spec().Preprocessing
	}
	c.Preprocessing = cmp.Or(c.Preprocessing, m.Spec().Preprocessing)
	return nil
}

// input returns c.Input with all that the sittings can tell.
func (c *Config) input() Input {
	in := c.Input
	in.Live, in.Kind = c.Live != nil, signalInput
	if len(c.Sittings) == 0 {
		if !in.Live {
			in.Kind = featureInput
		}
		return in
	}
	first := c.Sittings[0]
	in.Name, in.Channels, in.Unlabelled = cmp.Or(in.Name, first.Name()), first.Channels(), first.Unlabelled()
	if first.Covariances() {
		in.Kind = covarianceInput
	}
	for _, s := range c.Sittings {
		in.Simulated = in.Simulated || s.Simulated()
		in.Trained = in.Trained || c.Model.TrainedOn(s.Group().Subject)
	}
	return in
}

// allowed returns the judge of this run's settings.
func (c *Config) allowed(in Input) allowed {
	a := allowed{model: c.Model, live: in.Live, unlabelled: in.Unlabelled, noSignal: networkTakes(c.Model, c.Preprocessing)}
	for _, s := range c.Sittings { // each may have narrowed the window to its own epochs
		a.noSignal = cmp.Or(a.noSignal, networkTakes(c.Model, s.Spec().Preprocessing))
	}
	if in.Kind == featureInput && !c.Past.holdsNetwork() {
		a.noSignal = cmp.Or(a.noSignal, errors.New("needs each trial's signal, which a live run's log does not hold"))
	}
	return a
}

// start returns a run's first event, less its settings.
func (c *Config) start(in Input, a allowed) Start {
	m := c.Model
	start := Start{Version: logVersion, Revision: revision, Input: in, Feedback: c.Feedback, Model: Decoder{Name: m.Name, Arch: m.Arch, Classes: m.Classes, Dim: m.Dim(), Personal: m.Personal != nil}}
	for _, method := range adapt.Methods() {
		if a.method(method.Name) == nil {
			start.Methods = append(start.Methods, method.Name)
		}
		if method.Learns { // so that it can be chosen midway
			start.Compared = append(start.Compared, method.Name)
		}
	}
	return start
}

// warnings returns what the user should know before the first trial.
func (c *Config) warnings(start Start) (list []string) {
	for _, s := range c.Sittings {
		for _, warning := range s.Warnings() {
			if !slices.Contains(list, warning) {
				list = append(list, warning)
			}
		}
	}
	if start.Input.Unlabelled != "" && start.Settings.Ratio < 1 {
		list = append(list, "--ratio has no effect without labels")
	}
	return list
}
