package replay

import (
	"fmt"
	"slices"
	"sync/atomic"

	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/replay/internal/cut"
	"github.com/ospdim/ospdim/replay/internal/marker"
)

// Sitting is an Input matched to a Spec: a list of cues, any of whose trials can
// be cut in constant time and memory. It is safe for concurrent use.
type Sitting struct {
	in       *Input
	spec     Spec
	tracks   []*cut.Track // of each file
	cues     []Cue
	places   []place
	verdicts []atomic.Int32 // of each cue: 0 until it is known
	plan     *marker.Plan
	warnings []string
}

const sound, unsound = 1, 2

// A place is where a cue lies in its file.
type place struct {
	file     *file
	track    *cut.Track
	onset    float64 // on the track's clock
	restFrom float64 // likewise
	from, to int     // the output samples of its stretch
	stored   int     // the number of a ready-cut trial
}

// Name returns the sitting's name for the screen.
func (s *Sitting) Name() string { return s.in.Name() }

// Group returns the sitting's subject, session and files.
func (s *Sitting) Group() Group { return s.in.group }

// Simulated reports whether the signal is marked as simulated.
func (s *Sitting) Simulated() bool { return s.in.Simulated() }

// Covariances reports whether the trials are covariances instead of signals.
func (s *Sitting) Covariances() bool { return s.in.Covariances() }

// Spec returns how the trials are cut. It differs from the one asked for where
// that left channels or classes open, or where epochs are shorter than its window.
func (s *Sitting) Spec() Spec { return s.spec }

// Channels returns the name of each row of a trial.
func (s *Sitting) Channels() []string { return s.spec.Channels }

// Events returns every kind of event, with the model's class for those played.
func (s *Sitting) Events() []Event { return eventsOf(s.plan.Events) }

// Warnings returns what was assumed, skipped or amiss. They quote the files, so
// they are not safe to print as they are.
func (s *Sitting) Warnings() []string { return s.warnings }

// Unlabelled says why no cue has a label, or returns "".
func (s *Sitting) Unlabelled() string { return s.plan.Unlabelled }

// Cues returns the cues in recorded order. The caller must not change them.
func (s *Sitting) Cues() []Cue { return s.cues }

// Labels returns the label of each cue.
func (s *Sitting) Labels() []int {
	labels := make([]int, len(s.cues))
	for i, cue := range s.cues {
		labels[i] = cue.Label
	}
	return labels
}

// Trial cuts the trial of cue i. An error means that the file could not be read.
func (s *Sitting) Trial(i int) (Trial, error) {
	return s.cut(i, cut.Parts{Signal: true, Rest: !s.plan.Windows})
}

// Rejected reports whether the trial of cue i is rejected, and remembers the
// answer. It is false if the file cannot be read, which Trial then reports.
func (s *Sitting) Rejected(i int) bool {
	if s.verdicts[i].Load() == 0 && !s.vouchedFor(s.places[i]) {
		_, _ = s.cut(i, cut.Parts{})
	}
	return s.verdicts[i].Load() == unsound
}

func (s *Sitting) cut(i int, want cut.Parts) (_ Trial, err error) {
	var t cut.Trial
	p, label := s.places[i], s.cues[i].Label
	if p.file.covariances() {
		d := len(p.file.Channels)
		t = p.track.Covariance(p.file.Trials.Covariances[p.stored*d*d:][:d*d], d, label)
	} else if t, err = p.track.Trial(cut.Cue{Label: label, Onset: p.onset, RestFrom: p.restFrom}, want); err == nil && want.Rest && t.Signal != nil && t.Rest == nil {
		t.Rest, err = p.file.storedRest(p)
	}
	if err != nil {
		return Trial{}, fmt.Errorf("%s: %w", p.file.path, err)
	}
	if t.Rejected == "" {
		s.verdicts[i].Store(sound)
	} else {
		s.verdicts[i].Store(unsound)
	}
	return Trial(t), nil
}

// Stretch returns the filtered signal from cue i's Begin to its End, with 0
// where samples are missing. It is nil for covariances.
func (s *Sitting) Stretch(i int) (*mat.Dense, error) {
	p := s.places[i]
	if p.file.covariances() {
		return nil, nil
	}
	m, err := p.track.Stretch(p.from, p.to)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", p.file.path, err)
	}
	return m, nil
}

func (s *Sitting) warnf(format string, args ...any) {
	if w := fmt.Sprintf(format, args...); !slices.Contains(s.warnings, w) {
		s.warnings = append(s.warnings, w)
	}
}
