package main

import (
	"bytes"
	"compress/gzip"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestManPagesKeepEveryWordOfTheHelp(t *testing.T) {
	dir := t.TempDir()
	if err := writeManuals(dir); err != nil {
		t.Fatal(err)
	}
	pages, _ := filepath.Glob(filepath.Join(dir, "man", "ospdim-*.1.gz"))
	scripts, _ := filepath.Glob(filepath.Join(dir, "completions", "*"))
	if len(pages) < 10 || len(scripts) != 4 {
		t.Fatalf("wrote %q and %q", pages, scripts)
	}
	for _, path := range pages {
		packed, _ := os.ReadFile(path)
		r, err := gzip.NewReader(bytes.NewReader(packed))
		if err != nil {
			t.Fatal(err)
		}
		page, _ := io.ReadAll(r)
		text := strings.NewReplacer(`\&`, "", `\-`, "-", `\e`, `\`).Replace(string(page))
		name := strings.TrimSuffix(strings.TrimPrefix(filepath.Base(path), "ospdim-"), ".1.gz")
		if name == "eval" && !strings.Contains(text, ".TP\n.B\n--seeds number\n") {
			t.Errorf("the page for eval does not list --seeds with its value:\n%s", page)
		}
		help, _ := ospdim(name, "--help")
		for word := range strings.FieldsSeq(strings.NewReplacer("\nUsage:", "", "\nExamples:", "", "\nFlags:", "").Replace(help)) {
			if !strings.Contains(text, word) {
				t.Errorf("the page for %s lacks %q", name, word)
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
