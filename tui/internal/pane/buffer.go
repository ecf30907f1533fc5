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
	if t == nil || t.Buffer == nil || len(t.Buffer.After) == 0 {
		Box(c, 5, "Buffer").Notice(v.noBuffer(t), chart.Dim)
		return
	}
	b := t.Buffer
	fill := chart.Join(" ", chart.Plain.Stress(strconv.Itoa(len(b.After))), chart.Dim.Say("trials"))
	share := v.share(t.Share)
	inside := Box(c, 5, "Buffer", chart.Join("  ", fill, chart.Join(" ", chart.Dim.Say("estimated share"), share)).If(share != nil),
		chart.Join(" ", chart.Dim.Say("est. share"), share).If(share != nil), fill)
	inside.PrintCentre(0, v.mix(b, inside.W))
	inside = inside.Part(0, 1, inside.W, inside.H-1)

	const gutter = 9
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
	c.Print(1, c.H-1, chart.Dim.Say(" logit "))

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
	v.directions(p.Canvas, b.Axis)
	for _, y := range floors {
		for x := range p.W {
			p.Under(x, y, '_', chart.Style{Ink: chart.Faint})
		}
	}
}

// directions says which way each decision lies, on the first row with room.
func (v View) directions(c chart.Canvas, axis int) {
	other := chart.Dim.Say("other")
	if len(v.Start.Model.Classes) == 2 {
		other = v.letter(1 - axis)
	}
	left, right := chart.Join(" ", chart.Dim.Say("←"), other), chart.Join(" ", v.letter(axis), chart.Dim.Say("→"))
	for y := range c.H {
		if c.Blank(0, y, left.Width()) && c.Blank(c.W-right.Width(), y, right.Width()) {
			c.Print(0, y, left)
			c.PrintRight(c.W, y, right)
			return
		}
	}
}

// bar fills a share of c from below.
func bar(c chart.Canvas, share float64, ink chart.Ink) {
	for y := range c.H {
		if rest := share*float64(c.H) - float64(y); rest > 0 {
			c.Part(0, c.H-1-y, c.W, 1).Fill(chart.Level(rest), chart.Style{Ink: ink})
		}
	}
}

type histogram struct {
	stage  string
	name   chart.Line
	ink    chart.Ink
	counts []int
	height int // in rows
}

// histograms has a row for each stage and cued class. When they are too many,
// the classes other than the axis's own share a row.
func (v View) histograms(b *engine.Buffer, half int, reach float64, height int) (rows []histogram) {
	classes := len(v.Start.Model.Classes)
	group := func(i int) int {
		if i >= len(b.Labels) || b.Labels[i] < 0 || b.Labels[i] >= classes || height < 4 ||
			2*classes > height && b.Labels[i] != b.Axis {
			return -1
		}
		return b.Labels[i]
	}
	var groups []int
	for i := range b.After {
		groups = append(groups, group(i))
	}
	if !slices.Contains(groups, -1) && 2*classes <= height {
		for class := range classes {
			groups = append(groups, class) // rows stay put while a class is absent
		}
	}
	slices.Sort(groups)
	groups = slices.Compact(groups)
	for stage, scores := range [][]float64{b.Before, b.After} {
		for _, g := range groups {
			row := histogram{[]string{"before", "after"}[stage], v.letter(g), classInk(g), make([]int, 2*half), 1}
			for i, score := range scores {
				if group(i) == g && math.Abs(score) <= reach {
					row.counts[min(int((score/reach+1)*float64(half)), 2*half-1)]++
				}
			}
			rows = append(rows, row)
		}
	}
	return rows
}

// deal gives a stage's rows to the tallest histograms, alike in both
// stages, and returns how many trials one row then stands for.
func deal(rows []histogram, height int) (perRow float64) {
	before, after := rows[:len(rows)/2], rows[len(rows)/2:]
	for spare := height - len(before); ; spare-- {
		tallest := 0
		perRow = 0
		for i, h := range before {
			if need := float64(max(slices.Max(h.counts), slices.Max(after[i].counts), 1)) / (float64(h.height) - 0.2); need > perRow {
				tallest, perRow = i, need
			}
		}
		if spare <= 0 {
			return perRow
		}
		before[tallest].height++
		after[tallest].height++
	}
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

func (v View) share(share []float64) (line chart.Line) {
	for class, s := range share {
		line = chart.Join(" ", line, v.letter(class), chart.Plain.Stress(short(s)))
	}
	return line
}

func (v View) noBuffer(t *engine.Trial) string {
	switch {
	case t == nil:
		return v.waiting()
	case t.Index+1 < v.Next && v.Trials[len(v.Trials)-1].Buffer != nil && t.Method == v.Settings.Method:
		return "the buffer of so old a trial is no longer kept"
	}
	return t.Method + " keeps no buffer"
}
