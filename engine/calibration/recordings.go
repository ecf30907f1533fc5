package calibration

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/ospdim/ospdim/assets"
	"github.com/ospdim/ospdim/engine/internal/scoring"
	"github.com/ospdim/ospdim/internal/option"
	"github.com/ospdim/ospdim/internal/plain"
	"github.com/ospdim/ospdim/model"
	"github.com/ospdim/ospdim/model/personal"
	"github.com/ospdim/ospdim/replay"
)

// Options adjust a calibration; the zero value is the default.
type Options struct {
	Source        *model.Model         // to start from; by default the best built-in model that fits, if one does
	Classes       []string             // by default all that occur
	Channels      []string             // by default all that are good
	Within        []string             // if given, the good channels are chosen among these
	Preprocessing replay.Preprocessing // by default the source's, or DefaultPreprocessing
	Warn          func(string)
}

// DefaultPreprocessing is that of the built-in models: the paper's, with a
// threshold that spares the few trials of a cap with high amplitudes.
func DefaultPreprocessing() replay.Preprocessing {
	p := replay.DefaultPreprocessing()
	p.Reject = 500
	return p
}

// FromRecordings calibrates on one person's sittings, given in the order of
// recording. Those without labels are left out, with a warning.
func FromRecordings(ctx context.Context, inputs []*replay.Input, o Options) (*Result, error) {
	if len(inputs) == 0 {
		return nil, errors.New("there is no recording to calibrate on")
	}
	o.Warn = once(o.Warn)
	if o.Source != nil {
		o.Preprocessing = cmp.Or(o.Preprocessing, o.Source.Preprocessing)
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
	if numbered(spec.Channels) {
		r.Model.Channels = nil
	}
	r.Model.Personal.Simulated = r.Model.Personal.Simulated || simulated
	return r, nil
}

// once passes each warning on to warn, which may be nil, the first time.
func once(warn func(string)) func(string) {
	said := map[string]bool{}
	return func(message string) {
		if warn != nil && !said[message] {
			said[message] = true
			warn(message)
		}
	}
}

func path(in *replay.Input) string { return in.Group().Files[0] }

// chooseSource returns the model to start from, or nil. It fills in the spec's
// classes, and puts the source's channels first.
func chooseSource(inputs []*replay.Input, spec *replay.Spec, o Options) (*model.Model, error) {
	source, covariances := o.Source, inputs[0].Covariances()
	if source == nil && !covariances {
		source, _ = assets.Choose(spec.Channels) // none may fit
	}
	spec.Classes = chooseClasses(inputs, source, o)
	if len(spec.Classes) > mostClasses {
		return nil, option.Errorf("%s has more than %d different labels, which is the limit; check that they are the classes, or pick some with %v",
			path(inputs[0]), mostClasses, option.Name("classes"))
	}
	if source == nil {
		return nil, nil
	}
	if err := source.CheckInput(covariances, len(spec.Channels)); err != nil {
		return nil, fmt.Errorf("%s: %w", path(inputs[0]), err)
	}
	if shared := slices.DeleteFunc(slices.Clone(spec.Classes), func(class string) bool { return !slices.Contains(source.Classes, class) }); len(shared) < 2 {
		if o.Source != nil && len(spec.Classes) > 1 {
			o.Warn(fmt.Sprintf("the model %s is not used: its classes are %s, and the person's %s", source.Name, plain.List(source.Classes), plain.List(spec.Classes)))
		}
		return nil, nil
	}
	if source.Channels == nil {
		return source, nil
	}
	others := without(spec.Channels, source.Channels)
	if columns := present(inputs[0]); len(columns) == len(source.Channels) && allNumbers(columns) {
		others = nil // unnamed columns are taken to be the model's, in order
	}
	if others != nil && (covariances || source.Personal != nil) {
		o.Warn(fmt.Sprintf("the model %s fixes the channels, so these are not used: %s", source.Name, plain.List(others)))
		others = nil
	}
	spec.Channels = slices.Concat(source.Channels, others)
	return source, nil
}

// chooseClasses returns the person's classes, spelt as the source spells them.
func chooseClasses(inputs []*replay.Input, source *model.Model, o Options) (classes []string) {
	found := o.Classes
	if len(found) == 0 {
		for _, in := range inputs {
			found = append(found, in.Classes()...)
		}
	}
	if len(o.Classes) == 0 && source != nil && allNumbers(found) && replay.ClassIndex(source.Classes, found[0]) < 0 {
		// They may count the source's classes, as they do in a replay.
		if s, err := inputs[0].Cut(replay.Spec{Classes: source.Classes, Preprocessing: source.Preprocessing}); err == nil && s.Unlabelled() == "" {
			o.Warn(worded("the labels are numbers, and are taken to count %s; if they do not, name them with %v", plain.List(source.Classes), option.Name("events")))
			return source.Classes
		}
	}
	for _, class := range found {
		if source != nil {
			if i := replay.ClassIndex(source.Classes, class); i >= 0 {
				class = source.Classes[i]
			}
		}
		if len(classes) <= mostClasses && replay.ClassIndex(classes, class) < 0 {
			classes = append(classes, class)
		}
	}
	return classes
}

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
