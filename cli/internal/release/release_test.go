package main

import (
	"compress/gzip"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/spf13/pflag"

	"github.com/ospdim/ospdim/cli"
)

func TestManPagesKeepEveryWordOfTheHelp(t *testing.T) {
	dir := t.TempDir()
	if err := writeManuals(dir); err != nil {
		t.Fatal(err)
	}
	for _, cmd := range cli.Command().Commands() {
		if cmd.Hidden {
			continue
		}
		f, err := os.Open(filepath.Join(dir, "man", "ospdim-"+cmd.Name()+".1.gz"))
		if err != nil {
			t.Fatal(err)
		}
		defer f.Close()
		r, err := gzip.NewReader(f)
		if err != nil {
			t.Fatal(err)
		}
		page, _ := io.ReadAll(r)
		help := cmd.Long + " " + cmd.Example
		cmd.Flags().VisitAll(func(f *pflag.Flag) {
			if !f.Hidden {
				help += " --" + f.Name + " " + f.Usage
			}
		})
		text := strings.NewReplacer(`\&`, "", `\fB`, "", `\fR`, "", `\\`, `\`).Replace(string(page))
		if cmd.Name() == "eval" && (!strings.Contains(text, `--seeds\fP \fInumber\fP`) || !strings.Contains(text, "(default 10)")) {
			t.Errorf("the page for eval does not give --seeds its value and default:\n%s", page)
		}
		for word := range strings.FieldsSeq(strings.ReplaceAll(help, "`", "")) {
			if !strings.Contains(text, word) {
				t.Errorf("the page for %s lacks %q", cmd.Name(), word)
			}
		}
	}
}

func TestLicencesAreFoundOrMissed(t *testing.T) {
	root := t.TempDir()
	dir := filepath.Join(root, "fonts", "sans")
	if err := os.MkdirAll(dir, 0o755); err != nil {
		t.Fatal(err)
	}
	files := map[string]string{}
	if err := findLicences(files, "m", root, dir); err == nil {
		t.Error("a module without a licence is accepted")
	}
	for name, text := range map[string]string{"LICENSE": "same\n", "fonts/COPYING": "same\r\n", "fonts/sans/NOTICE": "\xa9 fonts", "license.go": "code"} {
		if err := os.WriteFile(filepath.Join(root, name), []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	if err := findLicences(files, "m", root, dir); err != nil {
		t.Fatal(err)
	}
	text, err := compose(files)
	if err != nil || len(files) != 3 || !strings.Contains(text, "m: LICENSE\nm: fonts/COPYING\n") || !strings.Contains(text, "© fonts") {
		t.Errorf("error %v; notices:\n%s", err, text)
	}
}
