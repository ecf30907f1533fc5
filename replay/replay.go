// Package replay turns recordings into trials: it finds a person's files, matches
// channels and cues to what a model takes, and resamples, filters, cuts and
// rejects.
//
// Signals are channels × samples in µV, and times are in seconds. A label is an
// index into Spec.Classes, or -1 for none.
//
// A trial depends only on the recording, its cue and the Spec: not on which
// trials were cut before it, nor on whether the samples came from a file or a
// live stream. The causal filter is started far enough ahead of each trial for
// the result to equal one unbroken pass to 1e-10 of the signal's size.
package replay

import (
	"errors"
	"fmt"

	"gonum.org/v1/gonum/mat"
)

// Preprocessing says how a signal becomes trials.
type Preprocessing struct {
	Rate      float64 // Hz, after resampling
	Low, High float64 // Hz, the band-pass edges
	From, To  float64 // s after the cue
	Reject    float64 // µV peak to peak; 0 is off
}

// DefaultPreprocessing returns the settings of the OSPDIM paper.
func DefaultPreprocessing() Preprocessing {
	return Preprocessing{Rate: 256, Low: 4, High: 36, From: 0.5, To: 3.5, Reject: 200}
}

// Check returns an error that names the first setting out of range.
func (p Preprocessing) Check() error {
	switch {
	case !(p.Rate >= 16 && p.Rate <= 4096):
		return fmt.Errorf("--resample %g is out of range; give 16 to 4096 Hz", p.Rate)
	case !(p.Low >= 0.1 && p.High >= p.Low+0.5 && p.High <= p.Rate/2-0.5):
		return fmt.Errorf("--band %g,%g is out of range; give two edges at least 0.5 Hz apart, between 0.1 and %g Hz", p.Low, p.High, p.Rate/2-0.5)
	case !(p.From >= -30 && p.To <= 30 && (p.To-p.From)*p.Rate >= 32):
		return fmt.Errorf("--window %g,%g is out of range; give a start and an end within 30 s of the cue, at least %.3g s apart", p.From, p.To, 32/p.Rate)
	case !(p.Reject >= 0 && p.Reject <= 1e12):
		return errors.New("--reject is out of range; give µV peak to peak, or 0 for no rejection")
	}
	return nil
}

// Spec is what a model takes.
type Spec struct {
	Channels []string // in the model's order; none means all the input's EEG channels
	Classes  []string
	Preprocessing
}

// Cue is where a trial is cut. Times are on the sitting's clock, on which its
// files lie end to end; epochs and covariances are given nominal times.
type Cue struct {
	Label int
	Onset float64
	// Begin to End is the stretch played for this cue. It holds the trial's
	// window, and End is the next cue's Begin unless their windows overlap.
	Begin, End float64
}

// Trial is what follows one cue. It has a Signal or a Covariance, unless it is
// Rejected.
type Trial struct {
	Label      int
	Signal     *mat.Dense
	Rest       *mat.Dense    // up to 2 s before the cue; nil if under 1 s, or if it would be rejected
	Covariance *mat.SymDense // µV²; finite, but perhaps singular
	Rejected   string        // the cause, or ""
	Flat       []string      // channels without signal in this trial
}

// Item is one thing that a source hands to the engine. Beside Time, exactly one
// field is set.
type Item struct {
	Time    float64    // of a chunk's first sample, a cue's onset or the end of a trial's window
	Signal  *mat.Dense // the next filtered samples, at Spec.Rate
	Cue     *Cue
	Trial   *Trial // trials come in the order of their cues
	Gap     string // why the signal breaks here
	Warning string
}
