package cli

import (
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/ospdim/ospdim/engine"
)

func TestTheSummaryNamesAClassThatNeverCame(t *testing.T) {
	half := 0.5
	for want, absent := range map[string][]string{
		"Balanced accuracy: rct 0.500":                                                       nil,
		"No feet trial came. Balanced accuracy of the other classes: rct 0.500":              {"feet"},
		"No right or feet trial came, so there is no balanced accuracy. Recall of left: rct": {"right", "feet"},
	} {
		var o outcome
		o.note(engine.Start{Model: engine.Decoder{Classes: []string{"left", "right", "feet"}}, Methods: []string{"rct"}})
		o.note(engine.Summary{BalancedAccuracy: map[string]*float64{"rct": &half}, Absent: absent})
		var out strings.Builder
		cmd := new(cobra.Command)
		cmd.SetOut(&out)
		if o.print(cmd, new(run)); !strings.Contains(out.String(), "\n"+want) {
			t.Errorf("the summary lacks %q:\n%s", want, out.String())
		}
	}
}

func TestARunAtChanceEndsWithTheCalibrateCommand(t *testing.T) {
	recording := run{origin: origin{Paths: []string{"my data/S01.edf"}, inputFlags: inputFlags{Model: "lab.npz"}}}
	const command = "ospdim calibrate 'my data/S01.edf' --model lab.npz -o person.npz"
	for name, c := range map[string]struct {
		run        run
		live       bool
		trials     int
		value, low float64
		want       string
	}{
		"at chance":             {recording, false, 40, 0.52, 0.37, command},
		"below chance":          {recording, false, 40, 0.2, 0.1, command},
		"live":                  {run{origin: recording.origin, logPath: "run.jsonl"}, true, 40, 0.52, 0.37, "ospdim calibrate run.jsonl -o person.npz"},
		"above chance":          {recording, false, 400, 0.6, 0.55, ""},
		"good, with few trials": {recording, false, 20, 0.8, 0.45, ""},
		"hardly begun":          {recording, false, 4, 0.5, 0.2, ""},
		"the demo":              {run{}, false, 40, 0.52, 0.37, ""},
	} {
		var o outcome
		o.note(engine.Start{Model: engine.Decoder{Classes: []string{"left", "right"}}, Input: engine.Input{Live: c.live}})
		o.note(engine.Trial{Index: c.trials - 1, Methods: map[string]engine.Verdict{"rct": {Overall: &engine.Accuracy{Value: c.value, Low: c.low}}}})
		if _, got, _ := strings.Cut(o.calibrationAdvice(&c.run), ": "); got != c.want {
			t.Errorf("%s: advised %q, want %q", name, got, c.want)
		}
	}
}
