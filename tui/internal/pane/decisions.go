package pane

import (
	"fmt"
	"math"
	"strconv"
	"strings"

	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/tui/internal/chart"
	"github.com/ospdim/ospdim/tui/internal/history"
)

// DecisionsWidth is the width that Decisions needs for its confusion matrix.
func (v View) DecisionsWidth() int { return max(34, 16+5*len(v.Start.Model.Classes)) }

// Decisions draws, as far as there is room, the confusion matrix, the
// probabilities of the trial in focus, each method's overall score and what
// each decided in the latest trials.
func Decisions(c chart.Canvas, v View) {
	t := v.Focus()
	if t == nil {
		Box(c, 0, "Decisions").Notice(v.waiting(), chart.Dim)
		return
	}
	inside := Box(c, 0, "Decisions", Reading("trial", strconv.Itoa(t.Index+1)))
	inside = inside.Part(1, 0, inside.W-2, inside.H)
	confusion, scores := v.confusion(t, inside.W), v.scores(t, inside.W)
	blocks := [][]chart.Line{v.probabilities(t, inside.W), confusion, scores}
	spare := inside.H - len(blocks[0]) - len(confusion) - len(scores)
	for _, i := range []int{2, 0} {
		if spare < 0 && len(confusion) > 0 {
			spare, blocks[i] = spare+len(blocks[i]), nil
		}
	}
	y := 0
	for _, block := range blocks {
		for _, line := range block {
			inside.Print(0, y, line)
			y++
		}
		if len(block) > 0 && spare > 0 {
			y, spare = y+1, spare-1
		}
	}
	if inside.H-y >= 3 {
		v.latest(inside.Part(0, y, inside.W, inside.H-y), t)
	}
}

// latest lists the trials from the one in focus backwards, with each compared method's decision.
func (v View) latest(c chart.Canvas, focus *engine.Trial) {
	x := c.Print(0, 0, chart.Dim.Say("trial cue"))
	trials := history.Between(v.Trials, focus.Index+2-c.H, focus.Index+1)
	for i, t := range trials {
		c.PrintRight(len("trial"), len(trials)-i, chart.Dim.Say(strconv.Itoa(t.Index+1)))
		c.Print(len("trial c"), len(trials)-i, v.letter(v.Class(t.Label)))
	}
	for _, method := range v.Start.Compared {
		column := c.Part(x+1, 0, chart.Width(method), c.H)
		x += 1 + column.Print(0, 0, MethodPen(method).Ink.Say(method))
		for i, t := range trials {
			column.PrintCentre(len(trials)-i, v.judged(t.Label, t.Methods[method].Prediction))
		}
	}
}

// pad fits text to exactly width cells.
func pad(text string, width int) string {
	text = chart.Fit(text, width)
	return text + strings.Repeat(" ", max(width-chart.Width(text), 0))
}

func (v View) className(class, width int) chart.Line {
	return chart.Join(" ", v.letter(class), classInk(class).Say(pad(v.Start.Model.Classes[class], width-2)))
}

func (v View) probabilities(t *engine.Trial, width int) (lines []chart.Line) {
	const name = 13
	for class, p := range t.Probabilities[:min(len(t.Probabilities), len(v.Start.Model.Classes))] {
		room := max(width-name-6, 0)
		filled := min(max(int(math.Round(p*float64(room))), 0), room)
		bar := append(classInk(class).Say(strings.Repeat("■", filled)), chart.Faint.Say(strings.Repeat("·", room-filled))...)
		lines = append(lines, chart.Join(" ", v.className(class, name), bar, chart.Plain.Say(two(p))))
	}
	return lines
}

func (v View) confusion(t *engine.Trial, width int) []chart.Line {
	classes := len(v.Start.Model.Classes)
	if len(t.Confusion) != classes || t.Label == nil && v.Start.Input.Unlabelled != "" {
		return nil
	}
	name := min(width-5*classes, 24)
	head := chart.First(name, chart.Dim.Say(pad("confusion: cue ↓", max(name, 16))), chart.Dim.Say(pad("confusion", name)))
	lines := []chart.Line{nil}
	for class, row := range t.Confusion {
		head = append(append(head, chart.Dim.Say("   →")...), v.letter(class)...)
		line := v.className(class, name)
		for decided, n := range row {
			line = append(line, chart.Span{Text: fmt.Sprintf("%5d", n), Style: chart.Style{Bold: decided == class}})
		}
		lines = append(lines, line)
	}
	lines[0] = head
	return lines
}

func (v View) scores(t *engine.Trial, width int) (lines []chart.Line) {
	for _, method := range v.Methods([]engine.Trial{*t}) {
		if a := t.Methods[method].Overall; a != nil {
			lines = append(lines, chart.Pack(width, " ", MethodPen(method).Ink.Say(pad(method, 13)), chart.Plain.Stress(two(a.Value)),
				chart.Dim.Say("("+between(a)+")")))
		}
	}
	if lines == nil {
		return nil
	}
	return append([]chart.Line{chart.Dim.Say("balanced accuracy so far")}, lines...)
}
