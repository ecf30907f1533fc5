package study

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/ospdim/ospdim/adapt"
	"github.com/ospdim/ospdim/engine/calibration"
	"github.com/ospdim/ospdim/internal/option"
	"github.com/ospdim/ospdim/internal/results"
	"github.com/ospdim/ospdim/model"
	"github.com/ospdim/ospdim/replay"
)

// checkCalibration returns an error if a study would have no calibrated rows.
func (r *run) checkCalibration() error {
	switch {
	case len(r.Corpus.Subjects()) == len(r.Corpus.Groups):
		return option.Errorf("%s: no subject has two labelled sittings, and %v scores a sitting with what earlier ones taught; files that differ only in a run number are one sitting",
			r.Corpus.Dir, option.Name("calibrate"))
	case !slices.ContainsFunc(r.Grid.Methods, geometric):
		return option.Errorf("a calibrated model is geometric, so %v needs another %v", option.Name("calibrate"), option.Name("method"))
	}
	return nil
}

func geometric(method string) bool { return !adapt.Lookup(method).Signal }

// calibrateFolds follows each fold with one for every later sitting of its
// subjects, whose model is the fold's, calibrated on the sittings before it.
func (r *run) calibrateFolds(ctx context.Context) error {
	var all, later []*fold
	for _, f := range r.folds {
		all = append(all, f)
		first := 0
		for i, g := range f.sittings {
			if g.Subject != f.sittings[first].Subject {
				first = i
			}
			if i > first {
				c := &fold{number: f.number, sittings: f.sittings[i : i+1], source: f, earlier: f.sittings[first:i]}
				all, later = append(all, c), append(later, c)
			}
		}
	}
	var done atomic.Int64
	group, inGroup := errgroup.WithContext(ctx)
	group.SetLimit(runtime.GOMAXPROCS(0))
	for _, f := range later {
		group.Go(func() error {
			g := f.sittings[0]
			if err := r.calibrate(inGroup, f); errors.As(err, new(calibration.Unsuitable)) {
				f.unsuitable = option.Word(err, option.Flag)
			} else if err != nil {
				return fmt.Errorf("calibrating for %s, sitting %s: %w", g.Subject, g.Session, err)
			}
			r.Progress("calibrating", float64(done.Add(1))/float64(len(later)), g.Subject)
			return nil
		})
	}
	if err := group.Wait(); err != nil {
		return err
	}
	var missed []string
	why := ""
	for _, f := range later {
		if f.unsuitable != "" {
			missed, why = append(missed, f.sittings[0].Subject+"/"+f.sittings[0].Session), f.unsuitable
		}
	}
	if missed != nil {
		r.notes = append(r.notes, fmt.Sprintf("%d of the later sittings have no calibrated score (%s); for the last: %s", len(missed), firstFew(missed), why))
	}
	r.folds = slices.DeleteFunc(all, func(f *fold) bool { return f.unsuitable != "" })
	return nil
}

// calibrate leaves a calibrated fold's model in the cache.
func (r *run) calibrate(ctx context.Context, f *fold) (err error) {
	g := f.sittings[0]
	f.path = r.cache.path("personal", ".npz", r.input, f.source.checksum, g.Subject, g.Session, r.Corpus.picked)
	if !loads(f.path) {
		m, err := r.personalModel(ctx, f)
		if err != nil {
			return err
		}
		if err := m.Save(f.path); err != nil {
			return err
		}
	}
	f.checksum, err = results.Checksum(f.path)
	return err
}

// personalModel calibrates on the earlier sittings.
func (r *run) personalModel(ctx context.Context, f *fold) (*model.Model, error) {
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	source, err := r.model(f.source)
	if err != nil {
		return nil, err
	}
	o := calibration.Options{Source: source, Classes: r.Corpus.Spec.Classes, Channels: r.Corpus.picked, Preprocessing: r.Corpus.Spec.Preprocessing}
	var inputs []*replay.Input
	for _, g := range slices.Concat(f.earlier, f.sittings) {
		in, err := replay.Open(g, r.Corpus.input)
		if err != nil {
			return nil, err
		}
		defer in.Close()
		inputs = append(inputs, in)
	}
	o.Later = inputs[len(f.earlier)]
	result, err := calibration.FromRecordings(ctx, inputs[:len(f.earlier)], o)
	if err != nil {
		return nil, err
	}
	return result.Model, nil
}
