package pane

import (
	"slices"

	"github.com/ospdim/ospdim/tui/internal/chart"
)

// key is one entry of a legend.
func key(c chart.Canvas, pen chart.Pen, name string) chart.Line {
	return slices.Concat(pen.Sample(c.Glyphs), chart.Plain.Say(" "), chart.Dim.Say(name))
}

// legend writes keys on the first row of inside, and returns the rest of it.
// The first needed keys are squeezed until they fit; the others may be left out.
func legend(inside chart.Canvas, needed int, keys ...chart.Line) chart.Canvas {
	fits := func(gap string, width int) bool { return chart.Join(gap, keys[:needed]...).Width() <= width }
	line := chart.Pack(inside.W-1, "  ", keys...)
	if !fits("  ", inside.W-1) {
		for !fits(" ", inside.W) && squeeze(keys[:needed]) {
		}
		line = chart.Pack(inside.W, " ", keys...)
	}
	inside.Print(min(chart.Gutter, inside.W-line.Width()), 0, line)
	return inside.Part(0, 1, inside.W, inside.H-1)
}

// squeeze narrows keys, first by their samples and then by the longest name,
// and reports whether it could.
func squeeze(keys []chart.Line) bool {
	const sample, gap, name = 0, 1, 2 // a key's spans
	if keys[0][gap].Text != "" {
		for _, k := range keys {
			k[sample].Text, k[gap].Text = string([]rune(k[sample].Text)[0]), ""
		}
		return true
	}
	longest := slices.MaxFunc(keys, func(a, b chart.Line) int { return a.Width() - b.Width() })
	width := chart.Width(longest[name].Text)
	if width <= 3 {
		return false
	}
	longest[name].Text = chart.Fit(longest[name].Text, width-1)
	return true
}
