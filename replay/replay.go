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
	"github.com/ospdim/ospdim/replay/internal/find"
	"github.com/ospdim/ospdim/replay/internal/marker"
)

// Preprocessing says how a signal becomes trials: the Rate in Hz after
// resampling, the band-pass edges Low and High in Hz, the window From and To in
// seconds after the cue, and the Reject threshold in µV peak to peak (0 is off).
type Preprocessing = cut.Preprocessing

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

// Trial is what follows one cue: its Label, and a Signal (with the Rest before
// the cue, if that is usable) or a Covariance. A trial that cannot be used has
// neither. Rejected then says why in words, Cause gives the kind of fault, and
// Channel names the channel at fault, if one is.
type Trial = cut.Trial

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
}

// Group is the Files of one sitting in playing order, with its Subject and Session.
// If one file holds several sittings, Part says which this is, counted from 1.
type Group = find.Group

// Find returns the sittings in one person's files or folders, in natural order.
// Files in one folder whose names differ only in a run number are one sitting.
func Find(paths []string) ([]Group, error) { return find.Person(paths) }

// Walk returns the sittings of every subject under dir, which is laid out as
// <subject>/<files>, is a BIDS tree, or holds files that are named after their subjects.
func Walk(dir string) ([]Group, error) { return find.Subjects(dir) }

// Person is one of a folder's subjects: their Name, and their Sittings or the
// Err that kept their folder from being listed. An empty folder has neither.
type Person = find.Subject

// People is Walk person by person, so that one unreadable folder spoils no other.
// It also says whether dir seems to hold several people, going by the names in it:
// ann/day1 and ann/day2 are more likely one person's sittings.
func People(dir string) (people []Person, several bool, err error) { return find.List(dir) }

// Event is one kind of marker, or one label of ready-cut trials: its Label, its
// Count, and the Class that it cues ("" for none, "?" if withheld).
type Event = marker.Event

// SimulatedMark is the annotation by which a file says that its EEG is simulated.
const SimulatedMark = marker.Simulated
