package pane

import "github.com/ospdim/ospdim/tui/internal/chart"

// key is one entry of a legend.
func key(c chart.Canvas, pen chart.Pen, name string) chart.Line {
	return chart.Join(" ", pen.Sample(c.Glyphs), chart.Dim.Say(name))
}

// legend writes the keys that fit on the first row of inside, closer together
// rather than lose more than the last, and returns the rest of it.
func legend(inside chart.Canvas, keys ...chart.Line) chart.Canvas {
	line := chart.Pack(inside.W-1, "  ", keys...)
	if line.Width() < chart.Join("  ", keys[:len(keys)-1]...).Width() {
		line = chart.Pack(inside.W, " ", keys...)
	}
	inside.Print(min(chart.Gutter, inside.W-line.Width()), 0, line)
	return inside.Part(0, 1, inside.W, inside.H-1)
}
