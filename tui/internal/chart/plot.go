package chart

import "math"

// Plot is a canvas with axes. A value beyond the Y axis is drawn at its edge.
type Plot struct {
	Canvas
	X, Y Axis
}

// locate returns the dot at (x, y).
func (p Plot) locate(x, y float64) (dx, dy int, ok bool) {
	sx, sy := p.X.share(x), p.Y.share(y)
	if math.IsNaN(sx) || math.IsNaN(sy) {
		return 0, 0, false
	}
	return step(sx, 2*p.W), step(1-sy, 4*p.H), true
}

// step is which of n equal parts holds a share.
func step(share float64, n int) int {
	if !(share > 0) {
		return 0
	}
	return min(int(min(share, 1)*float64(n)+1e-9), n-1)
}

// Column is the column of cells that holds x, or -1 beyond the axis.
func (p Plot) Column(x float64) int {
	if s := p.X.share(x); s >= 0 && s <= 1 {
		return step(s, p.W)
	}
	return -1
}

// Row is the row of cells nearest to y.
func (p Plot) Row(y float64) int { return step(1-p.Y.share(y), p.H) }

// Stroke is a line being drawn.
type Stroke struct {
	plot Plot
	pen  Pen
	x, y int
	down bool
}

// Stroke begins a line.
func (p Plot) Stroke(pen Pen) Stroke { return Stroke{plot: p, pen: pen} }

// Lift breaks the line.
func (s *Stroke) Lift() { s.down = false }

// To draws on to a point. One that is not finite, or beyond the X axis, breaks the line.
func (s *Stroke) To(x, y float64) {
	dx, dy, ok := s.plot.locate(x, y)
	switch {
	case !ok || x < s.plot.X.Min || x > s.plot.X.Max:
		s.Lift()
		return
	case !s.down:
		s.plot.segment(s.pen, dx, dy, dx, dy)
	case dx != s.x || dy != s.y:
		s.plot.segment(s.pen, s.x, s.y, dx, dy)
	}
	s.x, s.y, s.down = dx, dy, true
}

// Curve joins n points.
func (p Plot) Curve(pen Pen, n int, point func(i int) (x, y float64)) {
	s := p.Stroke(pen)
	for i := range n {
		s.To(point(i))
	}
}

func (p Plot) segment(pen Pen, x0, y0, x1, y1 int) {
	n := max(x1-x0, x0-x1, y1-y0, y0-y1, 1)
	for i := range n + 1 {
		t := float64(i) / float64(n)
		x, y := x0+int(math.Round(t*float64(x1-x0))), y0+int(math.Round(t*float64(y1-y0)))
		if !pen.Pattern.inks(x) || pen.Pattern == Dotted && i%2 == 1 && x0 == x1 && y0 != y1 {
			continue
		}
		p.dot(x, y, pen)
		if pen.Pattern == Thick && p.Glyphs == Braille {
			p.dot(x, min(y+1, 4*p.H-1), pen)
			p.dot(x, min(y, 4*p.H-2), pen)
		}
	}
}

// LevelPen is the pen of Level.
var LevelPen = Pen{Faint, Dotted, '·'}

// Level draws a faint rule across the plot at y. Draw it before the curves.
func (p Plot) Level(y float64) {
	if s := p.Y.share(y); s >= 0 && s <= 1 {
		p.Curve(LevelPen, 2, func(i int) (float64, float64) { return []float64{p.X.Min, p.X.Max}[i], y })
	}
}

// Rule draws r down the column of x, behind what is there.
func (p Plot) Rule(x float64, r rune, ink Ink) {
	column := p.Column(x)
	for y := range p.H {
		p.Under(column, y, r, Style{Ink: ink})
	}
}

// Gutter is the width of a Y axis: four cells of label and the line.
const Gutter = 5

// Frame draws a Y axis on the left of c and returns the plot beside it.
func Frame(c Canvas, x, y Axis) Plot {
	p := Plot{c.Part(Gutter, 0, c.W-Gutter, c.H), x, y}
	if c.H >= 6 || y.Step > 0 { // put the ends of the axis level with their labels
		p.Y = y.widened(0.5 / float64(max(c.H-1, 1)))
	}
	c.Part(Gutter-1, 0, 1, c.H).Fill('│', Style{Ink: Faint})
	taken := -1
	for _, v := range y.Ticks(max(min(c.H, 3), (2*c.H+2)/3)) {
		if row := p.Row(v); row != taken && Width(Number(v)) < Gutter {
			taken = row
			c.PrintRight(Gutter-1, row, Dim.Say(Number(v)))
			c.Set(Gutter-1, row, '┤', Style{Ink: Faint})
		}
	}
	return p
}

// Scale labels the X axis on the first row of c, which is as wide as the plot,
// at multiples of at least unit. Labels never touch.
func (p Plot) Scale(c Canvas, unit float64, label func(float64) string) {
	free := 0
	for _, v := range p.X.Ticks(min(p.W/(Width(label(math.Round(p.X.Max)))+4)+1, 12)) {
		text := label(v)
		w := Width(text)
		x := max(min(p.Column(v)-(w-1)/2, c.W-w), 0)
		if x < free || w > c.W || unit > 0 && math.Mod(v, unit) != 0 {
			continue
		}
		c.Set(x-1, 0, ' ', Style{})
		free = c.Text(x, 0, text, Style{Ink: Dim}) + 1
		c.Set(free-1, 0, ' ', Style{})
	}
}
