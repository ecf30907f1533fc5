package cli

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/charmbracelet/colorprofile"
	"github.com/spf13/cobra"

	"github.com/ospdim/ospdim/cli/internal/report"
	"github.com/ospdim/ospdim/internal/results"
)

func reportCommand() *cobra.Command {
	var out string
	var partial bool
	cmd := &cobra.Command{
		Use:   "report RESULTS...",
		Short: "Make tables and figures from the results of eval",
		Long: `Print a study's table and charts, and write its figures as SVG, PNG and PDF.

RESULTS is the folder that eval wrote, or a scores.csv, which may have been
through a spreadsheet. Shards, in one folder or several, are first merged into
the scores.csv that a single run would have written.`,
		Example: `  ospdim report results
  ospdim report node1/results node2/results --out merged`,
		Args: cobra.MinimumNArgs(1),
		RunE: func(cmd *cobra.Command, paths []string) error {
			home := paths[0]
			if info, err := os.Stat(home); err == nil && !info.IsDir() {
				home = filepath.Dir(home)
			}
			return runReport(cmd, paths, cmp.Or(out, home), partial)
		},
	}
	cmd.Flags().StringVarP(&out, "out", "o", "", "`folder` for the figures and tables (default: that of the results)")
	cmd.Flags().BoolVar(&partial, "partial", false, "report on the shards that have finished, though some have not")
	return cmd
}

func runReport(cmd *cobra.Command, paths []string, out string, partial bool) error {
	set, err := results.Gather(paths, out, func(message string) { warn(cmd, message) })
	if err != nil {
		return err
	}
	if set.Missing != "" && (!partial || len(set.Files) == 0) {
		return fmt.Errorf("%s: %s; run ospdim eval with each as its --shard, or report on the rest with --partial", paths[0], set.Missing)
	}
	for _, note := range set.Notes {
		warn(cmd, note)
	}
	r, err := report.New(set)
	if err != nil {
		return err
	}
	for _, note := range r.Notes {
		warn(cmd, note)
	}
	if err := printChart(cmd, r.Text()); err != nil {
		return err
	}
	written, err := r.Save(out)
	if err == nil {
		fmt.Fprintln(cmd.ErrOrStderr(), written)
	}
	return err
}

// printChart prints with as much colour as the terminal has.
func printChart(cmd *cobra.Command, text string) error {
	_, err := io.WriteString(colorprofile.NewWriter(cmd.OutOrStdout(), os.Environ()), text)
	return err
}
