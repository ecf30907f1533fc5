package figure

import (
	"image/color"
	"math"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Cones is panels of 2 × 2 SPD matrices. The matrix [a b; b c] is the point
// ((a−c)/2, b, (a+c)/2), so positive definite ones fill an upright cone.
type Cones struct {
	Title, Note string
	Panels      []ConePanel
}

// ConePanel is a source and a target domain, each with two classes.
type ConePanel struct {
	Title, Caption string
	Height         float64     // of the cone that is drawn, in half traces
	Clouds         [2][2]Cloud // by domain, source first, and then by class
}

// Cloud is the trials of one class in one domain.
type Cloud struct {
	Trials   []*mat.SymDense
	Centroid *mat.SymDense
}

// tilt is the sine of the angle from which the cone is seen above level.
const tilt = 0.26

// project returns where c appears when the cone's rim spans −1 to 1 at height 1.
func (p ConePanel) project(c *mat.SymDense) (x, y float64) {
	a, b, d := c.At(0, 0), c.At(0, 1), c.At(1, 1)
	return (a - d) / 2 / p.Height, ((a+d)/2 + tilt*b) / p.Height
}

var (
	domainColours = [2]color.NRGBA{Blue, vermilion}
	domainNames   = [2]string{"source", "target"}
	classShapes   = [2]draw.GlyphDrawer{draw.CircleGlyph{}, draw.PyramidGlyph{}}
)

func centroidMark(c *draw.Canvas, at vg.Point, colour color.Color, class int) {
	size := 1 + 0.35*vg.Length(class) // a triangle looks smaller than its circle
	c.DrawGlyphNoClip(draw.GlyphStyle{Color: color.Black, Radius: 4 * size, Shape: classShapes[class]}, at)
	c.DrawGlyphNoClip(draw.GlyphStyle{Color: colour, Radius: 2.9 * size, Shape: classShapes[class]}, at)
}

// Figure lays the panels out for print.
func (cones Cones) Figure() Figure {
	f := Figure{Title: cones.Title, Note: cones.Note, Panels: make([][]*plot.Plot, 1), Width: PageWidth, Height: 3.4 * vg.Inch}
	for domain, name := range domainNames {
		for class, suffix := range []string{", class 1", ", class 2"} {
			f.Legend = append(f.Legend, Key{name + suffix, thumbnail(func(c *draw.Canvas) {
				c.DrawGlyph(draw.GlyphStyle{Color: domainColours[domain], Radius: 2.5, Shape: classShapes[class]}, c.Center())
			})})
		}
	}
	f.Legend = append(f.Legend,
		Key{"centroid", thumbnail(func(c *draw.Canvas) { centroidMark(c, c.Center(), color.White, 0) })},
		Key{"gap", thumbnail(func(c *draw.Canvas) {
			c.StrokeLine2(pen(color.Black, 1.3), c.Min.X, c.Center().Y, c.Max.X, c.Center().Y)
		})})
	for _, panel := range cones.Panels {
		p := plot.New()
		p.Title.Text, p.Title.TextStyle.Font = panel.Title, Font(9).Font
		p.X.Label.Text, p.X.Label.TextStyle.Font = panel.Caption, Font(8).Font
		p.HideAxes()
		p.Y.Padding = 0 // or the cone is off the centre of its title
		p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = -1.02, 1.02, 0, 1.04+tilt
		p.Add(painter(outlineCone), painter(panel.paint))
		f.Panels[0] = append(f.Panels[0], p)
	}
	return f
}

func outlineCone(c draw.Canvas, at func(x, y float64) vg.Point) {
	ring := func(height, from, to float64) (points []vg.Point) {
		for i := range 65 {
			sin, cos := math.Sincos(from + (to-from)*float64(i)/64)
			points = append(points, at(height*cos, height*(1+tilt*sin)))
		}
		return points
	}
	edge := math.Asin(tilt) // where the outline touches the rim
	outline := append(ring(1, -edge, math.Pi+edge), at(0, 0))
	c.FillPolygon(color.Gray{Y: 0xf7}, outline)
	c.StrokeLines(pen(color.Gray{Y: 0xdd}, 0.4), ring(1.0/3, 0, 2*math.Pi), ring(2.0/3, 0, 2*math.Pi))
	c.StrokeLines(pen(Silver, 0.5, 2, 2), []vg.Point{at(0, 0), at(0, 1)})
	c.StrokeLines(pen(Silver, 0.6), append(outline, outline[0]), ring(1, math.Pi, 2*math.Pi))
}

func (p ConePanel) paint(c draw.Canvas, at func(x, y float64) vg.Point) {
	for domain, clouds := range p.Clouds {
		for class, cloud := range clouds {
			colour := fade(domainColours[domain], 0.25+0.3*float64(domain))
			for _, trial := range cloud.Trials {
				if trial.Trace()/2 <= p.Height {
					c.DrawGlyph(draw.GlyphStyle{Color: colour, Radius: 1.2 + 0.5*vg.Length(class), Shape: classShapes[class]}, at(p.project(trial)))
				}
			}
		}
	}
	for class := range 2 {
		ends := []vg.Point{at(p.project(p.Clouds[0][class].Centroid)), at(p.project(p.Clouds[1][class].Centroid))}
		c.StrokeLines(pen(color.Black, 1.3), ends)
		for domain, end := range ends {
			centroidMark(&c, end, domainColours[domain], class)
		}
	}
}
