package calibration

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/ospdim/ospdim/engine/internal/scoring"
	"github.com/ospdim/ospdim/internal/option"
	"github.com/ospdim/ospdim/internal/plain"
	"github.com/ospdim/ospdim/model"
	"github.com/ospdim/ospdim/model/personal"
	"github.com/ospdim/ospdim/replay"
)

// FromRecordings calibrates on one person's sittings, given in the order of
// recording. Those without labels are left out, with a warning.
func FromRecordings(ctx context.Context, inputs []*replay.Input, o Options) (*Result, error) {
	if len(inputs) == 0 {
		return nil, errors.New("there is no recording to calibrate on")
	}
	o.Warn = once(o.Warn)
	if o.Source != nil {
		o.Preprocessing = cmp.Or(o.Preprocessing, o.Source.Spec().Preprocessing)
	}
	spec := replay.Spec{Preprocessing: cmp.Or(o.Preprocessing, DefaultPreprocessing())}
	var err error
	if spec.Channels, err = chooseChannels(ctx, inputs, spec.Preprocessing, &o); err != nil {
		return nil, err
	}
	source, err := chooseSource(inputs, &spec, o)
	if err != nil {
		return nil, err
	}
	sittings, err := cutAll(inputs, &spec, o.Warn)
	if err != nil {
		return nil, err
	}
	c := &collection{source: source, start: personal.Start(source, spec, !inputs[0].Covariances()), warn: o.Warn}
	simulated := false
	for _, s := range sittings {
		if err := c.read(ctx, s); err != nil {
			return nil, err
		}
		if simulated = simulated || s.Simulated(); source != nil && source.TrainedOn(s.Group().Subject) {
			o.Warn(fmt.Sprintf("the model %s was trained on this subject, going by the name, so it gets too much weight and both accuracies are too high", source.Name))
		}
	}
	r, err := c.fit(ctx)
	if err != nil {
		return nil, err
	}
	if o.Later != nil && c.repeatedIn(o.Later, r.Model) {
		return nil, Unsuitable{fmt.Errorf("%s has trials of an earlier sitting, so it seems to be a copy", path(o.Later))}
	}
	if plain.Numbered(spec.Channels) {
		r.Model.Channels = nil
	}
	r.Model.Personal.Simulated = r.Model.Personal.Simulated || simulated
	return r, nil
}

func path(in *replay.Input) string { return in.Group().Files[0] }

// cutAll returns the sittings that have labels, and narrows the spec's window to
// what all of them cover.
func cutAll(inputs []*replay.Input, spec *replay.Spec, warn func(string)) (sittings []*replay.Sitting, err error) {
	var labelled []*replay.Input
	var skipped []error
	for _, in := range inputs {
		s, err := scoring.Cut(in, *spec)
		if errors.As(err, new(scoring.Unusable)) {
			skipped = append(skipped, err)
			continue
		} else if err != nil {
			return nil, err
		}
		labelled, spec.Preprocessing = append(labelled, in), s.Spec().Preprocessing
		if len(spec.Classes) > 1 {
			for _, w := range s.Warnings() {
				warn(w)
			}
		}
	}
	switch {
	case labelled == nil:
		return nil, Unsuitable{skipped[0]}
	case len(spec.Classes) < 2:
		return nil, Unsuitable{option.Errorf("%s: every trial is of one class, %s, and a calibration needs two; `ospdim info` lists a file's events, and %v maps them",
			path(labelled[0]), spec.Classes[0], option.Name("events"))}
	}
	for _, err := range skipped {
		warn("leaving out a sitting: " + option.Word(err, option.Flag))
	}
	for _, in := range labelled {
		s, err := in.Cut(*spec)
		if err != nil {
			return nil, err
		}
		sittings = append(sittings, s)
	}
	return sittings, nil
}

// read adds a sitting's labelled trials.
func (c *collection) read(ctx context.Context, s *replay.Sitting) error {
	labels := s.Labels()
	trials, rejections := make([]personal.Trial, len(labels)), make([]replay.Rejections, len(labels))
	err := forEach(ctx, len(labels), func(i int) error {
		if labels[i] < 0 {
			return nil
		}
		t, err := s.Trial(i)
		if err != nil {
			return err
		}
		if t.Rejected == "" {
			trials[i], err = c.observe(t, s.Run(i))
		}
		if t.Rejected != "" || err != nil {
			rejections[i].Add(t.Cause, t.Channel)
		}
		return nil
	})
	if err != nil {
		return err
	}
	for _, r := range rejections {
		c.rejections.Merge(r)
	}
	return c.add(s.Group().Files[0], slices.DeleteFunc(trials, func(t personal.Trial) bool { return t.Feature == nil }))
}

// repeatedIn reports whether a sample of a sitting's trials has one that m was
// calibrated on. What cannot be read is reported when the sitting is scored.
func (c *collection) repeatedIn(in *replay.Input, m *model.Model) bool {
	s, err := in.Cut(c.start.Spec())
	if err != nil {
		return false
	}
	for i, cues := 0, len(s.Cues()); i < cues; i += max(1, cues/sampledTrials) {
		if t, err := s.Trial(i); err == nil && t.Rejected == "" {
			if seen, _ := c.observe(t, 0); m.CalibratedOn(seen.Feature) {
				return true
			}
		}
	}
	return false
}

// observe turns a trial that was not rejected into features.
func (c *collection) observe(t replay.Trial, run int) (seen personal.Trial, err error) {
	seen = personal.Trial{Label: t.Label, Run: run}
	if t.Covariance != nil {
		seen.Feature, err = c.start.FeatureOfCovariance(t.Covariance)
		return seen, err
	}
	if t.Rest != nil {
		seen.Rest, _ = c.start.Feature(t.Rest) // a trial can do without its rest
	}
	seen.Feature, err = c.start.Feature(t.Signal)
	return seen, err
}

// forEach visits 0 to n − 1 on all cores.
func forEach(ctx context.Context, n int, visit func(int) error) error {
	group, running := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i := 0; i < n && running.Err() == nil; i++ {
		group.Go(func() error { return visit(i) })
	}
	return cmp.Or(group.Wait(), ctx.Err())
}
