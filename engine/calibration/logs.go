package calibration

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/geometry"
	"github.com/ospdim/ospdim/internal/plain"
	"github.com/ospdim/ospdim/model/personal"
	"github.com/ospdim/ospdim/replay"
)

// Log is the log of one live run, and its name for messages.
type Log struct {
	Name   string
	Record *engine.Record
}

// FromLogs calibrates on the features in the logs of one person's live runs, each
// a sitting. o.Source must be the model of those runs, and o.Preprocessing theirs;
// the new model keeps its channels. o.Classes may choose among its classes.
func FromLogs(ctx context.Context, logs []Log, o Options) (*Result, error) {
	if len(logs) == 0 || o.Source == nil {
		return nil, errors.New("a calibration from logs needs a log, and the model that made it")
	}
	source, simulated := o.Source, false
	spec := replay.Spec{Channels: source.Channels, Preprocessing: cmp.Or(o.Preprocessing, source.Spec().Preprocessing)}
	for _, class := range o.Classes {
		if replay.ClassIndex(source.Classes, class) < 0 {
			return nil, fmt.Errorf("%s has no class %s; a live run keeps only the cues of its model's classes, %s", logs[0].Name, class, plain.List(source.Classes))
		}
	}
	for _, class := range source.Classes {
		if len(o.Classes) == 0 || replay.ClassIndex(o.Classes, class) >= 0 {
			spec.Classes = append(spec.Classes, class)
		}
	}
	c := &collection{source: source, start: personal.Start(source, spec, false), warn: once(o.Warn)}
	for _, log := range logs {
		trials, err := c.logged(log.Record)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", log.Name, err)
		}
		if err := c.add(log.Name, trials); err != nil {
			return nil, err
		}
		c.rejections.Merge(log.Record.Rejections())
		simulated = simulated || log.Record.Start.Input.Simulated
	}
	r, err := c.fit(ctx)
	if err != nil {
		return nil, err
	}
	r.Model.Personal.Simulated = r.Model.Personal.Simulated || simulated
	return r, nil
}

// logged returns a log's labelled trials.
func (c *collection) logged(record *engine.Record) (trials []personal.Trial, err error) {
	if made := record.Start.Model; made.Dim != c.source.Dim() || !slices.Equal(made.Classes, c.source.Classes) {
		return nil, fmt.Errorf("the model %s is not the one that the log was made with", c.source.Name)
	}
	features, labels, err := record.Features()
	if err != nil {
		return nil, err
	}
	if !slices.ContainsFunc(labels, func(label int) bool { return label >= 0 }) {
		return nil, Unsuitable{fmt.Errorf("it has no labelled trial to learn from: %s", cmp.Or(record.Start.Input.Unlabelled, "no cue with a class was decided"))}
	}
	for i, t := range features {
		if labels[i] < 0 {
			continue
		}
		if err := geometry.Check(t.Feature, c.source.Dim()); err != nil {
			return nil, fmt.Errorf("the feature of trial %d is damaged: %w", i, err)
		}
		if label := slices.Index(c.start.Classes, c.source.Classes[labels[i]]); label >= 0 {
			trials = append(trials, personal.Trial{Feature: t.Feature, Rest: t.Rest, Label: label})
		}
	}
	return trials, nil
}
