package pane

import (
	"fmt"
	"math"
	"slices"

	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/tui/internal/chart"
)

// A LossTerm is CEM·cem + MEM·mem.
type LossTerm struct {
	Name     string
	CEM, MEM float64
	pen      chart.Pen
}

// LossTerms are the lines of the loss pane.
var LossTerms = []LossTerm{
	{"total", 1, 1, chart.Pen{Ink: chart.Blue, Pattern: chart.Thick}},
	{"CEM", 1, 0, chart.Pen{Ink: chart.Orange}},
	{"MEM", 0, 1, chart.Pen{Ink: chart.Pink}},
}

// Steps visits the term at every optimiser step, spreading a trial's steps over
// its stretch of the trial axis. A trial that took none gives NaN.
func (term LossTerm) Steps(trials []engine.Trial, visit func(x, y float64)) {
	for i := range trials {
		t := &trials[i]
		if len(t.Loss) == 0 {
			visit(float64(t.Index), math.NaN())
		}
		for k, l := range t.Loss {
			visit(float64(t.Index)+float64(k+1)/float64(len(t.Loss)), term.CEM*l.CEM+term.MEM*l.MEM)
		}
	}
}

// Loss draws the IM loss and its two terms at every optimiser step. Each has a
// strip of its own: they lie about ln K apart and move by hundredths, so one
// axis would show three flat lines.
func Loss(c chart.Canvas, v View) {
	trials, earlier := v.shown(v.Trials), v.shown(v.Earlier)
	stepped := slices.DeleteFunc(slices.Concat(trials, earlier), func(t engine.Trial) bool { return len(t.Loss) == 0 })
	if focus := v.Focus(); len(stepped) == 0 && v.Next > 1 && focus != nil && len(focus.Share) > 0 {
		v.shareOverTime(c, v.noSteps())
		return
	}
	classes := max(len(v.Start.Model.Classes), 2)
	floor := -math.Log(float64(classes))
	floorKey := key(c, chart.LevelPen, fmt.Sprintf("floor −ln %d", classes))
	inside := Box(c, 2, "IM loss", chart.Join("  ", chart.Dim.Say("nats, every optimiser step"), floorKey),
		chart.Join("  ", chart.Dim.Say("nats"), floorKey), chart.Dim.Say("nats"))
	if len(stepped) == 1 && len(trials) > 2 && stepped[0].Index == trials[0].Index {
		// An offline method takes all its steps before its first decision.
		fit := &stepped[0]
		t := v.timelineOver(c, inside, "step", chart.Axis{Max: float64(len(fit.Loss))}, chart.Axis{})
		t.X = chart.Axis{Min: float64(fit.Index), Max: float64(fit.Index + 1)}
		t.strips(inside, floor, stepped, nil, fit)
		return
	}
	t := v.timeline(c, inside, chart.Axis{})
	if len(stepped) == 0 {
		t.Notice(v.noSteps(), chart.Dim)
		return
	}
	t.strips(inside, floor, trials, earlier, v.Focus())
	t.finish()
}

// strips draws each term, with its last value in the trial in focus.
func (t *timeline) strips(inside chart.Canvas, floor float64, trials, earlier []engine.Trial, focus *engine.Trial) {
	for i, term := range LossTerms {
		top, bottom := (i*t.H+2)/3, ((i+1)*t.H+2)/3
		strip := chart.Plot{Canvas: t.Part(0, top, t.W, bottom-top), X: t.X, Y: term.axis(floor, trials, earlier)}
		bracket(inside.Part(0, top, chart.Gutter, strip.H), strip.Y)
		strip.Level(floor)
		for j, run := range [][]engine.Trial{earlier, trials} {
			stroke := strip.Stroke([]chart.Pen{earlierPen, term.pen}[j])
			term.Steps(run, stroke.To)
		}
		var value chart.Line
		if focus != nil && len(focus.Loss) > 0 {
			last := focus.Loss[len(focus.Loss)-1]
			value = term.pen.Ink.Stress(brief(term.CEM*last.CEM+term.MEM*last.MEM, 3))
		}
		name, margin := term.pen.Ink.Say(term.Name), t.margin.Part(0, top, t.margin.W, strip.H)
		switch both := chart.Join(" ", value, name); {
		case both.Width() <= margin.W:
			margin.Print(0, (strip.H-1)/2, both)
		case strip.H > 1:
			margin.Print(0, (strip.H-2)/2, name)
			margin.Print(0, strip.H/2, value)
		default:
			margin.Print(0, 0, value)
			strip.PrintRight(strip.W, 0, name)
		}
	}
}

// axis holds the term's values between whole hundredths, and MEM's floor.
func (term LossTerm) axis(floor float64, runs ...[]engine.Trial) chart.Axis {
	low, high := math.Inf(1), math.Inf(-1)
	if term.CEM == 0 {
		low = floor
	}
	for _, run := range runs {
		term.Steps(run, func(_, y float64) {
			if !math.IsNaN(y) {
				low, high = min(low, y), max(high, y)
			}
		})
	}
	step := max(chart.Ceil((high-low)/8), 0.01)
	low = max(step*math.Floor(low/step), math.Floor(100*floor)/100)
	return chart.Axis{Min: low, Max: max(step*math.Ceil(high/step), low+0.02)}
}

// bracket spans a strip and writes the ends of its axis.
func bracket(gutter chart.Canvas, y chart.Axis) {
	for i, end := range []struct {
		value  float64
		corner rune
	}{{y.Max, '╮'}, {y.Min, '╯'}} {
		row := i * (gutter.H - 1)
		gutter.Part(0, row, gutter.W, 1).Fill(0, chart.Style{})
		gutter.PrintRight(gutter.W-1, row, chart.First(gutter.W-1, chart.Dim.Say(short(end.value)), chart.Dim.Say(brief(end.value, 1))))
		gutter.Set(gutter.W-1, row, end.corner, chart.Style{Ink: chart.Faint})
	}
}

func (v View) noSteps() string {
	switch {
	case len(v.Trials) == 0:
		return v.waiting()
	case v.Next == 1:
		return "optimiser steps begin at the second trial"
	case v.Settings.Steps == 0:
		return "no IM loss: steps is 0"
	}
	return "method " + v.Focus().Method + " has no IM loss"
}
