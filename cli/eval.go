package cli

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ospdim/ospdim/adapt"
	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/engine/study"
	"github.com/ospdim/ospdim/internal/plain"
	"github.com/ospdim/ospdim/replay"
)

type evalFlags struct {
	trainFlags
	study                         study.Study
	methods, ratios, lrs, buffers []string
	shard                         string
	trainSeed                     uint64
}

func evalCommand() *cobra.Command {
	f := new(evalFlags)
	cmd := &cobra.Command{
		Use:   "eval DIR --out RESULTS",
		Short: "Compare the methods across subjects, as the paper does",
		Long: `Leave each subject of DIR/<subject>/<files> out in turn, train on the rest, and
score every method on that subject's imbalanced streams. The defaults are the
paper's study; lists for --lr and --buffer give its ablations.

The scores go to RESULTS/scores.csv, and a report follows. Run the same command
after an interruption and it goes on where it stopped. Results of other inputs or
settings are moved to RESULTS/earlier, never reused or overwritten.`,
		Example: `  ospdim eval recordings --out results
  ospdim eval recordings --out sweep --method rct,ospdim --ratio 0.1 --lr 0.001,0.005,0.01,0.05
  ospdim eval recordings --out results --model lab.npz
  ospdim eval recordings --out results --calibrate
  ospdim eval recordings --out results --shard 2/4`,
		Args: cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	s, flags := &f.study, cmd.Flags()
	s.Grid.Base = engine.Defaults()
	s.Grid.Base.Order = replay.Shuffled
	flags.StringVarP(&s.Out, "out", "o", "", "results `folder`")
	flags.StringSliceVar(&f.methods, "method", nil, "`list` of "+strings.Join(everyMethod(), ", ")+" (default: all that the data allows)")
	flags.StringSliceVar(&f.ratios, "ratio", []string{"0.1", "0.2", "0.3", "0.4"}, "`list` of imbalances: minority over majority")
	flags.StringSliceVar(&f.lrs, "lr", []string{s.Grid.Base.Get("lr")}, "`list` of learning rates of the bias")
	flags.StringSliceVar(&f.buffers, "buffer", []string{s.Grid.Base.Get("buffer")}, "`list` of buffer sizes")
	flags.IntVar(&s.Grid.Seeds, "seeds", 10, "`number` of seeds, counted from --seed")
	flags.IntVar(&s.Folds, "folds", 0, "`number` of folds; subject i goes to fold i mod N (default: leave one subject out)")
	flags.StringVar(&f.shard, "shard", "", "take only share `i/n` of the folds (default: as in a Slurm array, or all)")
	flags.Uint64Var(&f.trainSeed, "train-seed", 0, "`seed` of each fold's training")
	flags.BoolVar(&s.KeepModels, "keep-models", false, "reuse fold models that another build of ospdim left in RESULTS")
	flags.BoolVar(&s.Calibrate, "calibrate", false, "also score each later sitting with a model calibrated on the subject's earlier ones")
	addSettings(cmd, &s.Grid.Base, "seed", "steps", "temperature", "centre-rate", "bias-floor", "majority", "order")
	f.add(cmd)
	flags.Lookup("model").Usage = "score this model `file`, or built-in model, and train none"
	flags.Lookup("arch").Usage = "`kind` of model: tsmnet, tangent or conformer (default: what the methods need and the data allows)"
	flags.Lookup("seed").Usage = "the first seed; a seed chooses the trials kept and their order"
	flags.Lookup("labels").Hidden = true
	_ = cmd.RegisterFlagCompletionFunc("method", cobra.FixedCompletions(everyMethod(), cobra.ShellCompDirectiveNoFileComp))
	return cmd
}

func everyMethod() (names []string) {
	for _, m := range adapt.Methods() {
		names = append(names, m.Name)
	}
	return names
}

func (f *evalFlags) run(cmd *cobra.Command, dir string) error {
	s := &f.study
	err := f.parse(cmd)
	if err != nil {
		return usageError{err}
	}
	if s.Model, err = f.named(); err != nil {
		return err
	}
	if s.Corpus, err = f.corpus(cmd, dir, s.Model); err != nil {
		return err
	}
	s.Train, s.OwnTemperature = f.options(cmd, f.trainSeed), !cmd.Flags().Changed("temperature")
	switch err := s.SelectMethods(f.methods != nil, func(message string) { warn(cmd, message) }); {
	case errors.Is(err, study.ErrArchConflict):
		return usageError{err}
	case err != nil:
		return err
	}
	if err := s.Grid.Base.Check(s.Corpus.Spec.Classes); err != nil {
		return usageError{err}
	}
	bars := &stageBars{cmd: cmd}
	s.Progress, s.Warn = bars.set, bars.warn
	scores, err := study.Run(cmd.Context(), *s)
	bars.set("", 0, "")
	switch {
	case err != nil && cmd.Context().Err() != nil:
		return errors.New("interrupted; the same command goes on from here")
	case err != nil:
		return err
	case s.Shards > 1:
		_, err = fmt.Fprintln(cmd.OutOrStdout(), plain.Text(fmt.Sprintf("wrote %s; when all %d shards are done: ospdim report %s", scores, s.Shards, s.Out)))
		return err
	}
	fmt.Fprintln(cmd.ErrOrStderr(), "wrote", plain.Text(scores))
	return runReport(cmd, []string{s.Out}, s.Out, false)
}

// parse checks all that can be checked without reading data.
func (f *evalFlags) parse(cmd *cobra.Command) (err error) {
	s, g, given := &f.study, &f.study.Grid, cmd.Flags().Changed
	switch {
	case s.Out == "":
		return errors.New("name the results folder with --out, such as --out results")
	case g.Seeds < 1 || g.Seeds > 100_000:
		return fmt.Errorf("--seeds cannot be %d; give a number from 1 to 100000", g.Seeds)
	case given("folds") && s.Folds < 2:
		return fmt.Errorf("--folds cannot be %d; give 2 or more", s.Folds)
	case f.Model != "" && (given("arch") || given("epochs") || given("train-seed")):
		return errors.New("with --model nothing is trained; leave out --arch, --epochs and --train-seed")
	}
	if !given("method") || slices.Equal(f.methods, []string{"all"}) {
		f.methods = nil
		g.Methods = everyMethod()
	} else if g.Methods, err = settingList("method", f.methods, func(s engine.Settings) string { return s.Method }); err != nil {
		return err
	}
	var errs [4]error
	g.Ratios, errs[0] = settingList("ratio", f.ratios, func(s engine.Settings) float64 { return s.Ratio })
	g.LRs, errs[1] = settingList("lr", f.lrs, func(s engine.Settings) float64 { return s.LR })
	g.Buffers, errs[2] = settingList("buffer", f.buffers, func(s engine.Settings) int { return s.Buffer })
	s.Shard, s.Shards, errs[3] = shardOf(f.shard, os.Getenv)
	return cmp.Or(errs[:]...)
}
