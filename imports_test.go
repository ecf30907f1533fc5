package main

import (
	"os/exec"
	"slices"
	"strings"
	"testing"
)

// Imports point one way: geometry ← model ← adapt ← engine ← tui, and replay ← engine.
func TestImportsPointOneWay(t *testing.T) {
	const module = "github.com/ospdim/ospdim/"
	allowed := map[string][]string{
		"geometry": {},
		"replay":   {"geometry"},
		"model":    {"geometry"},
		"adapt":    {"geometry", "model"},
		"assets":   {"geometry", "model", "replay"},
		"engine":   {"geometry", "model", "adapt", "replay"},
		"tui":      {"geometry", "model", "adapt", "replay", "engine"},
	}
	out, err := exec.Command("go", "list", "-f", `{{.ImportPath}} {{join .Deps " "}}`, "./...").Output()
	if err != nil {
		t.Fatal(err)
	}
	top := func(path string) string {
		inside, ok := strings.CutPrefix(path, module)
		if !ok {
			return ""
		}
		name, _, _ := strings.Cut(inside, "/")
		return name
	}
	seen := map[string]bool{}
	for line := range strings.Lines(string(out)) {
		paths := strings.Fields(line)
		from := top(paths[0])
		if _, layered := allowed[from]; !layered {
			continue
		}
		seen[from] = true
		for _, path := range paths[1:] {
			if to := top(path); to != from && allowed[to] != nil && !slices.Contains(allowed[from], to) {
				t.Errorf("%s depends on %s", paths[0], path)
			}
		}
	}
	if len(seen) != len(allowed) {
		t.Errorf("only these layers were found: %v", seen)
	}
}
