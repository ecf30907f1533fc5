package bnci_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ospdim/ospdim/replay/internal/find"
	ft "github.com/ospdim/ospdim/replay/internal/formattest"
	"github.com/ospdim/ospdim/replay/internal/raw"
)

func TestRead(t *testing.T) { ft.Run(t, cases()) }

func FuzzRead(f *testing.F) { ft.Fuzz(f, cases()) }

func TestEachStructOf004IsASitting(t *testing.T) {
	for channels, want := range map[int]string{6: "B01T-1:1 B01T-2:2", 25: "B01T:0"} {
		path := filepath.Join(t.TempDir(), "B01T.mat")
		data := ft.Cells(run(channels, 250, 1, 1), run(channels, 250, 1), run(channels, 250, 1, 2))("data")
		if err := os.WriteFile(path, []byte(ft.MAT(ft.Compressed(data))), 0o644); err != nil {
			t.Fatal(err)
		}
		groups, err := find.Person([]string{filepath.Dir(path)})
		var got []string
		for _, g := range groups {
			got = append(got, fmt.Sprint(g.Session, ":", g.Part))
		}
		if err != nil || strings.Join(got, " ") != want {
			t.Errorf("%d channels: %q, %v; want %s", channels, got, err, want)
		}
	}
}

// run returns 4 samples, the first channel's counting up from first, with a trial of each class y.
func run(channels int, rate, first float64, y ...float64) ft.Matrix {
	x := make([]float64, 4*channels)
	copy(x, []float64{first, first + 1, first + 2, first + 3})
	return ft.Structs("X trial y fs classes", ft.Doubles(4, x...), ft.Doubles(len(y), []float64{1, 3}[:len(y)]...), ft.Doubles(len(y), y...),
		ft.Doubles(1, rate), ft.Cells(ft.Chars("left hand"), ft.Chars("right hand")))
}

func cases() []ft.Case {
	day := ft.Cells(run(25, 250, 100), run(25, 250, 1, 2, 1), run(25, 250, 5, 1))("data")
	whole := ft.Facts{"format": "BNCI 001-2014", "channels": strings.Join(raw.Graz2a, " "), "first": "1 2 3 4 5 6 7 8", "gaps": "0.016+0",
		"events": "right hand@2 left hand@2.008 left hand@2.016"}
	compressed := ft.MAT(ft.Compressed(day))
	return []ft.Case{
		{Name: "001-2014: cue after 2 s", Data: ft.MAT(day), Want: whole},
		{Name: "compressed", Data: compressed, Want: whole},
		{Name: "004-2014: cue after 3 s", Data: ft.MAT(ft.Cells(run(6, 250, 1, 1))("data")), Want: ft.Facts{"channels": "C3 Cz C4 EOG1 EOG2 EOG3", "events": "left hand@3"}},
		{Name: "004-2014: one sitting", Data: ft.MAT(ft.Cells(run(6, 250, 1, 1), run(6, 250, 9), run(6, 250, 5, 2))("data")), Options: raw.Options{Part: 2},
			Want: ft.Facts{"first": "5 6 7 8", "events": "right hand@3"}},
		{Name: "001-2015: a bare struct", Data: ft.MAT(run(13, 512, 1, 2)("data")), Want: ft.Facts{"format": "BNCI 001-2015", "events": "right hand@0"}},
		{Name: "classes withheld", Data: ft.MAT(ft.Structs("X trial fs", ft.Doubles(4, make([]float64, 4*13)...), ft.Doubles(1, 1), ft.Doubles(1, 512))("data")),
			Want: ft.Facts{"events": "783@0", "warnings": "--labels"}},
		{Name: "flagged trials", Data: ft.MAT(ft.Structs("X trial y fs artifacts", ft.Doubles(4, make([]float64, 4*13)...), ft.Doubles(2, 1, 3), ft.Doubles(2, 1, 2), ft.Doubles(1, 512), ft.Doubles(2, 0, 1))("data")),
			Want: ft.Facts{"bad": "", "warnings": "flags 1 trial for artefacts"}},
		{Name: "another set", Data: ft.MAT(run(2, 256, 1, 2)("data")), Want: ft.Facts{"channels": "? ?", "events": "right hand@0", "warnings": "shift --window"}},
		{Name: "cut in the last run", Data: ft.MAT(day[:len(day)-100]), Want: ft.Facts{"first": "1 2 3 4", "warnings": "cut short"}},
		{Name: "cut in the first run", Data: compressed[:150], Want: ft.Facts{"error": "cut short"}},
		{Name: "damaged", Data: ft.Patch(compressed, len(compressed)-2, "??"), Want: ft.Facts{"error": "cannot be unpacked"}},
		{Name: "runs that differ", Data: ft.MAT(ft.Cells(run(6, 250, 1, 1), run(5, 250, 1, 1))("data")), Want: ft.Facts{"error": "runs differ"}},
	}
}
