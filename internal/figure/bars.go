package figure

import (
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Estimate is a mean, an interval around it and the values behind it. NaN marks what is unknown.
type Estimate struct {
	Mean, Low, High float64
	Values          []float64
}

// Series is one estimate for each group of a Bars, or each position of a Sweep.
type Series struct {
	Name      string
	Colour    color.NRGBA
	Outline   bool // drawn pale or dashed, to set it apart without colour
	Estimates []Estimate
}

// Bars is groups of bars, each with its interval and a dot for each value.
type Bars struct {
	Title, Note, X, Y string
	Groups            []string
	Series            []Series
	// Levels says that the values are not differences, so zero is of no interest:
	// a box over the interval stands in for the bar.
	Levels bool
}

// Figure lays the chart out for print.
func (b Bars) Figure() Figure {
	p := NewPlot("", b.X, b.Y)
	f := Figure{Title: b.Title, Note: b.Note, Panels: [][]*plot.Plot{{p}}, Width: PageWidth, Height: 3.6 * vg.Inch}
	p.X.Min, p.X.Max = -0.5, float64(len(b.Groups))-0.5
	var ticks plot.ConstantTicks
	for g, name := range b.Groups {
		ticks = append(ticks, plot.Tick{Value: float64(g), Label: name})
	}
	p.X.Tick.Marker = ticks

	y := span{0, 0}
	if b.Levels {
		y = emptySpan()
	}
	slot := min(0.84/float64(len(b.Series)), 0.1*float64(len(b.Groups)))
	for i, s := range b.Series {
		f.Legend = append(f.Legend, Key{s.Name, thumbnail(func(c *draw.Canvas) { s.bar(*c, c.Min, c.Max) })})
		for g, e := range s.Estimates {
			if !math.IsNaN(e.Mean) {
				y.hold(e.Mean, e.Low, e.High)
				y.hold(e.Values...)
				p.Add(b.mark(s, e, float64(g)+slot*(float64(i)-float64(len(b.Series)-1)/2), slot))
			}
		}
	}
	p.Y.Min, p.Y.Max = y.padded(0.04)
	if !b.Levels {
		p.Add(painter(func(c draw.Canvas, at func(x, y float64) vg.Point) {
			c.StrokeLines(pen(color.Black, 0.6), []vg.Point{at(p.X.Min, 0), at(p.X.Max, 0)})
		}))
	}
	return f
}

// mark draws one estimate in the slot that is centred on x.
func (b Bars) mark(s Series, e Estimate, x, slot float64) painter {
	return func(c draw.Canvas, at func(x, y float64) vg.Point) {
		left, right, interval := x-0.43*slot, x+0.43*slot, !math.IsNaN(e.Low)
		if !b.Levels {
			s.bar(c, at(left, 0), at(right, e.Mean))
		} else if interval {
			s.bar(c, at(left, e.Low), at(right, e.High))
		}
		style := dot(color.NRGBA{A: 0x90}, 1.2)
		if len(e.Values) > 20 {
			style = dot(color.NRGBA{A: 0x48}, 0.85)
		}
		// A subject has the same place across every bar, so the eye can follow it.
		for k, v := range e.Values {
			c.DrawGlyph(style, at(x+0.64*slot*((float64(k)+0.5)/float64(len(e.Values))-0.5), v))
		}
		if b.Levels {
			colour := color.Color(color.Black)
			if !interval { // there is no box to name the series
				colour = s.Colour
			}
			c.StrokeLines(pen(colour, 1.2), []vg.Point{at(left, e.Mean), at(right, e.Mean)})
		} else if interval {
			low, high, serif := at(x, e.Low), at(x, e.High), vg.Point{X: 2}
			c.StrokeLines(pen(color.Black, 0.9), []vg.Point{low, high},
				[]vg.Point{low.Sub(serif), low.Add(serif)}, []vg.Point{high.Sub(serif), high.Add(serif)})
		}
	}
}

func (s Series) bar(c draw.Canvas, from, to vg.Point) {
	corners := []vg.Point{from, {X: to.X, Y: from.Y}, to, {X: from.X, Y: to.Y}, from}
	if s.Outline {
		c.FillPolygon(fade(s.Colour, 0.25), corners)
		c.StrokeLines(pen(s.Colour, 0.8), corners)
		return
	}
	c.FillPolygon(fade(s.Colour, 0.8), corners)
}
