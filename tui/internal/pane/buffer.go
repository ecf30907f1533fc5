package pane

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/tui/internal/chart"
)

// Buffer draws the buffered trials along the decision axis, as a histogram for
// each cue, before and after the bias.
func Buffer(c chart.Canvas, v View) {
	t := v.Focus()
	headlines := v.shareWordings(t)
	if t == nil || t.Buffer == nil || len(t.Buffer.After) == 0 {
		Box(c, 5, "Buffer", headlines...).Notice(v.noBuffer(t), chart.Dim)
		return
	}
	b := t.Buffer
	fill := chart.Join(" ", chart.Plain.Stress(strconv.Itoa(len(b.After))), chart.Dim.Say("trials"))
	if len(headlines) > 0 {
		headlines = slices.Insert(headlines, 0, chart.Join("  ", fill, headlines[0]))
	}
	inside := Box(c, 5, "Buffer", append(headlines, fill)...)
	inside.PrintCentre(0, v.mix(b, inside.W))
	inside = inside.Part(0, 1, inside.W, inside.H-1)

	const gutter = 10
	reach := 1.0
	for _, score := range slices.Concat(b.Before, b.After) {
		if a := math.Abs(score); a > reach && !math.IsInf(a, 0) {
			reach = a
		}
	}
	reach = math.Ceil(reach/chart.Ceil(reach/5)) * chart.Ceil(reach/5)
	bin := max(min((inside.W-gutter)/24, 4), 1)
	half := (inside.W - gutter - 2) / 2 / bin // bins on each side of the boundary
	if half < 1 {
		return
	}
	p := chart.Plot{Canvas: inside.Part(gutter, 0, 2*half*bin+1, inside.H), X: chart.Axis{Min: -reach, Max: reach}}
	p.Scale(c.Part(1+gutter, c.H-1, p.W, 1), 0, chart.Number)

	rows := v.histograms(b, half, reach, inside.H)
	perRow := deal(rows, inside.H/2)
	var floors []int
	top := 0
	for i, row := range rows {
		if i == len(rows)/2 {
			top = max(top, inside.H-top) // a spare row parts the two stages
		}
		floor := top + row.height - 1
		inside.Print(0, floor, chart.Plain.Say(row.stage).If(i%(len(rows)/2) == 0))
		inside.PrintRight(gutter-1, floor, row.name)
		for j, n := range row.counts {
			x := j*bin + j/half // one column is the boundary's
			bar(p.Part(x, top, max(bin-bin/3, 1), row.height), float64(n)/perRow/float64(row.height), row.ink)
		}
		floors, top = append(floors, floor), floor+1
	}
	p.Part(half*bin, 0, 1, p.H).Fill('│', chart.Style{Ink: chart.Dim})
	v.directions(p.Part(0, 0, p.W, floors[0]), c.Part(1, c.H-1, gutter, 1), b.Axis)
	for _, y := range floors {
		for x := range p.W {
			p.Under(x, y, '_', chart.Style{Ink: chart.Faint})
		}
	}
}

// directions says which way each decision lies: in the top corners of the plot
// if they are free of bars, and otherwise in the name of the axis.
func (v View) directions(corners, name chart.Canvas, axis int) {
	other, letter := chart.Dim.Say("other"), v.letter(-1)
	if len(v.Start.Model.Classes) == 2 {
		other, letter = v.letter(1-axis), v.letter(1-axis)
	}
	left, right := chart.Join(" ", chart.Dim.Say("←"), other), chart.Join(" ", v.letter(axis), chart.Dim.Say("→"))
	if !corners.Blank(0, 0, left.Width()+1) || !corners.Blank(corners.W-right.Width()-1, 0, right.Width()+1) {
		name.Print(0, 0, slices.Concat(letter, chart.Dim.Say("←logit→"), v.letter(axis), chart.Plain.Say(" ")))
		return
	}
	corners.Print(0, 0, left)
	corners.PrintRight(corners.W, 0, right)
	name.Print(0, 0, chart.Dim.Say("logit").Padded())
}

// mix counts the buffer's trials by cue and by decision.
func (v View) mix(b *engine.Buffer, width int) chart.Line {
	cued := make([]int, len(v.Start.Model.Classes))
	for _, label := range b.Labels {
		if label >= 0 && label < len(cued) {
			cued[label]++
		}
	}
	tally := func(name string, counts []int) chart.Line {
		line := chart.Dim.Say(name)
		for class, n := range counts {
			line = chart.Join(" ", line, append(v.letter(class), chart.Plain.Say(fmt.Sprint(" ", n))...))
		}
		return line.If(sum(counts) > 0)
	}
	counts := chart.Join("  ", tally("cued", cued), tally("decided", b.Decided))
	return chart.First(width, counts, tally("decided", b.Decided))
}

func (v View) noBuffer(t *engine.Trial) string {
	switch {
	case t == nil:
		return v.waiting()
	case t.Index+1 < v.Next && v.Trials[len(v.Trials)-1].Buffer != nil && t.Method == v.Settings.Method:
		return "the buffer of so old a trial is no longer kept"
	}
	return "method " + t.Method + " keeps no buffer"
}
