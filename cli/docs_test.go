package cli

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/pflag"
)

// manual returns the text of each page, by its path.
func manual(t *testing.T) map[string]string {
	t.Helper()
	paths, _ := filepath.Glob("../docs/*.md")
	pages := map[string]string{}
	for _, path := range append(paths, "../README.md") {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		pages[filepath.ToSlash(path)] = strings.ReplaceAll(string(text), "\r\n", "\n")
	}
	return pages
}

var (
	// A command starts a line or follows a backquote, and runs to a comment, pipe or backquote.
	documentedCommand = regexp.MustCompile("(?m)(?:^ *|`|nohup |exec )ospdim ([^`#|&>\n]*)")
	documentedFlag    = regexp.MustCompile("`--([a-z][a-z-]*)")
	shellWords        = regexp.MustCompile(`"[^"]*"|\S+`)
)

// checkCommands parses each command line in text as the program would, and returns how many there were.
func checkCommands(t *testing.T, where, text string) int {
	t.Helper()
	lines := documentedCommand.FindAllStringSubmatch(text, -1)
	for _, line := range lines {
		root := rootCommand()
		root.InitDefaultCompletionCmd()
		root.InitDefaultVersionFlag()
		cmd, args, err := root.Find(shellWords.FindAllString(line[1], -1))
		if err == nil {
			cmd.InitDefaultHelpFlag()
			err = cmd.ParseFlags(args)
		}
		if err == nil && cmd == root {
			err = cmd.ValidateArgs(cmd.Flags().Args())
		}
		if err != nil {
			t.Errorf("%s: ospdim %s: %v", where, line[1], err)
		}
	}
	return len(lines)
}

func TestEveryCommandHasExamplesThatParse(t *testing.T) {
	root := rootCommand()
	for _, cmd := range append(root.Commands(), root) {
		if checkCommands(t, cmd.CommandPath()+" --help", cmd.Example) == 0 {
			t.Errorf("%s has no example", cmd.CommandPath())
		}
	}
}

func TestTheManualAndTheProgramHaveTheSameFlags(t *testing.T) {
	var all string
	for path, text := range manual(t) {
		checkCommands(t, path, text)
		all += text
	}
	known := []string{"snapshot", "skip"} // GoReleaser's
	for _, cmd := range rootCommand().Commands() {
		cmd.Flags().VisitAll(func(f *pflag.Flag) {
			known = append(known, f.Name)
			named := regexp.MustCompile(`--` + f.Name + `[^a-z-]`).MatchString(all)
			if !named && !f.Hidden && (f.Shorthand == "" || !strings.Contains(all, " -"+f.Shorthand+" ")) {
				t.Errorf("no page mentions %s --%s", cmd.Name(), f.Name)
			}
		})
	}
	for _, flag := range documentedFlag.FindAllStringSubmatch(all, -1) {
		if !slices.Contains(known, flag[1]) && flag[1] != "help" && flag[1] != "version" {
			t.Errorf("the manual has --%s, and no command does", flag[1])
		}
	}
}

func TestTheManualsLinksLeadSomewhere(t *testing.T) {
	pages := manual(t)
	link, punctuation := regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]*))?\)`), regexp.MustCompile(`[^\w #\n-]`)
	for path, text := range pages {
		for _, m := range link.FindAllStringSubmatch(text, -1) {
			target := filepath.ToSlash(filepath.Join(filepath.Dir(path), m[1]))
			if m[1] == "" {
				target = path
			}
			headings := strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(pages[target]), ""), " ", "-")
			if _, err := os.Stat(target); err != nil || m[2] != "" && !strings.Contains(headings, "#-"+m[2]+"\n") {
				t.Errorf("%s: the link to %s#%s is broken", path, m[1], m[2])
			}
		}
	}
}
