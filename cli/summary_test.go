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
