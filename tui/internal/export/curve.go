package export

import (
	"image/color"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	vgdraw "gonum.org/v1/plot/vg/draw"

	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/internal/figure"
	"github.com/ospdim/ospdim/tui/internal/chart"
)

// A curve gathers points; one that is not finite breaks it.
type curve struct {
	pieces []plotter.XYs
	down   bool
}

func (c *curve) to(x, y float64) {
	if plotter.CheckFloats(x, y) != nil {
		c.down = false
		return
	}
	if !c.down {
		c.pieces, c.down = append(c.pieces, nil), true
	}
	c.pieces[len(c.pieces)-1] = append(c.pieces[len(c.pieces)-1], plotter.XY{X: x, Y: y})
}

// add draws c, and lists it in the legend if it has a name.
func (c *curve) add(p *plot.Plot, name string, style vgdraw.LineStyle) {
	for i, piece := range c.pieces {
		line := &plotter.Line{XYs: piece, LineStyle: style}
		if p.Add(line); i == 0 && name != "" {
			p.Legend.Add(name, line)
		}
	}
}

func byTrial(trials []engine.Trial, value func(*engine.Trial) float64) *curve {
	var c curve
	for i := range trials {
		c.to(float64(trials[i].Index+1), value(&trials[i]))
	}
	return &c
}

// pen has the i-th of several dash patterns, the first being solid.
func pen(c color.Color, i int) vgdraw.LineStyle {
	return vgdraw.LineStyle{Color: c, Width: 1, Dashes: [][]vg.Length{nil, {4, 2}, {5, 2, 1, 2}, {1, 2}}[i%4]}
}

var dotted = pen(figure.Silver, 3)

func ticks(a chart.Axis) (all plot.ConstantTicks) {
	for _, v := range a.Ticks(7) {
		all = append(all, plot.Tick{Value: v, Label: strings.Replace(chart.Number(v), "-", "−", 1)})
	}
	return all
}

func label(p *plot.Plot, x, y float64, words string, style text.Style) {
	p.Add(&plotter.Labels{XYs: plotter.XYs{{X: x, Y: y}}, Labels: []string{words}, TextStyle: []text.Style{style}})
}

// shade fills a rectangle, unless a corner is not finite.
func shade(p *plot.Plot, left, bottom, right, top float64, c color.Color) {
	if box, err := plotter.NewPolygon(plotter.XYs{{X: left, Y: bottom}, {X: right, Y: bottom}, {X: right, Y: top}, {X: left, Y: top}}); err == nil {
		box.Color, box.LineStyle = c, vgdraw.LineStyle{Color: c, Width: 0.3} // the edge closes the seam to its neighbour
		p.Add(box)
	}
}
