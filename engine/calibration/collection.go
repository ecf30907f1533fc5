package calibration

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/internal/option"
	"github.com/ospdim/ospdim/internal/plain"
	"github.com/ospdim/ospdim/model"
	"github.com/ospdim/ospdim/model/personal"
	"github.com/ospdim/ospdim/replay"
)

// collection gathers the trials of a calibration, sitting by sitting.
type collection struct {
	source, start *model.Model
	warn          func(string)

	trials     []personal.Trial
	sittings   int
	rejections replay.Rejections
	met        model.Model // only for its fingerprints
	// The sittings that have a single class, and those that lack some.
	oneClass, lopsided []string
}

// add takes in a sitting's labelled trials. It leaves out those that it has
// already, which would be tested on themselves, and a sitting of one class,
// which has no class-balanced centre.
func (c *collection) add(name string, trials []personal.Trial) error {
	if slices.ContainsFunc(trials, func(t personal.Trial) bool { return c.start.CalibratedOn(t.Feature) }) {
		return option.Errorf("%s: the model %s was calibrated on these trials already, so it cannot be weighed on them; leave out that recording, or %v",
			name, c.source.Name, option.Name("model"))
	}
	all := len(trials)
	if trials = slices.DeleteFunc(trials, c.repeats); len(trials) < all {
		c.warn(fmt.Sprintf("%s repeats %s; each counts once", name, plain.Count(all-len(trials), "earlier trial")))
	}
	if len(trials) == 0 {
		return nil
	}
	if !slices.ContainsFunc(trials, func(t personal.Trial) bool { return t.Label != trials[0].Label }) {
		c.oneClass = append(c.oneClass, fmt.Sprintf("%s (%s)", name, c.start.Classes[trials[0].Label]))
		return nil
	}
	lacking := slices.Clone(c.start.Classes)
	for _, t := range trials {
		lacking = slices.DeleteFunc(lacking, func(class string) bool { return class == c.start.Classes[t.Label] })
		t.Sitting = c.sittings
		c.trials = append(c.trials, t)
	}
	if c.sittings++; len(lacking) > 0 {
		c.lopsided = append(c.lopsided, fmt.Sprintf("%s (%s)", name, strings.Join(lacking, ", ")))
	}
	return nil
}

// repeats reports whether a trial has been met before, in any sitting or run.
func (c *collection) repeats(t personal.Trial) bool {
	if c.met.CalibratedOn(t.Feature) {
		return true
	}
	c.met.Personal = model.NewPersonal(c.met.Personal, 0, []*mat.SymDense{t.Feature})
	return false
}

// fit calibrates on what has been gathered.
func (c *collection) fit(ctx context.Context) (*Result, error) {
	r := &Result{Source: c.source, Counts: make([]int, len(c.start.Classes)), Sittings: c.sittings, Rejected: c.rejections.Count()}
	var labels []int
	for _, t := range c.trials {
		labels = append(labels, t.Label)
		r.Counts[t.Label]++
	}
	if slices.Min(r.Counts) < personal.LeastTrials {
		return nil, Unsuitable{c.tooFew(r.Counts)}
	}
	if c.oneClass != nil {
		c.warn("leaving out the sittings that have trials of only one class: " + plain.List(c.oneClass))
	}
	if c.lopsided != nil {
		c.warn("these sittings lack a class, which shifts their centres and weakens the model: " + plain.List(c.lopsided))
	}
	if 4*c.rejections.Count() > c.rejections.Count()+len(labels) {
		c.warn(option.Word(c.rejections.Explain(c.rejections.Count()+len(labels)), option.Flag))
	}
	fitted, err := personal.Fit(ctx, c.start, c.trials)
	if err != nil {
		return nil, err
	}
	r.Model, r.Folds, r.Apart, r.SourceShare = fitted.Model, fitted.Folds, fitted.Apart, fitted.SourceShare
	classes := r.Model.Classes
	if r.Blocks = fitted.Blocks; r.Blocks == nil || r.Apart != "stretches" {
		r.Personal = expect(fitted.HeldOut, labels, r.Blocks, classes, classes)
	}
	if fitted.Source != nil {
		r.FromSource = expect(fitted.Source, labels, r.Blocks, classes, c.source.Classes)
		hands := expect(fitted.Source, labels, r.Blocks, classes, handsAmong(r.FromSource.Classes))
		r.Swapped = len(hands.Classes) == 2 && hands.High < hands.Chance()
	}
	return r, nil
}

func (c *collection) tooFew(counts []int) error {
	var have []string
	for k, n := range counts {
		have = append(have, fmt.Sprintf("%d of %s", n, c.start.Classes[k]))
	}
	few := fmt.Sprintf("too few trials to calibrate on (%s); each class needs %d, and 20 or more is better", strings.Join(have, ", "), personal.LeastTrials)
	switch {
	case c.rejections.Count() > len(c.trials):
		return fmt.Errorf("%s. %w", few, c.rejections.Explain(c.rejections.Count()+len(c.trials)))
	case len(c.oneClass) == 1 && c.trials == nil:
		return fmt.Errorf("%s has trials of only one class, and a calibration needs two", c.oneClass[0])
	case len(c.oneClass) > 1:
		return fmt.Errorf("these sittings each have trials of only one class: %s; if they are one sitting, name its files as runs (run-1, run-2)", plain.List(c.oneClass))
	case len(counts) > 2:
		return option.Errorf("%s. Add recordings, or leave a class out with %v", few, option.Name("classes"))
	}
	return fmt.Errorf("%s. Add recordings", few)
}
