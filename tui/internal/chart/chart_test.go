package chart

import (
	"flag"
	"maps"
	"math"
	"slices"
	"strings"
	"testing"

	"charm.land/lipgloss/v2"
	"github.com/charmbracelet/colorprofile"
	"pgregory.net/rapid"
)

func canvas(w, h int, g Glyphs) (c Canvas) {
	c.Reset(w, h, g)
	return c
}

func TestTicksAreRound(t *testing.T) {
	for _, c := range []struct {
		axis Axis
		most int
		want string
	}{
		{Axis{Max: 1}, 3, "0 0.5 1"},
		{Axis{Min: -0.75, Max: 0.75}, 5, "-0.5 0 0.5"},
		{Axis{Min: 13, Max: 72}, 4, "20 40 60"},
		{Axis{Min: 0.1, Max: 10, Log: true}, 7, "0.1 0.2 0.5 1 2 5 10"},
		{Axis{Min: 0.1, Max: 10, Log: true}, 4, "0.1 1 10"},
		{Axis{Min: 0.2, Max: 5, Log: true}, 3, "0.2 1 5"},
		{Axis{Min: 1e-6, Max: 1e6, Log: true}, 3, "0.0001 1 10000"},
		{Axis{Min: 1, Max: 1}, 3, ""},
		{Axis{Min: 0, Max: 1, Log: true}, 3, ""},
	} {
		var got []string
		for _, v := range c.axis.Ticks(c.most) {
			got = append(got, Number(v))
		}
		if strings.Join(got, " ") != c.want {
			t.Errorf("%+v: ticks %v, want %s", c.axis, got, c.want)
		}
	}
}

func TestCurveInEveryGlyphSet(t *testing.T) {
	for g, want := range map[Glyphs]string{Braille: "  ⡠⠊\n⡠⠊  ", Block: "  ▄▀\n▄▀  ", ASCII: "  --\n--  "} {
		c := canvas(4, 2, g)
		Plot{c, Axis{Max: 1}, Axis{Max: 1}}.Curve(Pen{}, 2, func(i int) (x, y float64) { return float64(i), float64(i) })
		if got := c.Render(nil); got != want {
			t.Errorf("glyph set %d:\n%s\nwant\n%s", g, got, want)
		}
	}
}

func TestLinesThatCoincideAllShow(t *testing.T) {
	pens := []Pen{{Pink, Dotted, 'x'}, {Green, Dashed, '+'}, {Orange, Thin, 'o'}, {Blue, Thick, '*'}}
	for _, g := range []Glyphs{Braille, Block, ASCII} {
		for n := 2; n <= len(pens); n++ {
			c := canvas(12, 1, g)
			for _, pen := range pens[len(pens)-n:] {
				Plot{c, Axis{Max: 1}, Axis{Max: 1}}.Curve(pen, 2, func(i int) (x, y float64) { return float64(i), 0.5 })
			}
			cells := map[Ink]int{}
			for _, cell := range c.cells {
				cells[cell.Ink]++
			}
			if len(cells) != n || slices.Min(slices.Collect(maps.Values(cells))) < 2 {
				t.Errorf("glyph set %d: %d lines share 12 cells as %v", g, n, cells)
			}
		}
	}
}

func TestSharesHaveEvenlySpacedTicks(t *testing.T) {
	for rows := 2; rows < 60; rows++ {
		for _, low := range []float64{0, 0.13, 0.25, 0.42, 0.5} {
			y := Shares(low, rows)
			p, ticks := Frame(canvas(20, rows, Braille), Axis{}, y), y.Ticks(rows)
			gaps := map[int]bool{}
			for i := 1; i < len(ticks); i++ {
				gaps[p.Row(ticks[i-1])-p.Row(ticks[i])] = true
			}
			if y.Min < -1e-9 || y.Min > low+1e-9 || len(gaps) != 1 || gaps[0] {
				t.Errorf("down to %v on %d rows: %+v has ticks %v rows apart", low, rows, y, gaps)
			}
		}
	}
}

func TestNaNBreaksACurve(t *testing.T) {
	c := canvas(5, 1, Block)
	ys := []float64{0, 0, math.NaN(), 1, 1}
	Plot{c, Axis{Max: 4}, Axis{Max: 1}}.Curve(Pen{}, 5, func(i int) (x, y float64) { return float64(i), ys[i] })
	if got := c.Render(nil); got != "▄▄ ▀▀" {
		t.Errorf("got %q", got)
	}
}

func TestTextStaysText(t *testing.T) {
	for _, c := range []struct {
		glyphs     Glyphs
		text, want string
	}{
		{Braille, "a\x1b[2Jb", "a?[2Jb"},
		{Braille, "left_hand", "left_…"},
		{Braille, "左手e\u0301", "左手é "},
		{Braille, "左手右手", "左手… "},
		{ASCII, "5 µV ✓", "5 uV +"},
		{ASCII, "左x", "??x   "},
	} {
		line := canvas(6, 1, c.glyphs)
		line.Text(0, 0, c.text, Style{})
		if got := line.Render(nil); got != c.want {
			t.Errorf("%q is drawn as %q, want %q", c.text, got, c.want)
		}
	}
}

func TestAnythingDrawnKeepsTheShape(t *testing.T) {
	value := rapid.OneOf(rapid.Float64(), rapid.Float64Range(-2, 2), rapid.SampledFrom([]float64{math.NaN(), math.Inf(1), math.Inf(-1), 0}))
	palette := NewPalette(colorprofile.TrueColor, Dark)
	if f := flag.Lookup("rapid.seed"); f.Value.String() == "0" {
		_ = f.Value.Set("1") // the same cases every time, unless a seed is given
	}
	rapid.Check(t, func(t *rapid.T) {
		size := func() int { return rapid.IntRange(-3, 24).Draw(t, "size") }
		axis := func() Axis {
			return Axis{Min: value.Draw(t, "min"), Max: value.Draw(t, "max"), Log: rapid.Bool().Draw(t, "log")}
		}
		c := canvas(size(), size(), Glyphs(rapid.IntRange(0, 2).Draw(t, "glyphs")))
		p := Frame(c.Part(size(), size(), size(), size()).Box(Style{}), axis(), axis())
		p.Curve(Pen{Pattern: Thick}, 8, func(int) (x, y float64) { return value.Draw(t, "x"), value.Draw(t, "y") })
		p.Level(value.Draw(t, "level"))
		p.Rule(value.Draw(t, "rule"), '┊', Dim)
		p.Scale(c, 0, Number)
		for range 2 {
			c.Text(size(), size(), rapid.StringOf(rapid.RuneFrom([]rune("a左\x1b\n\u0301µ"))).Draw(t, "text"), Heat(value.Draw(t, "heat")))
		}
		if ticks := p.Y.Ticks(4); len(ticks) > 4 || !slices.IsSorted(ticks) {
			t.Fatalf("ticks %v", ticks)
		}
		for row := range strings.SplitSeq(c.Render(palette), "\n") {
			if c.H > 0 && lipgloss.Width(row) != c.W {
				t.Fatalf("row %q is not %d wide", row, c.W)
			}
		}
	})
}
