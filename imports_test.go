package main

import (
	"os/exec"
	"slices"
	"strings"
	"testing"
)

// layers are the top-level folders. Each may import only those after it.
var layers = []string{"", "bench", "cli", "tui", "engine", "assets", "adapt", "model", "replay", "geometry", "internal"}

func TestAFolderImportsOnlyTheFoldersBelowIt(t *testing.T) {
	const module = "github.com/ospdim/ospdim"
	if _, err := exec.LookPath("go"); err != nil {
		t.Skip("the test was compiled for a system that has no go command")
	}
	out, err := exec.Command("go", "list", "-f", `{{.ImportPath}} {{join .Imports " "}}`, "./...").Output()
	if err != nil {
		t.Fatal(err)
	}
	layer := func(path string) int {
		folder, _, _ := strings.Cut(strings.TrimPrefix(strings.TrimPrefix(path, module), "/"), "/")
		return slices.Index(layers, folder)
	}
	seen := map[int]bool{}
	for line := range strings.Lines(string(out)) {
		paths := strings.Fields(line)
		from := layer(paths[0])
		if seen[from] = true; from < 0 {
			t.Errorf("%s is in a folder that has no place in the order", paths[0])
		}
		for _, path := range paths[1:] {
			if strings.HasPrefix(path, module) && layer(path) < from {
				t.Errorf("%s imports %s, which is above it", paths[0], path)
			}
		}
	}
	if len(seen) != len(layers) {
		t.Errorf("found %d of the %d layers", len(seen), len(layers))
	}
}
