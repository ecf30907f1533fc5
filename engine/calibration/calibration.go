// Package calibration makes a personal model from one person's labelled
// recordings, or from the logs of their live runs, and says what to expect of it.
// Package model/personal has the mathematics.
package calibration

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/internal/option"
	"github.com/ospdim/ospdim/internal/plain"
	"github.com/ospdim/ospdim/model"
	"github.com/ospdim/ospdim/model/personal"
	"github.com/ospdim/ospdim/replay"
)

const mostClasses = 16

// Result is a personal model, and how it did on trials that were held out.
type Result struct {
	Model  *model.Model
	Source *model.Model // that it started from; nil if none fits

	Counts             []int // the trials used, of each class
	Sittings, Rejected int
	Folds              int
	Apart              string  // what the folds keep apart: "sittings", "runs" or "stretches"
	SourceShare        float64 // of the new head, from 0 to 1

	Personal, FromSource Expectation // the second is zero without a source
	// Swapped says that the source model reliably takes each hand for the other.
	Swapped bool
}

// Expectation is a balanced accuracy among some classes, with its 95% interval.
type Expectation struct {
	engine.Accuracy
	Classes []string
}

// Chance returns what guessing scores.
func (e Expectation) Chance() float64 { return 1 / float64(len(e.Classes)) }

// BeatsChance reports whether the whole interval lies above chance.
func (e Expectation) BeatsChance() bool { return e.Classes != nil && e.Low > e.Chance() }

// Unsuitable is an error which means that the input is sound, but holds too
// little to calibrate on.
type Unsuitable struct{ error }

// Unwrap returns the cause.
func (u Unsuitable) Unwrap() error { return u.error }

// collection gathers the trials of a calibration, sitting by sitting.
type collection struct {
	source, start *model.Model
	warn          func(string)

	trials     []personal.Trial
	sittings   int
	rejections replay.Rejections
	oneClass   []string
}

// add takes in a sitting's labelled trials. It leaves out those that it has
// already, which would be tested on themselves, and a sitting of one class,
// which has no class-balanced centre.
func (c *collection) add(name string, trials []personal.Trial) error {
	if slices.ContainsFunc(trials, func(t personal.Trial) bool { return c.start.CalibratedOn(t.Feature) }) {
		return option.Errorf("%s: the model %s was calibrated on these trials already, so it cannot be weighed on them; leave out that recording, or %v",
			name, c.source.Name, option.Name("model"))
	}
	var features []*mat.SymDense
	for _, t := range c.trials {
		features = append(features, t.Feature)
	}
	seen, all := model.Model{Personal: model.NewPersonal(c.sittings, features)}, len(trials)
	if trials = slices.DeleteFunc(trials, func(t personal.Trial) bool { return seen.CalibratedOn(t.Feature) }); len(trials) < all {
		c.warn(fmt.Sprintf("%s repeats %s of an earlier recording; each counts once", name, plain.Count(all-len(trials), "trial")))
	}
	if len(trials) == 0 {
		return nil
	}
	if !slices.ContainsFunc(trials, func(t personal.Trial) bool { return t.Label != trials[0].Label }) {
		c.oneClass = append(c.oneClass, fmt.Sprintf("%s (%s)", name, c.start.Classes[trials[0].Label]))
		return nil
	}
	for _, t := range trials {
		t.Sitting = c.sittings
		c.trials = append(c.trials, t)
	}
	c.sittings++
	return nil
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
	if 4*c.rejections.Count() > c.rejections.Count()+len(labels) {
		c.warn(option.Word(c.rejections.Explain(c.rejections.Count()+len(labels)), option.Flag))
	}
	fitted, err := personal.Fit(ctx, c.start, c.trials)
	if err != nil {
		return nil, err
	}
	r.Model, r.Folds, r.Apart, r.SourceShare = fitted.Model, fitted.Folds, fitted.Apart, fitted.SourceShare
	classes := r.Model.Classes
	r.Personal = expect(fitted.HeldOut, labels, classes, classes)
	if fitted.Source != nil {
		r.FromSource = expect(fitted.Source, labels, classes, c.source.Classes)
		hands := expect(fitted.Source, labels, classes, handsAmong(r.FromSource.Classes))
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

// worded formats a warning that names options.
func worded(format string, args ...any) string {
	return option.Word(option.Errorf(format, args...), option.Flag)
}

func handsAmong(classes []string) (hands []string) {
	for _, hand := range []string{"left_hand", "right_hand"} {
		if i := replay.ClassIndex(classes, hand); i >= 0 {
			hands = append(hands, classes[i])
		}
	}
	return hands
}

// expect scores the choice among some of the classes, on the trials of those.
func expect(scores *mat.Dense, labels []int, classes, among []string) Expectation {
	var e Expectation
	var out engine.Outcome
	for i, label := range labels {
		best, top := 0, math.Inf(-1)
		for k, score := range scores.RawRowView(i) {
			if score > top && slices.Contains(among, classes[k]) {
				best, top = k, score
			}
		}
		if slices.Contains(among, classes[label]) {
			out.Labels, out.Predictions = append(out.Labels, label), append(out.Predictions, best)
		}
	}
	if accuracy := out.Accuracy(); accuracy != nil {
		e.Accuracy = *accuracy
		e.Classes = slices.DeleteFunc(slices.Clone(classes), func(class string) bool { return !slices.Contains(among, class) })
	}
	return e
}
