package pane

import (
	"fmt"
	"math"
	"slices"

	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/tui/internal/chart"
)

// lossTerms are the lines of the loss pane, each CEM·cem + MEM·mem.
var lossTerms = []struct {
	name     string
	cem, mem float64
	pen      chart.Pen
}{
	{"total", 1, 1, chart.Pen{Ink: chart.Blue, Pattern: chart.Thick, Mark: '*'}},
	{"CEM", 1, 0, chart.Pen{Ink: chart.Orange, Mark: 'c'}},
	{"MEM", 0, 1, chart.Pen{Ink: chart.Pink, Pattern: chart.Dashed, Mark: 'm'}},
}

// Loss draws the IM loss and its two terms at every optimiser step.
func Loss(c chart.Canvas, v View) {
	classes := max(len(v.Start.Model.Classes), 2)
	floor := -math.Log(float64(classes))
	trials, earlier := v.shown(v.Trials), v.shown(v.Earlier)
	var keys []chart.Line
	for _, term := range lossTerms {
		keys = append(keys, key(c, term.pen, term.name))
	}
	var inside chart.Canvas
	if roomy(c) {
		inside = Box(c, 2, "IM loss", chart.Dim.Say("nats, at every optimiser step"), chart.Dim.Say("nats"))
		inside = legend(inside, append(keys, key(c, chart.LevelPen, fmt.Sprintf("floor −ln %d", classes)))...)
	} else {
		inside = Box(c, 2, "IM loss", chart.Join("  ", keys...), chart.Join(" ", keys...))
	}
	t := v.timeline(c, inside, chart.Axis{Min: 1.15 * floor, Max: -1.05 * floor})
	if !slices.ContainsFunc(slices.Concat(trials, earlier), func(t engine.Trial) bool { return len(t.Loss) > 0 }) {
		t.Notice(v.noSteps(), chart.Dim)
		return
	}
	t.Level(floor)
	steps(t, earlierPen, earlier, 1, 1)
	for _, term := range slices.Backward(lossTerms) {
		steps(t, term.pen, trials, term.cem, term.mem)
	}
	if f := v.Focus(); f != nil && len(f.Loss) > 0 {
		last := f.Loss[len(f.Loss)-1]
		for _, term := range lossTerms {
			t.ends = append(t.ends, end{term.name, term.cem*last.CEM + term.mem*last.MEM, term.pen.Ink})
		}
	}
	t.finish()
}

// steps spreads each trial's steps over its stretch of the axis.
func steps(t *timeline, pen chart.Pen, trials []engine.Trial, cem, mem float64) {
	stroke := t.Stroke(pen)
	for _, trial := range trials {
		if len(trial.Loss) == 0 {
			stroke.Lift()
		}
		for k, l := range trial.Loss {
			stroke.To(float64(trial.Index)+float64(k+1)/float64(len(trial.Loss)), cem*l.CEM+mem*l.MEM)
		}
	}
}

func (v View) noSteps() string {
	switch {
	case len(v.Trials) == 0:
		return v.waiting()
	case v.Next == 1:
		return "optimiser steps begin at the second trial"
	case v.Settings.Steps == 0:
		return "no loss: steps is 0"
	}
	return v.Focus().Method + " takes no optimiser steps as it runs"
}
