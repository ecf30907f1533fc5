package figure

import (
	"bytes"
	"encoding/xml"
	"errors"
	"image/png"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/charmbracelet/x/ansi"
)

const markup = "<script>ρ&\x1b[2J😀"

func sample() []Series {
	nan := math.NaN()
	return []Series{{Name: markup, Colour: Blue, Estimates: []Estimate{
		{Mean: 0.1, Low: 0.05, High: 0.2, Values: []float64{0, 0.2}}, {Mean: nan, Low: nan, High: nan}, {Mean: 0.3, Low: nan, High: nan},
	}}}
}

func saved(t *testing.T, f Figure, name string) []byte {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := f.Save(path); err != nil {
		t.Fatal(err)
	}
	data, _ := os.ReadFile(path)
	return data
}

func TestEveryFormatIsValidAndTextStaysText(t *testing.T) {
	for _, f := range []Figure{
		Bars{Groups: []string{"a", "b", "c"}, Series: sample()}.Figure(),
		Sweep{At: []float64{0, 1, 10}, Panels: []SweepPanel{{"p", sample()}, {"q", sample()}, {"r", sample()}}}.Figure(),
	} {
		svg := saved(t, f, "f.svg")
		var texts []string
		for d := xml.NewDecoder(bytes.NewReader(svg)); ; {
			token, err := d.Token()
			if errors.Is(err, io.EOF) {
				break
			} else if err != nil {
				t.Fatal(err)
			}
			if text, ok := token.(xml.CharData); ok {
				texts = append(texts, string(text))
			}
		}
		if !slices.Contains(texts, "<script>ρ&?[2J😀") || bytes.Contains(svg, []byte("NaN")) {
			t.Errorf("the SVG has a NaN or lacks the series' name: %q", texts)
		}
		if _, err := png.DecodeConfig(bytes.NewReader(saved(t, f, "f.PNG"))); err != nil {
			t.Error(err)
		}
		if pdf := saved(t, f, "f.pdf"); !bytes.HasPrefix(pdf, []byte("%PDF")) || !bytes.Contains(pdf, []byte("/ToUnicode")) {
			t.Error("the PDF has no Unicode font")
		}
		if err := f.Save(filepath.Join(t.TempDir(), "f.gif")); err == nil {
			t.Error("an unknown format was accepted")
		}
	}
}

func TestTerminalChart(t *testing.T) {
	got := ansi.Strip(Bars{Groups: []string{"a", "b", "c"}, Series: sample()}.Text())
	for _, want := range []string{"&?[2", "│     ━━━━━━━●━━━━━━━━━━━━              +0.100 [+0.050, +0.200]", "no score", "● +0.300\n"} {
		if !strings.Contains(got, want) {
			t.Errorf("no %q in\n%s", want, got)
		}
	}
}

func TestPeak(t *testing.T) {
	level := Series{Estimates: []Estimate{{Mean: 0.5}, {Mean: 0.5}}}
	if got := []int{sample()[0].peak(), level.peak()}; !slices.Equal(got, []int{2, -1}) {
		t.Errorf("peaks = %v", got)
	}
}
