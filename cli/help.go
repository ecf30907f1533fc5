package cli

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// flagGroups order the help of the commands that run the engine.
var flagGroups = []struct{ title, names string }{
	{"Adaptation", "model method lr buffer steps temperature centre-rate bias-floor reset-bias"},
	{"Imbalance and pace", "ratio majority order seed speed"},
	{"Finding the streams", "list host wait hop"},
	{"Reading the input", "events channels stream markers labels sfreq unit axes"},
	{"Cutting trials", "window band resample reject"},
	{"Output", "json log resume feedback feedback outlet outlet-eeg lan"},
	{"The screen", "theme colour glyphs mouse"},
}

// withGroupedFlags makes a command's help list its flags under headings. A usage
// template would do too, but text/template makes the linker keep every method.
func withGroupedFlags(cmd *cobra.Command) *cobra.Command {
	cmd.SetUsageFunc(func(cmd *cobra.Command) error {
		_, err := fmt.Fprintf(cmd.OutOrStderr(), "Usage:\n  %s\n\nExamples:\n%s\n\n%s", cmd.UseLine(), cmd.Example, groupedUsages(cmd.LocalFlags()))
		return err
	})
	return cmd
}

func groupedUsages(flags *pflag.FlagSet) string {
	var sections, listed []string
	section := func(title string, names []string) {
		group := pflag.NewFlagSet(title, pflag.ContinueOnError)
		group.SortFlags = false
		for _, name := range names {
			if flag := flags.Lookup(name); flag != nil && !slices.Contains(listed, name) {
				group.AddFlag(flag)
				listed = append(listed, name)
			}
		}
		if group.HasAvailableFlags() {
			sections = append(sections, title+":\n"+group.FlagUsages())
		}
	}
	for _, g := range flagGroups {
		section(g.title, strings.Fields(g.names))
	}
	var all []string
	flags.VisitAll(func(flag *pflag.Flag) { all = append(all, flag.Name) })
	section("Other flags", all)
	return strings.Join(sections, "\n")
}
