package keep

import (
	"fmt"
	"image/color"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	vgdraw "gonum.org/v1/plot/vg/draw"

	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/internal/figure"
	"github.com/ospdim/ospdim/tui/internal/chart"
	"github.com/ospdim/ospdim/tui/internal/history"
	"github.com/ospdim/ospdim/tui/internal/pane"
)

// draw lays the panes out for print: the history on the left, on one trial axis,
// and the latest trial on the right.
func draw(run *history.Run) figure.Figure {
	last, s := run.Trials[len(run.Trials)-1], run.Settings
	f := figure.Figure{
		Title: fmt.Sprintf("%s: %s at trial %d, lr %g, buffer %d, ratio %g", run.Sitting, s.Method, run.Next, s.LR, s.Buffer, s.Ratio),
		Note:  "Model " + run.Start.Model.Name + ".", Width: figure.PageWidth, Height: 7 * vg.Inch,
		Panels: [][]*plot.Plot{{loss(run), stream(run, last)}, {bias(run), buffer(run, last)}, {accuracy(run), table(run, last)}},
	}
	if run.Start.Input.Simulated {
		f.Note += " Simulated EEG."
	}
	if run.Start.Input.Trained {
		f.Note += " The model was trained on this subject."
	}
	for _, row := range f.Panels {
		mark(row[0], run)
	}
	return f
}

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

func level(p *plot.Plot, run *history.Run, name string, y float64) {
	byTrial(run.Trials, func(*engine.Trial) float64 { return y }).add(p, name, dotted)
}

// mark sets the shared trial axis, with room for the legend, and rules each change.
func mark(p *plot.Plot, run *history.Run) {
	first, end := float64(run.Trials[0].Index), float64(run.Next)
	if n := len(run.Earlier); n > 0 {
		end = max(end, float64(run.Earlier[n-1].Index+1))
	}
	if p.Y.Min > p.Y.Max {
		p.Y.Min, p.Y.Max = 0, 1
	}
	for i, m := range run.Marks {
		if x := float64(m.Index); x > first {
			p.Add(&plotter.Line{XYs: plotter.XYs{{X: x, Y: p.Y.Min}, {X: x, Y: p.Y.Max}}, LineStyle: dotted})
			if i+1 == len(run.Marks) || float64(run.Marks[i+1].Index)-x > (end-first)/25 {
				style := figure.Font(7)
				style.Rotation, style.YAlign = math.Pi/2, text.YTop
				label(p, x, p.Y.Min, " "+m.Text, style)
			}
		}
	}
	p.X.Min, p.X.Max = first, end+0.4*(end-first)
	p.X.Tick.Marker = ticks(chart.Axis{Min: first, Max: end})
	p.Legend.Top, p.Legend.ThumbnailWidth = true, 14
}

func ticks(a chart.Axis) (all plot.ConstantTicks) {
	for _, v := range a.Ticks(7) {
		all = append(all, plot.Tick{Value: v, Label: chart.Number(v)})
	}
	return all
}

func label(p *plot.Plot, x, y float64, words string, style text.Style) {
	p.Add(&plotter.Labels{XYs: plotter.XYs{{X: x, Y: y}}, Labels: []string{words}, TextStyle: []text.Style{style}})
}

func loss(run *history.Run) *plot.Plot {
	p := figure.NewPlot("IM loss", "trial", "nats")
	for i, term := range pane.LossTerms {
		var c curve
		term.Steps(run.Trials, c.to)
		c.add(p, term.Name, pen(figure.Colour(i), i))
	}
	level(p, run, "floor", -math.Log(float64(len(run.Start.Model.Classes))))
	return p
}

func bias(run *history.Run) *plot.Plot {
	p := figure.NewPlot("Bias eigenvalues", "trial", "eigenvalue")
	dim := 0
	for _, t := range run.Trials {
		dim = max(dim, len(t.BiasEigenvalues))
	}
	for i := range dim {
		byTrial(run.Trials, func(t *engine.Trial) float64 {
			if i < len(t.BiasEigenvalues) && t.BiasEigenvalues[i] > 0 {
				return t.BiasEigenvalues[i]
			}
			return math.NaN()
		}).add(p, "", vgdraw.LineStyle{Color: figure.Blue, Width: 0.5})
	}
	level(p, run, "no bias", 1)
	p.Y.Min, p.Y.Max = min(p.Y.Min, 0.5), max(p.Y.Max, 2)
	p.Y.Scale, p.Y.Tick.Marker = plot.LogScale{}, ticks(chart.Axis{Min: p.Y.Min, Max: p.Y.Max, Log: true})
	return p
}

func accuracy(run *history.Run) *plot.Plot {
	p := figure.NewPlot(fmt.Sprintf("Balanced accuracy, last %d trials of each class", engine.Window), "trial", "balanced accuracy")
	byTrial(run.Earlier, pane.Rolling("")).add(p, "earlier", pen(figure.Silver, 0))
	for i, method := range run.Methods(run.Trials) {
		byTrial(run.Trials, pane.Rolling(method)).add(p, method, pen(figure.MethodColour(method), i))
	}
	level(p, run, "chance", 1/float64(len(run.Start.Model.Classes)))
	p.Y.Min, p.Y.Max = 0, 1
	return p
}
