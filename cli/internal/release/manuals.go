package main

import (
	"compress/gzip"
	"errors"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/cobra/doc"
	"github.com/spf13/pflag"

	"github.com/ospdim/ospdim/cli"
	"github.com/ospdim/ospdim/internal/atomicfile"
)

// writeManuals fills dir/man and dir/completions from the commands' own help.
func writeManuals(dir string) error {
	man, completions := filepath.Join(dir, "man"), filepath.Join(dir, "completions")
	if err := errors.Join(os.MkdirAll(man, 0o755), os.MkdirAll(completions, 0o755)); err != nil {
		return err
	}
	root := cli.Command()
	root.InitDefaultVersionFlag()
	return errors.Join(
		root.GenBashCompletionFileV2(filepath.Join(completions, "ospdim.bash"), true),
		root.GenZshCompletionFile(filepath.Join(completions, "_ospdim")),
		root.GenFishCompletionFile(filepath.Join(completions, "ospdim.fish"), true),
		root.GenPowerShellCompletionFileWithDesc(filepath.Join(completions, "ospdim.ps1")),
		writePages(man, root),
	)
}

// Cobra reads help as Markdown, in which DIR/<subject> would lose its last word.
var escape = strings.NewReplacer(`\`, `\\`, "<", `\<`, "*", `\*`, "_", `\_`)

// Cobra writes --out="" and runs it into its description, where man pages name
// the value and indent the description under it.
var option = regexp.MustCompile(`(?m)^(?:\.PP\n)?(\\fB-[^=\n]*?)\[?="?([^\n]*?)["\]]?\n\t`)

// describe moves a flag's default into its text, and leaves the name of its value in that place.
func describe(f *pflag.Flag) {
	value, usage := pflag.UnquoteUsage(f)
	if given := strings.Trim(f.DefValue, "[]"); given != "" && given != "0" && given != "false" {
		usage += " (default " + given + ")"
	}
	f.DefValue, f.Usage = value, escape.Replace(usage)
}

func writePages(dir string, cmd *cobra.Command) error {
	lines := strings.Split(cmd.Long, "\n")
	for i, line := range lines {
		if strings.HasPrefix(line, "  ") {
			lines[i] = "    " + line // a table or an example, to be kept as it is
		} else {
			lines[i] = escape.Replace(line)
		}
	}
	cmd.Long, cmd.DisableAutoGenTag = strings.Join(lines, "\n"), true
	cmd.InitDefaultHelpFlag()
	cmd.LocalFlags().VisitAll(describe)

	name := strings.ReplaceAll(cmd.CommandPath(), " ", "-") + ".1.gz"
	var page strings.Builder
	if err := doc.GenMan(cmd, &doc.GenManHeader{Source: "ospdim", Manual: "ospdim manual"}, &page); err != nil {
		return err
	}
	err := atomicfile.Write(filepath.Join(dir, name), func(w io.Writer) error {
		packed, _ := gzip.NewWriterLevel(w, gzip.BestCompression)
		_, err := io.WriteString(packed, option.ReplaceAllString(page.String(), ".TP\n$1 \\fI$2\\fP\n"))
		return errors.Join(err, packed.Close())
	})
	for _, sub := range cmd.Commands() {
		if sub.IsAvailableCommand() {
			err = errors.Join(err, writePages(dir, sub))
		}
	}
	return err
}
