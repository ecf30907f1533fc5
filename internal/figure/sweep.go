package figure

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Sweep is panels of curves over one setting on a logarithmic axis. A curve
// has a ring at its peak, and one that is level is a thin line. Bands would hide
// each other, so only the first curve with a peak has one.
type Sweep struct {
	Title, Note, X, Y string
	At                []float64 // two or more, ascending; a zero is drawn left of the rest
	Panels            []SweepPanel
}

// SweepPanel is the curves that share a panel.
type SweepPanel struct {
	Title  string
	Series []Series
}

// peak returns the position of the highest mean, or -1 if all are the same.
func (s Series) peak() int {
	means := emptySpan()
	for _, e := range s.Estimates {
		means.hold(e.Mean)
	}
	if !(means.high > means.low) {
		return -1
	}
	return slices.IndexFunc(s.Estimates, func(e Estimate) bool { return e.Mean == means.high })
}

// focus returns the first series that has a peak, or -1.
func (p SweepPanel) focus() int {
	return slices.IndexFunc(p.Series, func(s Series) bool { return s.peak() >= 0 })
}

// Figure lays the chart out for print.
func (s Sweep) Figure() Figure {
	columns := min(2, len(s.Panels))
	rows := (len(s.Panels) + columns - 1) / columns
	f := Figure{
		Title: s.Title, Note: s.Note,
		Width: PageWidth * vg.Length(columns+2) / 4, Height: vg.Inch * (1 + 2.4*vg.Length(rows)),
	}
	for range rows {
		f.Panels = append(f.Panels, make([]*plot.Plot, columns))
	}
	xs, ticks := logAxis(s.At)
	y := emptySpan()
	for _, panel := range s.Panels {
		for i, series := range panel.Series {
			for _, e := range series.Estimates {
				if y.hold(e.Mean); i == panel.focus() {
					y.hold(e.Low, e.High)
				}
			}
		}
	}
	for i, panel := range s.Panels {
		p := NewPlot(panel.Title, s.X, s.Y)
		p.X.Min, p.X.Max = span{xs[0], xs[len(xs)-1]}.padded(0.05)
		p.Y.Min, p.Y.Max = y.padded(0.06)
		p.Y.Max += 0.06 * (p.Y.Max - p.Y.Min) // for the peak's label
		p.X.Tick.Marker = ticks
		if focus := panel.focus(); focus >= 0 {
			p.Add(panel.Series[focus].band(xs), panel.Series[focus].peakLabel(xs, s.At))
		}
		for _, series := range panel.Series {
			p.Add(series.curve(xs))
			if i == 0 {
				f.Legend = append(f.Legend, Key{series.Name, thumbnail(func(c *draw.Canvas) {
					c.StrokeLine2(series.pen(), c.Min.X, c.Center().Y, c.Max.X, c.Center().Y)
				})})
			}
		}
		f.Panels[i/columns][i%columns] = p
	}
	return f
}

// logAxis places the values, and labels those that have room.
func logAxis(at []float64) (xs []float64, ticks plot.ConstantTicks) {
	for _, v := range at {
		xs = append(xs, math.Log10(v))
	}
	if at[0] <= 0 {
		xs[0] = xs[1] - max(0.5, (xs[len(xs)-1]-xs[1])/5)
	}
	labelled := math.Inf(-1)
	for i, x := range xs {
		tick := plot.Tick{Value: x}
		if x-labelled > 0.11*(xs[len(xs)-1]-xs[0]) {
			tick.Label, labelled = strconv.FormatFloat(at[i], 'g', -1, 64), x
		}
		ticks = append(ticks, tick)
	}
	return xs, ticks
}

func (s Series) pen() draw.LineStyle {
	style := pen(s.Colour, 1.4)
	if s.peak() < 0 {
		style.Width = 0.8
	}
	if s.Outline {
		style.Dashes = []vg.Length{4, 2}
	}
	return style
}

func (s Series) band(xs []float64) painter {
	return func(c draw.Canvas, at func(x, y float64) vg.Point) {
		var outline []vg.Point
		for i, e := range s.Estimates {
			if !math.IsNaN(e.Low) {
				outline = append(slices.Insert(outline, 0, at(xs[i], e.Low)), at(xs[i], e.High))
			}
		}
		c.FillPolygon(fade(s.Colour, 0.14), outline)
	}
}

func (s Series) curve(xs []float64) painter {
	return func(c draw.Canvas, at func(x, y float64) vg.Point) {
		var line []vg.Point
		for i, e := range s.Estimates {
			if !math.IsNaN(e.Mean) {
				line = append(line, at(xs[i], e.Mean))
			}
		}
		c.StrokeLines(s.pen(), line)
		if peak := s.peak(); peak >= 0 {
			for _, point := range line {
				c.DrawGlyph(dot(s.Colour, 1.8), point)
			}
			c.DrawGlyph(draw.GlyphStyle{Color: s.Colour, Radius: 4, Shape: draw.RingGlyph{}}, at(xs[peak], s.Estimates[peak].Mean))
		}
	}
}

// peakLabel writes out the peak of a series that has one.
func (s Series) peakLabel(xs, values []float64) painter {
	return func(c draw.Canvas, at func(x, y float64) vg.Point) {
		peak, style := s.peak(), Font(7.5)
		style.Color = s.Colour
		label := fmt.Sprintf("%s: peak %.3f at %g", s.Name, s.Estimates[peak].Mean, values[peak])
		top := at(xs[peak], s.Estimates[peak].Mean)
		x := max(c.Min.X+2, min(top.X-style.Width(label)/2, c.Max.X-style.Width(label)))
		c.StrokeLine2(pen(style.Color, 0.5, 1, 1.5), top.X, top.Y+4, top.X, c.Max.Y-9)
		c.FillText(style, vg.Point{X: x, Y: c.Max.Y - 8}, label)
	}
}
