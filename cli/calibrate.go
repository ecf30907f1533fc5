package cli

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/engine/calibration"
	"github.com/ospdim/ospdim/internal/figure"
	"github.com/ospdim/ospdim/model"
	"github.com/ospdim/ospdim/replay"
)

type calibrateFlags struct {
	inputFlags
	classes, pick  []string
	output, figure string
	asJSON         bool
}

func calibrateCommand() *cobra.Command {
	f := new(calibrateFlags)
	cmd := &cobra.Command{
		Use:   "calibrate PATH... -o MODEL.npz",
		Short: "Make a model for one person, from their labelled recordings",
		Long: `Make a model for one person from their labelled recordings, or from the logs of
their live runs. It uses all their good channels and all their classes, and weighs
a source model against their own trials by cross-validation.

It prints the accuracy to expect, and scalp maps of what the model looks at. The
next sitting needs no labels: give the model to live or replay with --model.`,
		Example: `  ospdim calibrate monday.edf -o person.npz
  ospdim calibrate run.jsonl -o person.npz
  ospdim calibrate muse.csv --events 1=feet,2=rest -o person.npz`,
		Args: func(_ *cobra.Command, args []string) error {
			if len(args) == 0 {
				return errors.New("calibrate needs one person's recordings, or the log of a live run; see ospdim calibrate --help")
			}
			return nil
		},
		RunE: f.run,
	}
	f.add(cmd)
	flags := cmd.Flags()
	flags.StringVarP(&f.output, "output", "o", "", "model `file` to write")
	flags.StringVar(&f.figure, "figure", "", "`file` for the scalp maps: .png, .svg or .pdf, or none (default: MODEL-patterns.png)")
	flags.StringSliceVar(&f.classes, "classes", nil, "`names` of the classes to tell apart (default: all)")
	flags.StringSliceVar(&f.pick, "pick", nil, "`names` of the channels to use (default: all that are not flat or noisy)")
	flags.BoolVar(&f.asJSON, "json", false, "print one JSON object")
	flags.Lookup("model").Usage = "source model to start from: a `file`, or a built-in one's name (default: the best built-in that fits, if one does)"
	return cmd
}

func (f *calibrateFlags) run(cmd *cobra.Command, paths []string) error {
	if err := f.parse(); err != nil {
		return err
	}
	options := calibration.Options{Classes: f.classes, Channels: f.pick, Warn: func(message string) { warn(cmd, message) }}
	calibrate, fromLogs := f.fromRecordings, slices.ContainsFunc(paths, engine.IsLog)
	if fromLogs {
		calibrate = f.fromLogs
	}
	r, err := calibrate(cmd, paths, options)
	if cmd.Context().Err() != nil {
		return errors.New("interrupted; no model was written")
	}
	if err != nil {
		return err
	}
	if err := r.Model.Save(f.output); err != nil {
		return err
	}
	facts := describeCalibration(r, f.output, fromLogs)
	if scalps := patternsOf(r.Model); f.figure != "none" && scalps.Placed() {
		drawing := scalps.Figure()
		drawing.Private = true
		if err := drawing.Save(f.figure); err != nil {
			return fmt.Errorf("wrote %s, but %w", f.output, err)
		}
		facts.Figure = f.figure
	}
	if f.asJSON {
		return writeFacts(cmd.OutOrStdout(), facts)
	}
	return printFacts(cmd, facts)
}

// parse checks all that can be checked without reading data.
func (f *calibrateFlags) parse() error {
	if f.output == "" {
		return usagef("name the model's file with -o, such as -o person.npz")
	}
	f.figure = cmp.Or(f.figure, strings.TrimSuffix(f.output, filepath.Ext(f.output))+"-patterns.png")
	if f.figure != "none" && (!figure.CanSave(f.figure) || f.figure == f.output) {
		return usagef("--figure %s: give a name of its own that ends in .png, .svg or .pdf, or none", f.figure)
	}
	return checkChoice(f.classes, f.pick)
}

// checkOutput refuses an output that cannot be written, or that would replace
// anything but a personal model: trials and source models also end in .npz.
func (f *calibrateFlags) checkOutput(inputs []string) error {
	if err := checkModelPath(f.output, inputs); err != nil {
		return err
	}
	if info, err := os.Stat(f.output); err == nil && info.Size() > 0 {
		if old, err := model.Load(f.output); err != nil || old.Personal == nil {
			return fmt.Errorf("%s exists and is not a personal model, so it is not replaced; give -o another name", f.output)
		}
	}
	return nil
}

