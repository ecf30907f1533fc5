package cone

import (
	"strings"
	"testing"

	"github.com/charmbracelet/x/ansi"

	"github.com/ospdim/ospdim/adapt"
)

// An independent implementation in PyTorch found .905 against .805.
func TestOSPDIMBeatsRCTAndClosesTheGap(t *testing.T) {
	targets, err := Run(t.Context(), Options{Targets: 10, Ratio: 0.1, Adapt: adapt.Defaults()})
	if err != nil {
		t.Fatal(err)
	}
	accuracy, gap := means(targets)
	if accuracy["ospdim"] < accuracy["rct"]+0.07 || accuracy["oracle"] < accuracy["ospdim"] {
		t.Errorf("accuracies = %v", accuracy)
	}
	if gap["ospdim"] >= gap["rct"] || gap["rct"] >= gap["none"] {
		t.Errorf("gaps = %v", gap)
	}
	if n := len(targets[0].Stages[0].Target.Labels); n != 275 {
		t.Errorf("a stream has %d trials, want 250 + 25", n)
	}
	for line := range strings.SplitSeq(Panels(targets, 0.1).Text(), "\n") {
		if ansi.StringWidth(line) > 80 {
			t.Errorf("too wide: %s", line)
		}
	}
}
