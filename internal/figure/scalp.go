package figure

import (
	"fmt"
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Scalps is maps of one value for each channel, in dB, on one scale.
type Scalps struct {
	Title, Note string
	Channels    []string
	Maps        []Scalp
}

// Scalp is one map.
type Scalp struct {
	Title  string
	Values []float64 // one for each channel
}

// site is a channel whose place is known.
type site struct {
	channel int
	x, y    float64
}

func (s Scalps) sites() (sites []site) {
	for i, name := range s.Channels {
		if x, y, known := onHead(name); known {
			sites = append(sites, site{i, x, y})
		}
	}
	return sites
}

// Placed reports whether any channel's name says where on the head it is.
func (s Scalps) Placed() bool { return s.sites() != nil }

// limit returns the largest magnitude in any map.
func (s Scalps) limit() float64 {
	limit := 0.01
	for _, m := range s.Maps {
		for _, v := range m.Values {
			limit = max(limit, math.Abs(v))
		}
	}
	return limit
}

// reach is how far from an electrode a map is drawn: nothing is known further away.
const reach = 0.25

// at returns a weighted mean of the nearby electrodes' values, or NaN if none is near.
func (m Scalp) at(sites []site, x, y float64) float64 {
	var sum, total float64
	nearest := math.Inf(1)
	for _, s := range sites {
		squared := (s.x-x)*(s.x-x) + (s.y-y)*(s.y-y)
		weight := math.Exp(-squared / (2 * 0.09 * 0.09))
		sum, total, nearest = sum+weight*m.Values[s.channel], total+weight, min(nearest, squared)
	}
	if nearest > reach*reach || math.Hypot(x, y) > 1 {
		return math.NaN()
	}
	return sum / (total + 0.1) * 1.1 // it fades to 0 away from the electrodes
}

// diverging runs from blue at −1 through a light grey to vermilion at 1.
func diverging(v float64) color.NRGBA {
	v = min(max(v, -1), 1)
	end := vermilion
	if v < 0 {
		end = Blue
	}
	mix := func(to uint8) uint8 { return uint8(0xf0 + math.Abs(v)*(float64(to)-0xf0)) }
	return color.NRGBA{mix(end.R), mix(end.G), mix(end.B), 0xff}
}

// Figure lays the maps out for print, up to four in a row.
func (s Scalps) Figure() Figure {
	columns, limit, sites := min(len(s.Maps), 4), s.limit(), s.sites()
	f := Figure{Title: s.Title, Note: s.Note, Width: PageWidth}
	for _, part := range []float64{-1, -0.5, 0, 0.5, 1} {
		f.Legend = append(f.Legend, Key{fmt.Sprintf("%+.2f dB", part*limit), thumbnail(func(c *draw.Canvas) {
			c.SetColor(diverging(part))
			c.Fill(c.Path())
		})})
	}
	for i, m := range s.Maps {
		if i%columns == 0 {
			f.Panels = append(f.Panels, make([]*plot.Plot, columns))
		}
		p := plot.New()
		p.Title.Text, p.Title.TextStyle.Font = m.Title, Font(9).Font
		p.HideAxes()
		p.X.Color, p.Y.Color = color.White, color.White // PDF draws even a line of no width
		p.Add(painter(func(c draw.Canvas, _ func(x, y float64) vg.Point) { s.paint(c, m, sites, limit) }))
		f.Panels[i/columns][i%columns] = p
	}
	f.Height = vg.Inch + vg.Length(len(f.Panels))*min(PageWidth/vg.Length(columns)+12, 2.9*vg.Inch)
	return f
}

func (s Scalps) paint(c draw.Canvas, m Scalp, sites []site, limit float64) {
	radius := min(c.Size().X, c.Size().Y) / 2.25
	at := func(x, y float64) vg.Point {
		return c.Center().Add(vg.Point{X: vg.Length(x), Y: vg.Length(y)}.Scale(radius))
	}
	// Squares and not an image, so that every format stays a drawing.
	const cells, step = 80, 2.0 / 80
	for row := range cells {
		for column := range cells {
			x, y := float64(column)*step-1, float64(row)*step-1
			if v := m.at(sites, x+step/2, y+step/2); !math.IsNaN(v) {
				c.SetColor(diverging(v / limit))
				c.Fill(vg.Rectangle{Min: at(x, y), Max: at(x+1.5*step, y+1.5*step)}.Path()) // the overlap hides seams
			}
		}
	}
	var outline []vg.Point
	for i := range 97 {
		y, x := math.Sincos(2 * math.Pi * float64(i) / 96)
		outline = append(outline, at(x, y))
	}
	c.StrokeLines(pen(grey, 1), outline, []vg.Point{at(-0.1, 0.995), at(0, 1.1), at(0.1, 0.995)})
	name := Font(min(max(radius/15, 3.5), 7))
	name.XAlign = draw.XCenter
	for _, e := range sites {
		c.DrawGlyphNoClip(dot(color.Black, 0.9), at(e.x, e.y))
		if len(sites) <= 64 {
			c.FillText(name, at(e.x, e.y+0.025), s.Channels[e.channel])
		}
	}
	name = Font(8)
	c.FillText(name, at(-1, -0.95), "L")
	c.FillText(name, at(0.92, -0.95), "R")
}
