package cli

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ospdim/ospdim/cli/internal/progress"
	"github.com/ospdim/ospdim/engine/study"
	"github.com/ospdim/ospdim/internal/plain"
	"github.com/ospdim/ospdim/model"
)

const mostEpochs = 100_000

// trainFlags say how a folder of subjects is read and a model trained on it.
type trainFlags struct {
	inputFlags
	Arch    string   `json:"arch,omitempty"`
	Epochs  int      `json:"epochs,omitempty"`
	Classes []string `json:"classes,omitempty"`
	Pick    []string `json:"pick,omitempty"`
	Exclude []string `json:"exclude,omitempty"`
}

func (f *trainFlags) add(cmd *cobra.Command) {
	f.inputFlags.add(cmd)
	flags := cmd.Flags()
	flags.StringVar(&f.Arch, "arch", "", "`kind` of model: tsmnet, tangent, or conformer for an EEGConformer beside a TSMNet (default: tsmnet for signals, tangent for covariances)")
	flags.IntVar(&f.Epochs, "epochs", 0, "`number` of passes over the trials in training a network (default 50, and 40 for EEGConformer)")
	flags.StringSliceVar(&f.Classes, "classes", nil, "`names` of the classes to tell apart (default: all, or the two hands where a recording has more)")
	flags.StringSliceVar(&f.Pick, "pick", nil, "`names` of the channels to train on (default: all that every sitting has)")
	flags.StringSliceVar(&f.Exclude, "exclude", nil, "`names` of the subjects to leave out")
	for name, usual := range map[string]string{"reject": "200", "band": "4,36", "window": "0.5,3.5", "resample": "256"} {
		flag := flags.Lookup(name)
		flag.Usage = strings.Replace(flag.Usage, "default: the model's", "default for a new model: "+usual, 1)
	}
}

// corpus checks the flags and reads dir's headers, for m unless that is nil.
func (f *trainFlags) corpus(cmd *cobra.Command, dir string, m *model.Model) (*study.Corpus, error) {
	if err := f.check(m); err != nil {
		return nil, err
	}
	if _, err := new(study.Corpus).Arch(f.Arch); err != nil {
		return nil, usageError{err}
	}
	if cmd.Flags().Changed("epochs") && (f.Epochs < 1 || f.Epochs > mostEpochs) {
		return nil, usagef("--epochs %d is out of range; give 1 to %d", f.Epochs, mostEpochs)
	}
	if err := checkChoice(f.Classes, f.Pick); err != nil {
		return nil, err
	}
	if m != nil && len(f.Classes)+len(f.Pick) > 0 {
		return nil, usagef("a model has its own classes and channels; give --classes and --pick without --model")
	}
	if info, err := os.Stat(f.Labels); f.Labels != "" && (err != nil || !info.IsDir()) {
		return nil, usagef("--labels must be a folder here; or keep each label file beside its recording, under the same name")
	}
	return study.LoadCorpus(cmd.Context(), dir, study.CorpusOptions{
		Input: f.Options, Classes: f.Classes, Channels: f.Pick, Preprocessing: f.spec(m).Preprocessing,
		Model: m, Exclude: f.Exclude, Warn: func(message string) { warn(cmd, message) },
	})
}

// checkChoice checks the values of --classes and --pick.
func checkChoice(classes, pick []string) error {
	if !distinct(classes) || len(classes) == 1 {
		return usagef("--classes needs two or more different names, such as left_hand,right_hand")
	}
	if !distinct(pick) {
		return usagef("--pick needs different names, such as C3,Cz,C4")
	}
	return nil
}

// distinct trims the names, and reports whether none is empty or repeated.
func distinct(names []string) bool {
	for i := range names {
		names[i] = strings.TrimSpace(names[i])
		if names[i] == "" || slices.ContainsFunc(names[:i], func(n string) bool { return strings.EqualFold(n, names[i]) }) {
			return false
		}
	}
	return true
}

func (f *trainFlags) options(cmd *cobra.Command, seed uint64) study.TrainOptions {
	return study.TrainOptions{Arch: f.Arch, Seed: seed, Epochs: f.Epochs, Warn: func(message string) { warn(cmd, message) }}
}

