package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/spf13/cobra"
	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/internal/atomicfile"
	"github.com/ospdim/ospdim/internal/npz"
	"github.com/ospdim/ospdim/internal/plain"
	"github.com/ospdim/ospdim/replay"
)

func convertCommand() *cobra.Command {
	var (
		flags inputFlags
		out   string
		all   bool
	)
	cmd := &cobra.Command{
		Use:   "convert PATH... -o FILE.npz",
		Short: "Save the trials exactly as they are cut, for Python",
		Long: `Convert resamples, filters and cuts one person's recordings as a replay would,
and saves the trials that are not rejected. The file holds X (trials × channels ×
samples, in µV), y, ch_names, sfreq and tmin, and is not filtered again when read.`,
		Example: `  ospdim convert S007 -o S007.npz
  ospdim convert A01T.gdf --all --reject 0 -o A01T.npz`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, paths []string) error {
			inputs, closeAll, err := flags.inputs(paths)
			if err != nil {
				return err
			}
			defer closeAll()
			if overwrites(out, inputs) {
				return usagef("%s is one of the recordings; give -o another name", out)
			}
			sittings, err := sittingsToConvert(cmd, &flags, inputs, all)
			if err != nil {
				return err
			}
			return convert(cmd, sittings, out)
		},
	}
	flags.add(cmd)
	cmd.Flags().StringVarP(&out, "out", "o", "", "the `file` to write")
	cmd.Flags().BoolVar(&all, "all", false, "keep every EEG channel and recognised class, not only a model's")
	cmd.MarkFlagsMutuallyExclusive("all", "model")
	_ = cmd.MarkFlagRequired("out")
	return cmd
}

func overwrites(out string, inputs []*replay.Input) bool {
	target, err := os.Stat(out)
	return err == nil && slices.ContainsFunc(inputs, func(in *replay.Input) bool {
		return slices.ContainsFunc(in.Group().Files, func(path string) bool {
			info, err := os.Stat(path)
			return err == nil && os.SameFile(info, target)
		})
	})
}

// sittingsToConvert cuts for the model that a replay would use, or else for none.
func sittingsToConvert(cmd *cobra.Command, f *inputFlags, inputs []*replay.Input, all bool) ([]*replay.Sitting, error) {
	if all {
		return f.cut(inputs, nil)
	}
	m, err := f.choose(inputs)
	if err == nil {
		var sittings []*replay.Sitting
		if sittings, err = f.cut(inputs, m); err == nil {
			return sittings, nil
		}
	}
	if f.Model != "" {
		return nil, err
	}
	sittings, err := f.cut(inputs, nil)
	if err == nil {
		warn(cmd, "no built-in model fits, so every EEG channel and recognised class is kept")
	}
	return sittings, err
}

func convert(cmd *cobra.Command, sittings []*replay.Sitting, out string) error {
	first := sittings[0]
	var set trialSet
	for _, s := range sittings {
		if !slices.Equal(s.Channels(), first.Channels()) || s.Spec().Preprocessing != first.Spec().Preprocessing || s.Covariances() != first.Covariances() {
			return fmt.Errorf("%s and %s differ in their channels or their kind of trial; convert them one at a time", first.Name(), s.Name())
		}
		for _, w := range s.Warnings() {
			warn(cmd, w)
		}
		if err := set.add(cmd.Context(), s); err != nil {
			return err
		}
	}
	n := len(set.labels)
	if n == 0 {
		remedy := "`ospdim info` counts the causes"
		if set.tooLarge > 0 {
			remedy = "--reject sets the threshold in µV, and 0 turns it off"
		}
		return fmt.Errorf("%s: all %d trials are rejected (%s); %s", first.Name(), set.rejected, set.cause, remedy)
	}
	if set.tooLarge > (n+set.rejected)/4 {
		warn(cmd, tooManyRejected(set.rejected, n+set.rejected))
	}
	arrays := set.arrays(first.Spec(), first.Covariances())
	if err := atomicfile.Write(out, func(w io.Writer) error { return npz.Write(w, arrays) }); err != nil {
		return err
	}
	kind := "trial"
	if set.simulated {
		kind = "simulated trial"
	}
	fmt.Fprintf(cmd.OutOrStdout(), "%s: %s of %d × %d, %d rejected\n", plain.Text(out), plain.Count(n, kind), set.rows, set.columns, set.rejected)
	return nil
}

// trialSet is the sound trials of some sittings, one after another.
type trialSet struct {
	values, onsets   []float64
	labels, sittings []string
	rows, columns    int // of one trial
	simulated        bool
	rejected         int
	tooLarge         int    // of those
	cause            string // of the last rejection
}

func (set *trialSet) add(ctx context.Context, s *replay.Sitting) error {
	set.simulated = set.simulated || s.Simulated()
	for i, cue := range s.Cues() {
		t, err := s.Trial(i)
		if err = errors.Join(err, ctx.Err()); err != nil {
			return err
		}
		if t.Rejected != "" {
			set.rejected, set.cause = set.rejected+1, t.Rejected
			if overThreshold(t.Rejected) {
				set.tooLarge++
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

func (set *trialSet) arrays(spec replay.Spec, covariances bool) map[string]npz.Array {
	n, one := len(set.labels), npz.Array{Data: []int64{1}}
	trials := npz.Array{Shape: []int{n, set.rows, set.columns}, Data: set.values}
	arrays := map[string]npz.Array{
		"version":  one,
		"ch_names": {Shape: []int{set.rows}, Data: spec.Channels},
		"sitting":  {Shape: []int{n}, Data: set.sittings},
	}
	if set.simulated {
		arrays["simulated"] = one
	}
	if slices.Max(set.labels) != "" {
		arrays["y"] = npz.Array{Shape: []int{n}, Data: set.labels}
	}
	if covariances {
		arrays["covs"] = trials
		return arrays
	}
	arrays["X"], arrays["preprocessed"] = trials, one
	arrays["sfreq"] = npz.Array{Data: []float64{spec.Rate}}
	arrays["tmin"] = npz.Array{Data: []float64{spec.From}}
	arrays["band"] = npz.Array{Shape: []int{2}, Data: []float64{spec.Low, spec.High}}
	arrays["onset"] = npz.Array{Shape: []int{n}, Data: set.onsets}
	return arrays
}

func tooManyRejected(rejected, of int) string {
	return fmt.Sprintf("%d of %d trials are rejected; --reject sets the threshold in µV, and 0 turns it off", rejected, of)
}
