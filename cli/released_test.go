package cli

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// commandLines has a line for a command, one for each of its flags, and those of the commands below it.
func commandLines(cmd *cobra.Command) []string {
	lines := []string{cmd.CommandPath()}
	cmd.InitDefaultHelpFlag()
	cmd.InitDefaultVersionFlag()
	cmd.Flags().VisitAll(func(f *pflag.Flag) {
		line := fmt.Sprintf("%s --%s", cmd.CommandPath(), f.Name)
		if f.NoOptDefVal == "" {
			line += " VALUE"
		}
		if lines = append(lines, line); f.Shorthand != "" {
			lines = append(lines, fmt.Sprintf("%s -%s is --%s", cmd.CommandPath(), f.Shorthand, f.Name))
		}
	})
	for _, sub := range cmd.Commands() {
		lines = append(lines, commandLines(sub)...)
	}
	return lines
}

func TestReleasedCommandsAndFlagsStillExist(t *testing.T) {
	root := rootCommand()
	root.InitDefaultHelpCmd()
	root.InitDefaultCompletionCmd()
	now := commandLines(root)
	releases, _ := filepath.Glob("testdata/commands-*.txt")
	if len(releases) == 0 {
		t.Fatal("no release's commands are listed in testdata")
	}
	for _, release := range releases {
		data, err := os.ReadFile(release)
		if err != nil {
			t.Fatal(err)
		}
		for line := range strings.Lines(string(data)) {
			if line = strings.TrimSpace(line); !slices.Contains(now, line) {
				t.Errorf("%s has %q, which is gone", release, line)
			}
		}
	}
}
