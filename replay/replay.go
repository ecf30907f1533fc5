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
	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/replay/internal/cut"
	"github.com/ospdim/ospdim/replay/internal/marker"
)

// Preprocessing says how a signal becomes trials.
type Preprocessing struct {
	Rate      float64 // Hz, after resampling
	Low, High float64 // Hz, the band-pass edges
	From, To  float64 // s after the cue
	Reject    float64 // µV peak to peak; 0 is off
}

// Check returns an error that names the first setting out of range.
func (p Preprocessing) Check() error { return cut.Preprocessing(p).Check() }

// DefaultPreprocessing returns the settings of the OSPDIM paper.
func DefaultPreprocessing() Preprocessing {
	return Preprocessing{Rate: 256, Low: 4, High: 36, From: 0.5, To: 3.5, Reject: 200}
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

// Trial is what follows one cue. It has a Signal or a Covariance, unless it is Rejected.
type Trial struct {
	Label      int
	Signal     *mat.Dense
	Rest       *mat.Dense    // up to 2 s between the previous task and the cue; nil if under 1 s, or if it would be rejected
	Covariance *mat.SymDense // µV²; finite, but perhaps singular
	Rejected   string        // why, in words, or ""
	Cause      Cause         // the kind of fault, if it is rejected
	Channel    string        // the channel at fault, if one is
	Flat       []string      // channels without signal in this trial
}

// Cause is the kind of fault for which a trial is rejected.
type Cause = cut.Cause

// The causes of rejection. Only the first depends on Preprocessing.Reject.
const (
	CauseAmplitude  = cut.Amplitude     // over the threshold
	CauseGap        = cut.Gap           // the window crosses a break in the recording
	CauseOutside    = cut.Outside       // the window runs off the start or end of the recording
	CauseMissing    = cut.Missing       // samples are missing
	CauseFlat       = cut.Flat          // no channel has a signal
	CauseRail       = cut.Rail          // a channel sits at the end of the amplifier's range
	CauseBad        = cut.MarkedBad     // an annotation marks the window as bad
	CauseConflict   = cut.Conflict      // a live cue came with two classes; in a file it is skipped
	CauseCovariance = cut.NotCovariance // a stored matrix is no covariance
)

// Item is one thing that a source hands to the engine. Beside Time, exactly one
// field is set.
type Item struct {
	Time    float64    // of a chunk's first sample, a cue's onset or the end of a trial's window
	Signal  *mat.Dense // the next filtered samples, at Spec.Rate
	Cue     *Cue
	Trial   *Trial // trials come in the order of their cues
	Gap     string // why the signal breaks here
	Warning string

	Status   *LiveStatus
	Check    *SignalCheck    // of the 2 s up to Time, once a second; its warnings are items of their own
	Feedback *FeedbackWindow // that ends at Time, with Options.Feedback
}

// Event is one kind of marker, or one label of ready-cut trials.
type Event struct {
	Label string `json:"label"`
	Count int    `json:"count"`
	Class string `json:"class,omitempty"` // that it cues; "?" if withheld
}

func eventsOf(found []marker.Event) (events []Event) {
	for _, e := range found {
		events = append(events, Event(e))
	}
	return events
}

// SimulatedMark is the annotation by which a file says that its EEG is simulated.
const SimulatedMark = marker.Simulated
