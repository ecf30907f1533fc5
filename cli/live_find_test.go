package cli

import (
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/ospdim/ospdim/replay/lsl"
)

func TestAHeadlessRunGivesTheFlagForATriggerStream(t *testing.T) {
	var said strings.Builder
	cmd := &cobra.Command{}
	cmd.SetErr(&said)
	warnOfTriggerLines(cmd, &lsl.Source{
		Signal: lsl.Info{Type: "EEG", Rate: 250},
		Unused: []lsl.Info{{Name: "pulse", Type: "PPG", Rate: 64}, {Name: "codes", Type: "EXG", Rate: 250}},
	})
	if !strings.Contains(said.String(), "give --markers codes") {
		t.Error(said.String())
	}
}
