package cli

import (
	"strings"
	"testing"

	"github.com/spf13/pflag"
)

func TestReplayAndLiveListEachFlagOnceUnderAHeading(t *testing.T) {
	for _, name := range []string{"replay", "live"} {
		help, _ := execute(t, 0, name, "--help")
		_, groups, _ := strings.Cut(help, "\nAdaptation:\n")
		grouped, _, _ := strings.Cut(groups, "\nOther flags:\n")
		cmd, _, _ := rootCommand().Find([]string{name})
		cmd.Flags().VisitAll(func(flag *pflag.Flag) {
			if n := strings.Count(grouped, "  --"+flag.Name+" "); n != 1 && !flag.Hidden {
				t.Errorf("%s --help has --%s under %d headings; see flagGroups", name, flag.Name, n)
			}
		})
	}
}
