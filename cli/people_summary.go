package cli

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/ospdim/ospdim/engine/cohort"
	"github.com/ospdim/ospdim/internal/plain"
)

// printList leaves the list's means on the terminal, and the command that opens it with the settings as they were left.
func (r *run) printList(cmd *cobra.Command, v *cohort.View) {
	say := func(format string, args ...any) {
		fmt.Fprintln(cmd.OutOrStdout(), plain.Text(fmt.Sprintf(format, args...)))
	}
	name := r.origin.Paths[0]
	if v.Simulated {
		name += " (simulated)"
	}
	say("%s: %d people; model %s", name, len(v.People), v.Model)
	if v.Scored > 0 {
		var scores []string
		for i, method := range v.Methods {
			scores = append(scores, fmt.Sprintf("%s %.3f", method, v.Accuracy[i]))
		}
		say("Balanced accuracy, mean of %d: %s", v.Scored, strings.Join(scores, ", "))
	}
	if slices.ContainsFunc(v.People, func(p cohort.Person) bool { return p.Trained && p.Accuracy != nil }) {
		say("The model has learnt from some of these people, so these figures flatter it.")
	}
	say("Open it again: %s", shellLine(slices.Concat([]string{"ospdim", "replay"}, r.origin.Paths, r.origin.arguments(), settingArgs(v.Settings, r.defaults, nil))))
}
