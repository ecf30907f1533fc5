// Package trialfile writes cut trials as an .npz file, for Python and for package replay.
package trialfile

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/internal/npz"
	"github.com/ospdim/ospdim/replay"
)

// Set is the accepted trials of some sittings, one after another.
type Set struct {
	Simulated bool
	Rejected  int
	TooLarge  int    // of those, the ones over the amplitude threshold
	LastCause string // of the last rejection

	first            *replay.Sitting
	values, onsets   []float64
	labels, sittings []string
	rows, columns    int // of one trial
}

// Shape returns the number of trials, and the rows and columns of each.
func (set *Set) Shape() (trials, rows, columns int) { return len(set.labels), set.rows, set.columns }

// Add cuts all of a sitting's trials.
func (set *Set) Add(ctx context.Context, s *replay.Sitting) error {
	set.first = cmp.Or(set.first, s)
	if first := set.first; !slices.Equal(s.Channels(), first.Channels()) || s.Spec().Preprocessing != first.Spec().Preprocessing || s.Covariances() != first.Covariances() {
		return fmt.Errorf("%s and %s differ in their channels or their kind of trial; convert them one at a time", first.Name(), s.Name())
	}
	set.Simulated = set.Simulated || s.Simulated()
	for i, cue := range s.Cues() {
		t, err := s.Trial(i)
		if err = errors.Join(err, ctx.Err()); err != nil {
			return err
		}
		if t.Rejected != "" {
			set.Rejected, set.LastCause = set.Rejected+1, t.Rejected
			if t.Cause == replay.CauseAmplitude {
				set.TooLarge++
			}
			continue
		}
		m, label := t.Signal, ""
		if m == nil {
			m = mat.DenseCopyOf(t.Covariance)
		}
		if t.Label >= 0 {
			label = s.Spec().Classes[t.Label]
		}
		set.rows, set.columns = m.Dims()
		if set.values = append(set.values, m.RawMatrix().Data...); 8*len(set.values) > npz.MaxLoaded {
			return fmt.Errorf("the trials take over %d GiB; convert fewer files at a time", npz.MaxLoaded>>30)
		}
		set.labels, set.sittings, set.onsets = append(set.labels, label), append(set.sittings, s.Name()), append(set.onsets, cue.Onset)
	}
	return nil
}

// Write writes the file. The set must hold a trial.
func (set *Set) Write(w io.Writer) error {
	spec := set.first.Spec()
	n, one := len(set.labels), npz.Array{Data: []int64{1}}
	trials := npz.Array{Shape: []int{n, set.rows, set.columns}, Data: set.values}
	arrays := map[string]npz.Array{
		"version":  one,
		"ch_names": {Shape: []int{set.rows}, Data: spec.Channels},
		"sitting":  {Shape: []int{n}, Data: set.sittings},
	}
	if set.Simulated {
		arrays["simulated"] = one
	}
	if slices.Max(set.labels) != "" {
		arrays["y"] = npz.Array{Shape: []int{n}, Data: set.labels}
	}
	if set.first.Covariances() {
		arrays["covs"] = trials
		return npz.Write(w, arrays)
	}
	arrays["X"], arrays["preprocessed"] = trials, one
	arrays["sfreq"] = npz.Array{Data: []float64{spec.Rate}}
	arrays["tmin"] = npz.Array{Data: []float64{spec.From}}
	arrays["band"] = npz.Array{Shape: []int{2}, Data: []float64{spec.Low, spec.High}}
	arrays["onset"] = npz.Array{Shape: []int{n}, Data: set.onsets}
	return npz.Write(w, arrays)
}
