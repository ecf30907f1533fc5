package cli

import (
	"fmt"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/ospdim/ospdim/cli/internal/trialfile"
	"github.com/ospdim/ospdim/internal/atomicfile"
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
	var set trialfile.Set
	for _, s := range sittings {
		for _, w := range s.Warnings() {
			warn(cmd, w)
		}
		if err := set.Add(cmd.Context(), s); err != nil {
			return err
		}
	}
	n, rows, columns := set.Shape()
	rejected := set.Rejections.Count()
	if n == 0 {
		return fmt.Errorf("%s: nothing is left, as %w", sittings[0].Name(), set.Rejections.Explain(rejected))
	}
	if 4*rejected > n+rejected {
		warn(cmd, withFlags(set.Rejections.Explain(n+rejected)))
	}
	if err := atomicfile.Write(out, set.Write); err != nil {
		return err
	}
	kind := "trial"
	if set.Simulated {
		kind = "simulated trial"
	}
	fmt.Fprintf(cmd.OutOrStdout(), "%s: %s of %d × %d, %d rejected\n", plain.Text(out), plain.Count(n, kind), rows, columns, rejected)
	return nil
}
