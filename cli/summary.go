package cli

import (
	"cmp"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/internal/plain"
)

// outcome gathers what is left on the terminal when the dashboard closes.
type outcome struct {
	start      engine.Start
	summary    engine.Summary
	summarised bool
	warnings   []string
	last       engine.Trial
}

func (o *outcome) note(event engine.Event) {
	switch e := event.(type) {
	case engine.Start:
		o.start = e
	case engine.Warning:
		if len(o.warnings) < 10 && !slices.Contains(o.warnings, e.Message) {
			o.warnings = append(o.warnings, e.Message)
		}
	case engine.Trial:
		o.last = e
	case engine.Rewound:
		o.last = engine.Trial{}
	case engine.Summary:
		o.summary, o.summarised = e, true
	}
}

func (o *outcome) print(cmd *cobra.Command, r *run) {
	for _, w := range o.warnings {
		warn(cmd, w)
	}
	in, s := o.start.Input, o.summary
	say := func(format string, args ...any) {
		fmt.Fprintln(cmd.OutOrStdout(), plain.Text(fmt.Sprintf(format, args...)))
	}
	name := in.Name
	if in.Simulated {
		name += " (simulated)"
	}
	counts := fmt.Sprintf("%s, %d rejected", plain.Count(s.Trials, "trial"), s.Rejected)
	if in.Live {
		counts += ", " + plain.Count(s.Gaps, "gap")
	} else if !s.Complete {
		counts += ", stopped before the end"
	}
	say("%s: %s; model %s", name, counts, o.start.Model.Name)
	var scores []string
	for _, method := range o.start.Methods {
		if score := s.BalancedAccuracy[method]; score != nil {
			scores = append(scores, fmt.Sprintf("%s %.3f", method, *score))
		}
	}
	if scores != nil {
		say("%s: %s", scoreName(o.start.Model.Classes, s.Absent), strings.Join(scores, ", "))
	} else if in.Unlabelled != "" {
		say("No accuracy: %s", in.Unlabelled)
	}
	if in.Trained {
		say("The model was trained on this subject, so these figures flatter it.")
	}
	if s.CalibrationTrials > 0 {
		say("The model was calibrated on %d of these trials, so these figures flatter it.", s.CalibrationTrials)
	} else if o.start.Model.Personal {
		say("The model is personal: it was calibrated with the labels of other trials.")
	}
	if r.logPath != "" {
		say("Log: %s", r.logPath)
	}
	say("Repeat it: %s", shellLine(o.repeat(r)))
	if advice := o.calibrationAdvice(r); advice != "" {
		say("%s", advice)
	}
}

// fromLiveRun reports whether the trials came from a live stream or its log, and so from no recording.
func (o *outcome) fromLiveRun() bool { return o.start.Input.Live || o.start.Input.Kind == "features" }

// atChance reports whether enough labelled trials were played to say that no method decoded them.
func (o *outcome) atChance() bool {
	const leastTrials, margin = 16, 0.15 // a wide interval around a good score is no sign of chance
	chance := 1 / float64(len(o.start.Model.Classes))
	for _, verdict := range o.last.Methods {
		if a := verdict.Overall; a == nil || a.Low > chance || a.Value > chance+margin {
			return false
		}
	}
	return o.last.Index+1 >= leastTrials
}

// calibrationAdvice returns the calibrate command to try after a labelled run at chance, or "".
func (o *outcome) calibrationAdvice(r *run) string {
	flags, inputs := r.origin.inputFlags, r.origin.Paths
	if o.fromLiveRun() {
		flags, inputs = inputFlags{}, nil
		if log := cmp.Or(r.logPath, r.repeats); log != "" {
			inputs = []string{log}
		}
	}
	if len(inputs) == 0 || !o.atChance() || o.summary.CalibrationTrials > 0 {
		return ""
	}
	output := "person.npz"
	for n := 2; exists(output); n++ {
		output = fmt.Sprintf("person-%d.npz", n)
	}
	command := slices.Concat([]string{"ospdim", "calibrate"}, inputs, flags.arguments(), []string{"-o", output})
	return "No method was clearly above chance. A model calibrated on these labels may decode this person's next sitting: " + shellLine(command)
}

func exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// scoreName says what a summary's score is, given the classes that never came.
func scoreName(classes, absent []string) string {
	came := slices.DeleteFunc(slices.Clone(classes), func(class string) bool { return slices.Contains(absent, class) })
	none := "No " + strings.Join(absent, " or ") + " trial came"
	switch {
	case len(absent) == 0:
		return "Balanced accuracy"
	case len(came) == 1:
		return none + ", so there is no balanced accuracy. Recall of " + came[0]
	}
	return none + ". Balanced accuracy of the other classes"
}

// repeat returns the command that gives this run's predictions again.
func (o *outcome) repeat(r *run) []string {
	args := []string{"ospdim", "replay"}
	if o.fromLiveRun() {
		return append(args, cmp.Or(r.logPath, r.repeats))
	}
	args = append(args, r.origin.Paths...)
	args = append(args, r.origin.arguments()...)
	if o.start.Feedback {
		args = append(args, "--feedback")
	}
	return append(args, settingArgs(o.start.Settings, r.defaults, o.summary.Schedule)...)
}
