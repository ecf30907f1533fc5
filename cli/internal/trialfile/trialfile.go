// Package trialfile writes cut trials as an .npz file, for Python and for package replay.
package trialfile

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/internal/npz"
	"github.com/ospdim/ospdim/replay"
)

// Set is the accepted trials of some sittings, one after another.
type Set struct {
	Simulated  bool
	Rejections replay.Rejections

	first            *replay.Sitting
	values, onsets   []float64
	rests            []*mat.Dense // nil where a trial has none
	restColumns      int          // of the longest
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
			set.Rejections.Add(t.Cause, t.Channel)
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
		set.values, set.rests = append(set.values, m.RawMatrix().Data...), append(set.rests, t.Rest)
		if t.Rest != nil {
			set.restColumns = max(set.restColumns, t.Rest.RawMatrix().Cols)
		}
		if 8*len(set.rests)*set.rows*max(set.columns, set.restColumns) > npz.MaxLoaded {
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
		"version":  {Data: []int64{replay.TrialsVersion}},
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
	if set.restColumns > 0 {
		arrays["rest"] = set.restArray()
	}
	return npz.Write(w, arrays)
}

// restArray returns the rests. Each ends at its cue, and NaN comes before a short one.
func (set *Set) restArray() npz.Array {
	values := slices.Repeat([]float64{math.NaN()}, len(set.rests)*set.rows*set.restColumns)
	for i, rest := range set.rests {
		for row := 0; rest != nil && row < set.rows; row++ {
			samples := rest.RawRowView(row)
			copy(values[(i*set.rows+row+1)*set.restColumns-len(samples):], samples)
		}
	}
	return npz.Array{Shape: []int{len(set.rests), set.rows, set.restColumns}, Data: values}
}
