package main

import (
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/ospdim/ospdim/cli"
	"github.com/ospdim/ospdim/internal/atomicfile"
)

// ospdim returns what the program prints for a command line.
func ospdim(args ...string) (string, error) {
	var out, message strings.Builder
	if cli.Main(args, &out, &message) != 0 {
		return "", errors.New(message.String())
	}
	return out.String(), nil
}

// writeManuals fills dir/man and dir/completions from what the program itself prints.
func writeManuals(dir string) error {
	man, completions := filepath.Join(dir, "man"), filepath.Join(dir, "completions")
	if err := errors.Join(os.MkdirAll(man, 0o755), os.MkdirAll(completions, 0o755)); err != nil {
		return err
	}
	for shell, name := range map[string]string{"bash": "ospdim.bash", "zsh": "_ospdim", "fish": "ospdim.fish", "powershell": "ospdim.ps1"} {
		script, err := ospdim("completion", shell)
		if err == nil {
			err = writeText(filepath.Join(completions, name), script)
		}
		if err != nil {
			return err
		}
	}
	help, err := ospdim("--help")
	if err != nil {
		return err
	}
	summary, _, _ := strings.Cut(help, ".")
	if err := writePage(man, "ospdim", summary, help); err != nil {
		return err
	}
	for _, c := range commandsIn(help) {
		if help, err = ospdim(c.term, "--help"); err == nil {
			err = writePage(man, "ospdim-"+c.term, c.text, help)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func writeText(path, text string) error {
	return atomicfile.Write(path, func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return err
	})
}

func writePage(dir, name, summary, help string) error {
	return atomicfile.Write(filepath.Join(dir, name+".1.gz"), func(w io.Writer) error {
		packed, _ := gzip.NewWriterLevel(w, gzip.BestCompression)
		_, err := io.WriteString(packed, manPage(name, summary, help))
		return errors.Join(err, packed.Close())
	})
}

// An entry is a row of the help's list of flags or of commands.
type entry struct{ term, text string }

var row = regexp.MustCompile(`(?m)^ +(\S.*?)  +(\S.*)$`)

// section returns the lines under a heading of the help.
func section(help, heading string) string {
	_, text, _ := strings.Cut(help, "\n"+heading+":\n")
	for _, next := range []string{"\nAliases:\n", "\nExamples:\n", "\nAvailable Commands:\n", "\nFlags:\n", "\nUse \""} {
		text, _, _ = strings.Cut(text, next)
	}
	return text
}

func entries(list string) (all []entry) {
	for _, m := range row.FindAllStringSubmatch(list, -1) {
		all = append(all, entry{m[1], m[2]})
	}
	return all
}

// commandsIn returns the commands that get a page of their own.
func commandsIn(help string) (commands []entry) {
	// The longest name is followed by a single space.
	for line := range strings.Lines(section(help, "Available Commands")) {
		name, text, _ := strings.Cut(strings.TrimSpace(line), " ")
		if name != "" && name != "help" && name != "completion" {
			commands = append(commands, entry{name, strings.TrimSpace(text)})
		}
	}
	return commands
}

// literal keeps a line from being read as roff, and its hyphens fit to paste.
func literal(line string) string {
	return `\&` + strings.NewReplacer(`\`, `\e`, "-", `\-`).Replace(strings.TrimRight(line, "\n")) + "\n"
}

// manPage lays out a command's help in roff.
func manPage(name, summary, help string) string {
	var page strings.Builder
	fmt.Fprintf(&page, ".\\\" -*- coding: utf-8 -*-\n.TH %s 1 \"\" ospdim \"ospdim manual\"\n.SH NAME\n%s \\- %s", strings.ToUpper(name), name, literal(summary))
	prose := func(title, text string) {
		fmt.Fprintf(&page, ".SH %s\n", title)
		for line := range strings.Lines(strings.Trim(text, "\n")) {
			switch {
			case line == "\n":
				page.WriteString(".PP\n")
			case strings.HasPrefix(line, "  "): // a table or an example, to be kept as it is
				page.WriteString(".nf\n" + literal(line[2:]) + ".fi\n")
			default:
				page.WriteString(literal(line))
			}
		}
	}
	list := func(title string, rows []entry) {
		if len(rows) > 0 {
			fmt.Fprintf(&page, ".SH %s\n", title)
		}
		for _, r := range rows {
			page.WriteString(".TP\n.B\n" + literal(r.term) + literal(r.text))
		}
	}
	description, _, _ := strings.Cut(help, "\nUsage:\n")
	prose("SYNOPSIS", section(help, "Usage"))
	prose("DESCRIPTION", description)
	list("COMMANDS", commandsIn(help))
	list("OPTIONS", entries(section(help, "Flags")))
	prose("EXAMPLES", section(help, "Examples"))
	if name == "ospdim" {
		prose("SEE ALSO", "Each command has a page of its own, such as ospdim-replay(1).")
	} else {
		prose("SEE ALSO", "ospdim(1)")
	}
	return page.String()
}
