package figure

import (
	"image/color"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Okabe and Ito's palette, without its yellow, which is faint on white.
var (
	vermilion = color.NRGBA{0xd5, 0x5e, 0x00, 0xff}
	Blue      = color.NRGBA{0x00, 0x72, 0xb2, 0xff}
	green     = color.NRGBA{0x00, 0x9e, 0x73, 0xff}
	orange    = color.NRGBA{0xe6, 0x9f, 0x00, 0xff}
	sky       = color.NRGBA{0x56, 0xb4, 0xe9, 0xff}
	purple    = color.NRGBA{0xcc, 0x79, 0xa7, 0xff}
	grey      = color.NRGBA{0x66, 0x66, 0x66, 0xff}
	Silver    = color.NRGBA{0xaa, 0xaa, 0xaa, 0xff}
)

// Colour returns the palette's colours in turn.
func Colour(i int) color.NRGBA {
	palette := []color.NRGBA{vermilion, Blue, green, orange, sky, purple, grey, Silver}
	return palette[i%len(palette)]
}

// MethodColour returns the colour that a method has in every figure.
func MethodColour(method string) color.NRGBA {
	if c, ok := map[string]color.NRGBA{
		"ospdim": vermilion, "spdim": orange, "rct": Blue, "rct-offline": sky,
		"anchored": green, "oracle": purple, "none": grey,
	}[method]; ok {
		return c
	}
	return Silver
}

// Shade returns the i-th of n colours that run from dark to light, for values in order.
func Shade(i, n int) color.NRGBA {
	t := float64(i) / float64(max(1, n-1))
	mix := func(from, to float64) uint8 { return uint8(from + t*(to-from)) }
	return color.NRGBA{mix(0x3f, 0xb4), mix(0x5c, 0xd3), mix(0xa8, 0xee), 0xff}
}

// fade returns c with an opacity from 0 to 1.
func fade(c color.NRGBA, opacity float64) color.NRGBA {
	c.A = uint8(255 * opacity)
	return c
}

// Font returns the figures' typeface at a size in points.
func Font(size vg.Length) text.Style {
	return text.Style{
		Color:   color.Black,
		Font:    font.Font{Typeface: "Liberation", Variant: "Sans", Size: size},
		Handler: plot.DefaultTextHandler,
	}
}

// NewPlot returns an empty panel in the figures' style.
func NewPlot(title, x, y string) *plot.Plot {
	p := plot.New()
	p.BackgroundColor = nil
	p.Title.Text, p.X.Label.Text, p.Y.Label.Text = title, x, y
	p.Title.TextStyle.Font, p.Title.Padding = Font(9).Font, 3
	p.Legend.TextStyle.Font = Font(8).Font
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Label.TextStyle.Font, axis.Tick.Label.Font = Font(8.5).Font, Font(8).Font
		axis.Label.Padding, axis.Padding, axis.Tick.Length = 3, 2, 3
	}
	p.Y.Tick.Marker = roundTicks{}
	grid := plotter.NewGrid()
	grid.Vertical.Color, grid.Horizontal.Color = nil, color.Gray{Y: 0xe8}
	p.Add(grid)
	return p
}

// painter draws in a panel; at maps data coordinates to the canvas.
type painter func(c draw.Canvas, at func(x, y float64) vg.Point)

func (f painter) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	f(c, func(x, y float64) vg.Point { return vg.Point{X: toX(x), Y: toY(y)} })
}

// thumbnail draws a legend's mark.
type thumbnail func(c *draw.Canvas)

func (f thumbnail) Thumbnail(c *draw.Canvas) { f(c) }

func pen(c color.Color, width vg.Length, dashes ...vg.Length) draw.LineStyle {
	return draw.LineStyle{Color: c, Width: width, Dashes: dashes}
}

func dot(c color.Color, radius vg.Length) draw.GlyphStyle {
	return draw.GlyphStyle{Color: c, Radius: radius, Shape: draw.CircleGlyph{}}
}
