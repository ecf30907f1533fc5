package export

import (
	"fmt"
	"image/color"
	"slices"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	vgdraw "gonum.org/v1/plot/vg/draw"

	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/internal/figure"
	"github.com/ospdim/ospdim/tui/internal/chart"
	"github.com/ospdim/ospdim/tui/internal/history"
)

func stream(run *history.Run, last engine.Trial) *plot.Plot {
	if len(last.Power) > 0 {
		p := figure.NewPlot("Channel power", "channel", "µV²")
		var c curve
		for i, power := range last.Power {
			c.to(float64(i+1), power)
		}
		c.add(p, "", pen(figure.Blue, 0))
		return p
	}
	const seconds = 6
	apart := chart.Ceil(6 * run.Stream.Level)
	p := figure.NewPlot("Stream", "time played (s)", fmt.Sprintf("channels %g µV apart", apart))
	var names plot.ConstantTicks
	for ch, name := range run.Start.Input.Shown {
		var c curve
		for _, chunk := range run.Stream.Chunks {
			for i := 0; ch < len(chunk.Samples) && i < len(chunk.Samples[ch]); i++ {
				if t := chunk.Time + float64(i)/chunk.Rate; t > run.Stream.Now-seconds {
					c.to(t, float64(chunk.Samples[ch][i])/apart-float64(ch))
				}
			}
		}
		c.add(p, "", vgdraw.LineStyle{Color: figure.Blue, Width: 0.4})
		names = append(names, plot.Tick{Value: -float64(ch), Label: name})
	}
	p.X.Tick.Marker, p.Y.Tick.Marker = ticks(chart.Axis{Min: p.X.Min, Max: p.X.Max}), names
	return p
}

func buffer(run *history.Run, last engine.Trial) *plot.Plot {
	p := figure.NewPlot("Buffer, by cue", "logit before the bias", "logit after it")
	b, classes := last.Buffer, run.Start.Model.Classes
	if b == nil {
		return nil
	}
	for class, name := range append([]string{"no label"}, classes...) {
		dots := &plotter.Scatter{GlyphStyle: vgdraw.GlyphStyle{Color: figure.Colour(class + 7), Radius: 2,
			Shape: []vgdraw.GlyphDrawer{vgdraw.RingGlyph{}, vgdraw.CircleGlyph{}, vgdraw.PyramidGlyph{}, vgdraw.BoxGlyph{}, vgdraw.CrossGlyph{}}[class%5]}}
		for i := range min(len(b.Labels), len(b.Before), len(b.After)) {
			if b.Labels[i] == class-1 {
				dots.XYs = append(dots.XYs, plotter.XY{X: b.Before[i], Y: b.After[i]})
			}
		}
		if len(dots.XYs) > 0 {
			p.Add(dots)
			p.Legend.Add(name, dots)
		}
	}
	left, right, bottom, top := min(p.X.Min, -1), max(p.X.Max, 1), min(p.Y.Min, -1), max(p.Y.Max, 1)
	p.Add(&plotter.Line{XYs: plotter.XYs{{X: left}, {X: right}}, LineStyle: dotted}, &plotter.Line{XYs: plotter.XYs{{Y: bottom}, {Y: top}}, LineStyle: dotted})
	p.X.Tick.Marker = ticks(chart.Axis{Min: left, Max: right})
	p.Legend.Top, p.Legend.Left, p.Legend.Padding = true, true, 2
	return p
}

// table is the what-if map if there is one, and otherwise the confusion matrix.
func table(run *history.Run, last engine.Trial) *plot.Plot {
	var p *plot.Plot
	var rows, columns []string
	style := figure.Font(8)
	style.XAlign, style.YAlign = text.XCenter, text.YCenter
	if g := run.Grid; g != nil && len(g.Plane.Columns.Values) > 0 {
		p = figure.NewPlot("What-if, with labels and hindsight: mean ± SD", g.Plane.Columns.Name, g.Plane.Rows.Name)
		rows, columns = g.Plane.Rows.Values, g.Plane.Columns.Values
		style.Font.Size = 7
		for at, cell := range run.Cells {
			label(p, float64(at[1]), float64(at[0]), fmt.Sprintf("%.2f\n±%.2f", cell.Mean, cell.SD), style)
		}
	} else if rows, columns = run.Start.Model.Classes, run.Start.Model.Classes; len(last.Confusion) > 0 {
		p = figure.NewPlot("Confusion", "decided", "cue")
		for cue, counts := range last.Confusion {
			for decided, n := range counts {
				x, y, depth := float64(decided), float64(cue), float64(n)/float64(max(slices.Max(counts), 1))
				shade(p, x-0.48, y-0.48, x+0.48, y+0.48, color.Gray{Y: uint8(0xf6 - 0x38*depth)})
				label(p, x, y, strconv.Itoa(n), style)
			}
		}
	}
	if p != nil && len(rows) > 0 {
		asTable(p, rows, columns)
	}
	return p
}

// asTable names p's rows, from the top, and its columns.
func asTable(p *plot.Plot, rows, columns []string) {
	p.NominalX(columns...)
	p.NominalY(rows...)
	p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = -0.5, float64(len(columns))-0.5, -0.5, float64(len(rows))-0.5
	p.Y.Scale = plot.InvertedScale{Normalizer: plot.LinearScale{}}
}
