package figure

import (
	"math"
	"strings"
	"testing"

	"github.com/charmbracelet/x/ansi"
)

func TestElectrodesLieWhereTheirNamesSay(t *testing.T) {
	// The 10-20 system puts the ring through Fpz, T7 and Oz at 0.8, and Fp1 at 18° round it.
	for name, want := range map[string][2]float64{
		"Cz": {0, 0}, "C3": {-0.4, 0}, "T8": {0.8, 0}, "Fz": {0, 0.4}, "Oz": {0, -0.8}, "Fp1": {-0.247, 0.761}, "F8": {0.647, 0.47}, "TP9": {-0.951, -0.309}, "C4h": {0.3, 0},
	} {
		if x, y, known := onHead(name); !known || math.Hypot(x-want[0], y-want[1]) > 0.002 {
			t.Errorf("%s is at %.3f, %.3f", name, x, y)
		}
	}
	for _, name := range []string{"3", "C3-P3", "EXG1", "pin C3"} {
		if _, _, known := onHead(name); known {
			t.Errorf("%s has a place", name)
		}
	}
}

func TestAScalpMapReadsWithoutColour(t *testing.T) {
	m := Scalp{"\x1b[2Jleft", []float64{1, -1, 0}}
	text := Scalps{Channels: []string{"C3", "C4", "EXG1"}, Maps: []Scalp{m, m, m, m}}.Text()
	if strings.Contains(text, "\x1b[2J") {
		t.Error("a class's name reached the terminal")
	}
	lines := strings.Split(ansi.Strip(text), "\n")
	if middle := lines[2+headRows/2]; !strings.Contains(middle, "▲") || strings.Index(middle, "▲") > strings.Index(middle, "▼") {
		t.Errorf("the left side is not the stronger in %q", middle)
	}
	for _, line := range lines {
		if ansi.StringWidth(line) > 80 {
			t.Errorf("too wide: %q", line)
		}
	}
}
