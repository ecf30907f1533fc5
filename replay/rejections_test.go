package replay

import (
	"strings"
	"testing"

	"github.com/ospdim/ospdim/internal/option"
)

func TestAdviceFitsTheCommonestCauseOfRejection(t *testing.T) {
	for trials, want := range map[string]string{
		"amplitude:C3 amplitude:C4":           "2 of 9 trials were rejected for amplitude: check the signal, or raise --reject",
		"amplitude:C3 amplitude:C3 gap:":      "3 of 9 trials were rejected, 2 of them for amplitude, mostly on C3: check that electrode, or raise --reject",
		"amplitude:C4 rail:C4":                "railed signal on C4: refit",
		"gap: gap: amplitude:Cz":              "gaps in the signal",
		"missing:Cz":                          "missing samples on Cz",
		"outside:":                            "--window",
		"flat: bad: conflict: covariance: : ": "5 of 9",
	} {
		var r Rejections
		for trial := range strings.FieldsSeq(trials) {
			cause, channel, _ := strings.Cut(trial, ":")
			r.Add(Cause(cause), channel)
		}
		before := r
		r.Add(CauseAmplitude, "")
		got := option.Word(before.Explain(9), option.Flag)
		if !strings.Contains(got, want) || strings.Contains(got, "--reject") != strings.Contains(want, "--reject") {
			t.Errorf("%s: %q, want %q", trials, got, want)
		}
	}
}
