package pane

import (
	"fmt"
	"math"
	"slices"

	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/tui/internal/chart"
)

var (
	largestPen  = chart.Pen{Ink: chart.Orange, Pattern: chart.Thick, Mark: '^'}
	smallestPen = chart.Pen{Ink: chart.Blue, Pattern: chart.Thick, Mark: 'v'}
	betweenPen  = chart.Pen{Ink: chart.Faint, Mark: '·'}
)

// Bias draws each eigenvalue of the bias over time, and their spectrum at the trial in focus.
func Bias(c chart.Canvas, v View) {
	trials, earlier := v.shown(v.Trials), v.shown(v.Earlier)
	focus := v.Focus()
	var headlines []chart.Line
	if focus != nil {
		d := two(focus.BiasDistance)
		headlines = []chart.Line{Reading("distance from I", d), Reading("from I", d)}
	}
	inside := Box(c, 3, "Bias eigenvalues", headlines...)
	dim, low, high := 0, 1.0, 1.0
	for _, t := range slices.Concat(trials, earlier) {
		if n := len(t.BiasEigenvalues); n > 0 {
			dim, low, high = max(dim, n), min(low, t.BiasEigenvalues[0]), max(high, t.BiasEigenvalues[n-1])
		}
	}
	if c.H >= 9 { // it can spare a row for a legend
		spectrum := inside.Part(inside.W-margin(c.W)+1, 0, margin(c.W)-1, 1)
		spectrum.PrintCentre(0, chart.First(spectrum.W, chart.Dim.Say("spectrum"), chart.Dim.Say("now")))
		legend(inside.Part(0, 0, inside.W-margin(c.W)+1, 1), 2,
			key(c, largestPen, "largest"), key(c, smallestPen, "smallest"), key(c, betweenPen, fmt.Sprintf("%d between", max(dim-2, 0))))
		inside = inside.Part(0, 1, inside.W, inside.H-1)
	}
	t := v.timeline(c, inside, chart.Axis{Min: 1 / roundFactor(1/low), Max: roundFactor(high), Log: true})
	if dim == 0 {
		if focus == nil {
			t.Notice(v.waiting(), chart.Dim)
		} else {
			t.Notice("method "+focus.Method+" has no bias", chart.Dim)
		}
		return
	}
	t.Level(1)
	for i := 1; i < dim-1; i++ {
		t.trace(betweenPen, trials, Eigenvalue(i))
	}
	t.trace(earlierPen, earlier, Eigenvalue(0))
	t.trace(earlierPen, earlier, Eigenvalue(dim-1))
	t.trace(smallestPen, trials, Eigenvalue(0))
	t.trace(largestPen, trials, Eigenvalue(dim-1))
	if focus != nil {
		spectrum(t.margin, t.Y, focus.BiasEigenvalues)
	}
	t.finish()
}

// roundFactor is a round number above 1 that reaches v, and whose inverse is round too.
func roundFactor(v float64) float64 {
	for _, round := range []float64{1.25, 2, 2.5, 4} {
		if v <= round {
			return round
		}
	}
	return chart.Ceil(v)
}

// Eigenvalue reads the i-th smallest from a trial. It is NaN where there is none.
func Eigenvalue(i int) func(*engine.Trial) float64 {
	return func(t *engine.Trial) float64 {
		if i < len(t.BiasEigenvalues) && t.BiasEigenvalues[i] > 0 {
			return t.BiasEigenvalues[i]
		}
		return math.NaN()
	}
}

// spectrum draws a bar from 1 to each value, ascending, and writes the extremes
// in the corners that ascending bars leave free.
func spectrum(c chart.Canvas, y chart.Axis, values []float64) {
	if len(values) == 0 {
		return
	}
	bars := 2 * c.W
	p := chart.Plot{Canvas: c, X: chart.Axis{Max: float64(bars)}, Y: y}
	for bar := range bars {
		value := values[((len(values)-1)*bar+(bars-1)/2)/(bars-1)]
		pen := chart.Pen{Ink: smallestPen.Ink}
		if value > 1 {
			pen.Ink = largestPen.Ink
		}
		p.Curve(pen, 2, func(i int) (x, y float64) { return float64(bar) + 0.5, []float64{1, value}[i] })
	}
	c.Print(0, 0, largestPen.Ink.Stress(figures(values[len(values)-1])))
	c.PrintRight(c.W, c.H-1, smallestPen.Ink.Stress(figures(values[0])))
}