func trainCommand() *cobra.Command {
	var flags trainFlags
	var output, credit string
	var seed uint64
	cmd := &cobra.Command{
		Use:   "train DIR -o MODEL.npz",
		Short: "Train a source model on other people's recordings",
		Long: `Train a source model on DIR/<subject>/<files>, or on a BIDS tree.

Signals give a TSMNet, trained end to end with each sitting normalised on its own;
covariances give a tangent model. The model keeps its channels, classes and
preprocessing, so a replay needs only --model. One seed gives one model.`,
		Example: `  ospdim train recordings -o lab.npz
  ospdim train recordings -o three.npz --pick C3,Cz,C4 --classes left_hand,feet --reject 0`,
		Args: oneArgument("the folder of subjects"),
		RunE: func(cmd *cobra.Command, args []string) error {
			if flags.Model != "" {
				return usagef("train makes a new model and takes no --model; name its file with -o")
			}
			if output == "" {
				return usagef("name the model's file with -o, such as -o model.npz")
			}
			corpus, err := flags.corpus(cmd, args[0], nil)
			if err != nil {
				return err
			}
			var files []string
			for _, g := range corpus.Groups {
				files = append(files, g.Files...)
			}
			if err := checkModelPath(output, files); err != nil {
				return err
			}
			bar, options := progress.New(cmd.ErrOrStderr(), "training"), flags.options(cmd, seed)
			options.Progress = bar.Set
			options.Warn = func(message string) { bar.Done(); warn(cmd, message) }
			m, err := study.Train(cmd.Context(), corpus, options)
			bar.Done()
			if cmd.Context().Err() != nil {
				return errors.New("interrupted; no model was written")
			}
			if err != nil {
				return err
			}
			if credit != "" {
				m.Credit = strings.TrimPrefix(m.Credit+". "+credit, ". ")
			}
			m.Command = flags.commandLine(args[0], seed, credit)
			if err := m.Save(output); err != nil {
				return err
			}
			summary := fmt.Sprintf("wrote %s: %s, %d channels, classes %s, %s", output, m.Arch, m.ChannelCount(), strings.Join(m.Classes, ", "), plain.Count(len(m.Subjects), "subject"))
			if corpus.Simulated {
				summary += " (simulated)"
			}
			if m.Temperature > 0 {
				summary += fmt.Sprintf("; its default temperature is %g, %s", m.Temperature, m.TemperatureSource)
			}
			_, err = fmt.Fprintln(cmd.OutOrStdout(), plain.Text(summary))
			return err
		},
	}
	flags.add(cmd)
	cmd.Flags().Lookup("model").Hidden = true
	cmd.Flags().Lookup("labels").Hidden = true
	cmd.Flags().StringVarP(&output, "output", "o", "", "model `file` to write")
	cmd.Flags().Uint64Var(&seed, "seed", 0, "`seed` of the initial weights, the validation split and the batches")
	cmd.Flags().StringVar(&credit, "credit", "", "`text` that credits the data, kept in the model")
	return cmd
}

// checkModelPath finds the usual faults of -o before the training, not after it.
func checkModelPath(path string, recordings []string) error {
	if info, err := os.Stat(filepath.Dir(path)); err != nil || !info.IsDir() {
		return fmt.Errorf("cannot write %s: there is no folder %s; make it first", path, filepath.Dir(path))
	}
	old, _ := os.Stat(path)
	if old != nil && !old.Mode().IsRegular() {
		return fmt.Errorf("cannot write %s: it is not an ordinary file; give a file name", path)
	}
	for _, file := range recordings {
		if info, err := os.Stat(file); err == nil && os.SameFile(info, old) {
			return fmt.Errorf("%s is one of the recordings; give -o another name", path)
		}
	}
	return nil
}

// commandLine returns the command that trains the same model. It names neither
// the folders above dir nor the output, which say nothing about the model.
func (f *trainFlags) commandLine(dir string, seed uint64, credit string) string {
	if whole, err := filepath.Abs(dir); err == nil {
		dir = whole
	}
	words := []string{"ospdim", "train", filepath.Base(dir), "-o", "model.npz", "--seed", fmt.Sprint(seed)}
	add := func(name string, value any) {
		if text := fmt.Sprint(value); text != "" && text != "0" {
			words = append(words, "--"+name, text)
		}
	}
	add("arch", f.Arch)
	add("epochs", f.Epochs)
	add("classes", strings.Join(f.Classes, ","))
	add("pick", strings.Join(f.Pick, ","))
	add("exclude", strings.Join(f.Exclude, ","))
	words = append(words, f.arguments()...)
	add("credit", credit)
	return shellLine(words)
}
