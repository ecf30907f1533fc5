package export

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
	name := run.Sitting
	if run.Start.Input.Simulated {
		name += " (simulated)"
	}
	f := figure.Figure{
		Title: fmt.Sprintf("%s: %s at trial %d, lr %g, buffer %d, ratio %g", name, s.Method, run.Next, s.LR, s.Buffer, s.Ratio),
		Note:  "Model " + run.Start.Model.Name + ".", Width: figure.PageWidth, Height: 7 * vg.Inch,
		Panels: [][]*plot.Plot{{loss(run), stream(run, last)}, {bias(run), buffer(run, last)}, {accuracy(run), table(run, last)}},
	}
	if run.Start.Input.Simulated {
		f.Note += " Simulated EEG."
	}
	if run.Start.Input.Trained {
		f.Note += " The model was trained on this subject."
	}
	for i, row := range f.Panels {
		mark(row[0], run, i == len(f.Panels)-1)
	}
	return f
}

func level(p *plot.Plot, run *history.Run, name string, y float64) {
	byTrial(run.Trials, func(*engine.Trial) float64 { return y }).add(p, name, dotted)
}

// mark sets the shared trial axis, with room for the legend, and rules each change.
func mark(p *plot.Plot, run *history.Run, named bool) {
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
			if named && (i+1 == len(run.Marks) || float64(run.Marks[i+1].Index)-x > (end-first)/25) {
				style := figure.Font(7)
				style.Rotation, style.YAlign = math.Pi/2, text.YTop
				label(p, x, p.Y.Min, " "+m.Text, style)
			}
		}
	}
	p.X.Min, p.X.Max = first, end+0.55*(end-first)
	p.X.Tick.Marker = ticks(chart.Axis{Min: first, Max: end})
	p.Legend.Top, p.Legend.ThumbnailWidth, p.Legend.Padding = true, 14, 2
}

// loss shifts CEM and MEM by ln K, in opposite directions: they still add up to
// the total, and all three then fit one axis.
func loss(run *history.Run) *plot.Plot {
	p := figure.NewPlot("IM loss", "trial", "nats")
	classes := max(len(run.Start.Model.Classes), 2)
	for i, term := range pane.LossTerms {
		name, shift := term.Name, (term.MEM-term.CEM)*math.Log(float64(classes))
		if shift < 0 {
			name += fmt.Sprintf(" − ln %d", classes)
		} else if shift > 0 {
			name += fmt.Sprintf(" + ln %d", classes)
		}
		var c curve
		term.Steps(run.Trials, func(x, y float64) { c.to(x, y+shift) })
		c.add(p, name, pen(figure.Colour(i), i))
	}
	if p.Y.Min > p.Y.Max {
		p.Title.Text += ": none with " + run.Settings.Method
	}
	level(p, run, "MEM's floor", 0)
	return p
}

func bias(run *history.Run) *plot.Plot {
	p := figure.NewPlot("Bias eigenvalues", "trial", "eigenvalue")
	dim := 0
	for _, t := range run.Trials {
		dim = max(dim, len(t.BiasEigenvalues))
	}
	for i := range dim {
		byTrial(run.Trials, pane.Eigenvalue(i)).add(p, "", vgdraw.LineStyle{Color: figure.Blue, Width: 0.5})
	}
	level(p, run, "no bias", 1)
	p.Y.Min, p.Y.Max = min(p.Y.Min, 0.5), max(p.Y.Max, 2)
	p.Y.Scale, p.Y.Tick.Marker = plot.LogScale{}, ticks(chart.Axis{Min: p.Y.Min, Max: p.Y.Max, Log: true})
	return p
}

func accuracy(run *history.Run) *plot.Plot {
	p := figure.NewPlot(fmt.Sprintf("Balanced accuracy, last %d per class (95%%)", engine.Window), "trial", "balanced accuracy")
	if run.Start.Input.Unlabelled != "" {
		p.Title.Text = "Balanced accuracy: none without labels"
	}
	for _, t := range run.Trials {
		if a, x := t.Methods[t.Method].Rolling, float64(t.Index+1); a != nil {
			shade(p, x-0.5, a.Low, x+0.5, a.High, color.Gray{Y: 0xee})
		}
	}
	byTrial(run.Earlier, pane.Rolling("")).add(p, "earlier", pen(figure.Silver, 0))
	for i, method := range run.Methods(run.Trials) {
		byTrial(run.Trials, pane.Rolling(method)).add(p, method, pen(figure.MethodColour(method), i))
	}
	level(p, run, "chance", 1/float64(len(run.Start.Model.Classes)))
	p.Y.Min, p.Y.Max = 0, 1
	return p
}
