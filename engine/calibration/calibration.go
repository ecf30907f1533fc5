// Package calibration makes a personal model from one person's labelled
// recordings, or from the logs of their live runs, and says what to expect of it.
// Package model/personal has the mathematics.
package calibration

import (
	"github.com/ospdim/ospdim/internal/option"
	"github.com/ospdim/ospdim/model"
	"github.com/ospdim/ospdim/replay"
)

// Options adjust a calibration; the zero value is the default.
type Options struct {
	Source        *model.Model         // to start from; by default the best built-in model that fits, if one does
	Classes       []string             // by default all that occur
	Channels      []string             // by default all that are good
	Preprocessing replay.Preprocessing // by default the source's, or DefaultPreprocessing
	Warn          func(string)
	// Later, if given, is the sitting that the model will be scored on. The channels
	// are then chosen among those that it shares with all the inputs, and a sitting
	// that repeats their trials is Unsuitable. Nothing else of it reaches the model.
	Later *replay.Input
}

// DefaultPreprocessing is that of the built-in models: the paper's, with a
// threshold that spares the few trials of a cap with high amplitudes.
func DefaultPreprocessing() replay.Preprocessing {
	p := replay.DefaultPreprocessing()
	p.Reject = 500
	return p
}

// Result is a personal model, and how it did on trials that were held out.
type Result struct {
	Model  *model.Model
	Source *model.Model // that it started from; nil if none fits

	Counts             []int // the trials used, of each class
	Sittings, Rejected int
	Folds              int
	Apart              string  // what the folds keep apart: "sittings", "runs", "blocks" or "stretches"
	SourceShare        float64 // of the new head, from 0 to 1
	// Blocks counts each class's blocks of trials, or is nil if the classes were mixed.
	Blocks []int

	// Personal is zero if the classes came in blocks that the folds could not keep
	// apart, and FromSource is zero without a source.
	Personal, FromSource Expectation
	// Swapped says that the source model reliably takes each hand for the other.
	Swapped bool
}

// Unsuitable is an error which means that the input is sound, but holds too
// little to calibrate on.
type Unsuitable struct{ error }

// Unwrap returns the cause.
func (u Unsuitable) Unwrap() error { return u.error }

// worded formats a warning that names options.
func worded(format string, args ...any) string {
	return option.Word(option.Errorf(format, args...), option.Flag)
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
