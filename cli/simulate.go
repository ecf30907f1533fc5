package cli

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"

	"github.com/spf13/cobra"

	"github.com/ospdim/ospdim/adapt"
	"github.com/ospdim/ospdim/cli/internal/cone"
	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/internal/plain"
	"github.com/ospdim/ospdim/replay/sim"
)

func simulateCommand() *cobra.Command {
	var (
		out     string
		eeg     bool
		targets int
		cohort  sim.Cohort
	)
	s := engine.Defaults()
	s.Ratio = 0.1
	adaptation := []string{"lr", "buffer", "steps", "temperature", "centre-rate", "bias-floor"}
	cmd := &cobra.Command{
		Use:   "simulate",
		Short: "Run the paper's 2×2 simulation, or write simulated EEG subjects",
		Long: `Show on simulated 2×2 covariance matrices how imbalance misleads re-centring,
and how OSPDIM's bias corrects it. With --out, also write the figure.

With --eeg, write a folder of simulated subjects instead, on which train and
eval can be tried without a download. Their classes are equally common unless
you give --ratio.`,
		Example: `  ospdim simulate --out figures
  ospdim simulate --eeg --out people && ospdim eval people --out results --arch tsmnet
  ospdim simulate --eeg --out people --sittings 2 --spacing 5 --ratio 0.2`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			unused, mode := []string{"subjects", "cues", "classes", "sittings", "spacing", "balanced-start"}, "without"
			if eeg {
				unused, mode = append(adaptation, "targets"), "with"
			}
			for _, name := range unused {
				if cmd.Flags().Changed(name) {
					return usagef("--%s means nothing %s --eeg", name, mode)
				}
			}
			if cmd.Flags().Changed("ratio") { // its default is the 2×2 study's
				cohort.Ratio = s.Ratio
			}
			if cohort.Seed = uint64(s.Seed); eeg {
				return simulateEEG(cmd, cohort, out)
			}
			return simulateCone(cmd, s, targets, out)
		},
	}
	flags := cmd.Flags()
	flags.StringVarP(&out, "out", "o", "", "`folder` for the figure, or for the subjects")
	flags.IntVar(&targets, "targets", 10, "`number` of target domains")
	flags.BoolVar(&eeg, "eeg", false, "write simulated EEG subjects as EDF+ files")
	flags.IntVar(&cohort.Subjects, "subjects", 6, "`number` of subjects, with --eeg")
	flags.IntVar(&cohort.Cues, "cues", 60, "`number` of cues in each sitting, with --eeg")
	flags.IntVar(&cohort.Classes, "classes", 2, "`number` of classes, with --eeg")
	flags.IntVar(&cohort.Sittings, "sittings", 1, "`number` of sittings of each subject, with --eeg")
	flags.Float64Var(&cohort.Spacing, "spacing", sim.DefaultSpacing, "mean `seconds` from one cue to the next, with --eeg")
	flags.IntVar(&cohort.BalancedStart, "balanced-start", 0, "`number` of balanced cues before --ratio applies, with --eeg")
	addSettings(cmd, &s, append(adaptation, "ratio", "seed")...)
	flags.Lookup("ratio").Usage += "; with --eeg, 1 unless given"
	return cmd
}

func simulateCone(cmd *cobra.Command, s engine.Settings, n int, out string) error {
	if n < 1 || n > 1000 {
		return usagef("--targets cannot be %d; give a number from 1 to 1000", n)
	}
	targets, err := cone.Run(cmd.Context(), cone.Options{Targets: n, Ratio: s.Ratio, Seed: uint64(s.Seed), Adapt: adapt.Settings{
		LR: s.LR, Buffer: s.Buffer, Steps: s.Steps, Temperature: s.Temperature, CentreRate: s.CentreRate, BiasFloor: s.BiasFloor,
	}})
	if err != nil {
		return err
	}
	panels := cone.Panels(targets, s.Ratio)
	if err := printChart(cmd, panels.Text()+"\n"+cone.Table(targets)); err != nil || out == "" {
		return err
	}
	if err := os.MkdirAll(out, 0o777); err != nil {
		return err
	}
	base, verb := filepath.Join(out, "simulation"), "wrote"
	if _, err := os.Stat(base + ".svg"); err == nil {
		verb = "replaced"
	}
	if err := panels.Figure().SaveAll(base); err != nil {
		return err
	}
	fmt.Fprintf(cmd.ErrOrStderr(), "%s %s.{svg,png,pdf}\n", verb, plain.Text(base))
	return nil
}

func simulateEEG(cmd *cobra.Command, cohort sim.Cohort, out string) error {
	switch {
	case out == "":
		return usagef("--eeg needs --out, the folder for the subjects")
	case cohort.Sittings == 0 || cohort.Spacing == 0: // the library takes 0 for its default
		return usagef("--sittings and --spacing cannot be 0")
	}
	if err := cohort.Check(); err != nil {
		return usagef("%w", err)
	}
	entries, _ := os.ReadDir(out) // Write reports what is wrong with it
	simulated, earlier := regexp.MustCompile(`^sim\d+$`), 0
	for _, entry := range entries {
		if simulated.MatchString(entry.Name()) {
			earlier++
		} else if entry.IsDir() && entry.Name()[0] != '.' {
			return fmt.Errorf("%s already holds the folder %s, and simulated subjects must not mix with real ones; give a new folder", out, entry.Name())
		}
	}
	if earlier > 0 {
		warn(cmd, fmt.Sprintf("%s already holds %d simulated subjects; replacing those of the same names", out, earlier))
	}
	if err := cohort.Write(cmd.Context(), out); err != nil {
		return err
	}
	_, err := fmt.Fprintf(cmd.OutOrStdout(), "wrote %d simulated subjects to %s; next: ospdim eval %[2]s --out results --arch tsmnet\n", cohort.Subjects, plain.Text(out))
	return err
}
