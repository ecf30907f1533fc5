package engine

import (
	"errors"
	"fmt"
	"slices"

	"github.com/ospdim/ospdim/model"
	"github.com/ospdim/ospdim/replay"
)

// Pipeline decodes one sitting from samples and cues that the caller pushes. It
// resamples, filters, cuts, rejects and adapts exactly as a live run does, in
// bounded memory. It is not safe for concurrent use.
type Pipeline struct {
	cutter   *replay.Cutter
	channels int
	decider  decider
	settings Settings
	pending  []replay.Item // what the cutter has handed out since the last Push
	warnings []string
}

// Decision is what a Pipeline made of one cue. The caller may keep and change it.
type Decision struct {
	Time          float64   // the end of the trial's window, in seconds since the first sample
	Class         string    // "" if the trial was rejected
	Probabilities []float64 // in the order of the model's Classes
	Rejected      string    // why the trial was not decided, or ""
}

// NewPipeline returns a pipeline for a signal with the given channel names and
// rate in Hz. Of the settings, those that choose among recorded trials (Ratio,
// Majority, Order and Seed) play no part.
func NewPipeline(m *model.Model, channels []string, rate float64, set Settings) (*Pipeline, error) {
	if m == nil || m.HeadWeight == nil {
		return nil, errNoModel
	}
	if err := m.CheckInput(false, len(channels)); err != nil {
		return nil, fmt.Errorf("the input: %w", err)
	}
	if err := (allowed{model: m, live: true, noSignal: networkTakes(m, m.Spec().Preprocessing)}).run(set, nil); err != nil {
		return nil, err
	}
	cutter, err := replay.NewCutter(m.Spec(), channels, rate, "uV", replay.Options{})
	if err != nil {
		return nil, err
	}
	return &Pipeline{cutter: cutter, channels: len(channels), decider: decider{model: m}, settings: set}, nil
}

// Cue says that a trial begins so many seconds after the first sample. It may
// come up to 30 s before or after that moment's samples. There is no label.
func (p *Pipeline) Cue(onset float64) error {
	const unknownClass = "?"
	for _, item := range p.cutter.Marker(onset, unknownClass) {
		if item.Warning != "" {
			return errors.New(item.Warning)
		}
		p.pending = append(p.pending, item)
	}
	return nil
}

// Push adds samples, each with a value in µV for every channel, and returns the
// decisions that they complete. NaN is a missing value.
func (p *Pipeline) Push(samples ...[]float64) (decisions []Decision, err error) {
	for _, sample := range samples {
		if len(sample) != p.channels {
			return nil, fmt.Errorf("a sample has %d values, and there are %d channels", len(sample), p.channels)
		}
	}
	items := append(p.pending, p.cutter.Push(samples...)...)
	p.pending = nil
	for _, item := range items {
		if item.Warning != "" && !slices.Contains(p.warnings, item.Warning) {
			p.warnings = append(p.warnings, item.Warning)
		}
		if item.Trial == nil {
			continue
		}
		o := observe(p.decider.model, *item.Trial)
		d := Decision{Time: item.Time, Rejected: o.rejected}
		if o.rejected == "" {
			answers, err := p.decider.decide(o, request{Settings: p.settings})
			if err != nil {
				return decisions, err
			}
			d.Class, d.Probabilities = p.decider.model.Classes[answers[0].class], slices.Clone(answers[0].Probabilities)
		}
		decisions = append(decisions, d)
	}
	return decisions, nil
}

// Warnings returns what has looked amiss in the signal so far, such as its unit.
func (p *Pipeline) Warnings() []string { return slices.Clone(p.warnings) }