func (f *calibrateFlags) fromRecordings(cmd *cobra.Command, paths []string, o calibration.Options) (r *calibration.Result, err error) {
	if o.Source, err = f.named(); err != nil {
		return nil, err
	}
	base := cmp.Or(o.Source, &model.Model{Preprocessing: model.Preprocessing(calibration.DefaultPreprocessing())})
	if err := f.check(base); err != nil {
		return nil, err
	}
	o.Preprocessing = f.spec(base).Preprocessing
	for _, path := range paths {
		if people, several, _ := replay.People(path); several {
			return nil, fmt.Errorf("%s seems to hold several people (%s, %s, ...); give one person's folder, or name their files", path, people[0].Name, people[1].Name)
		}
	}
	inputs, closeAll, err := f.inputs(paths)
	if err != nil {
		return nil, err
	}
	defer closeAll()
	var files []string
	for _, in := range inputs {
		files = append(files, in.Group().Files...)
	}
	first := inputs[0].Group().Subject
	if i := slices.IndexFunc(inputs, func(in *replay.Input) bool { return in.Group().Subject != first }); i >= 0 {
		warn(cmd, fmt.Sprintf("the files are named for %s and for %s, and are taken to be one person's", first, inputs[i].Group().Subject))
	}
	if err := f.checkOutput(files); err != nil {
		return nil, err
	}
	return calibration.FromRecordings(cmd.Context(), inputs, o)
}

func (f *calibrateFlags) fromLogs(cmd *cobra.Command, paths []string, o calibration.Options) (*calibration.Result, error) {
	cutting := f.inputFlags
	cutting.Model = ""
	if given := cutting.arguments(); given != nil || f.pick != nil {
		return nil, usagef("%s cannot be given with a log, whose trials are cut already", append(given, "--pick")[0])
	}
	if err := f.checkOutput(paths); err != nil {
		return nil, err
	}
	var logs []calibration.Log
	for _, path := range paths {
		record, source, cut, err := f.readLiveLog(path)
		if err != nil {
			return nil, err
		}
		if logs == nil {
			o.Source, o.Preprocessing = source, cut
		} else if source.Name != o.Source.Name || cut != o.Preprocessing {
			return nil, fmt.Errorf("%s and %s were made with different models or preprocessing, so their features do not mix; give one of them", paths[0], path)
		}
		logs = append(logs, calibration.Log{Name: path, Record: record})
	}
	return calibration.FromLogs(cmd.Context(), logs, o)
}

// readLiveLog returns a live run's log, with the model and the preprocessing that made its features.
func (f *calibrateFlags) readLiveLog(path string) (record *engine.Record, source *model.Model, cut replay.Preprocessing, err error) {
	if !engine.IsLog(path) {
		return nil, nil, cut, usagef("%s is not a log; give either recordings or logs, since a log holds only its model's features", path)
	}
	if record, err = engine.ReadLog(path); err != nil {
		return nil, nil, cut, err
	}
	var o origin
	if err := json.Unmarshal(record.Start.Input.Origin, &o); err != nil || o.Model == "" {
		return nil, nil, cut, fmt.Errorf("%s does not say which model made it; calibrate on a recording", path)
	}
	if !record.Start.Input.Live {
		played := "the demo, which is no file"
		if o.Paths != nil {
			played = shellLine(slices.Concat([]string{"ospdim", "calibrate"}, o.Paths, o.arguments(), []string{"-o", f.output}))
		}
		return nil, nil, cut, fmt.Errorf("%s is the log of a replay, which holds no features; calibrate on what it played: %s", path, played)
	}
	o.Model = cmp.Or(f.Model, o.Model) // the file may have moved
	if source, err = o.named(); err != nil {
		return nil, nil, cut, fmt.Errorf("%s needs the model that made it, which --model can name: %w", path, err)
	}
	if made := record.Start.Model.Name; source.Name != made {
		return nil, nil, cut, fmt.Errorf("%s holds the features of the model %s, not %s; leave --model out", path, made, source.Name)
	}
	return record, source, o.spec(source).Preprocessing, nil
}
