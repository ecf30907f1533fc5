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
	fill := reading("trials", strconv.Itoa(len(b.After)))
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
	most := 1
	for _, row := range rows {
		most = max(most, slices.Max(row.counts))
	}
	height := max(inside.H/len(rows), 1)
	for i, row := range rows {
		top := i * height
		if i >= len(rows)/2 {
			top = max(inside.H-(len(rows)-i)*height, top) // spare rows part the two halves
		}
		if i%(len(rows)/2) == 0 {
			inside.Print(0, top+height-1, chart.Plain.Say(row.stage))
		}
		inside.PrintRight(gutter-1, top+height-1, row.name)
		lane := p.Part(0, top, p.W, height)
		for j, n := range row.counts {
			x := j*bin + j/half // one column is the boundary's
			bar(lane.Part(x, 0, max(bin-bin/3, 1), height), float64(n)/float64(most), row.ink)
		}
		for x := range p.W {
			lane.Under(x, height-1, '_', chart.Style{Ink: chart.Faint})
		}
	}
	p.Part(half*bin, 0, 1, p.H).Fill('│', chart.Style{Ink: chart.Dim})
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
			row := histogram{[]string{"before", "after"}[stage], v.letter(g), classInk(g), make([]int, 2*half)}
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

// mix counts the buffer's trials by cue and by decision, between the ends of the axis.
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
	other := chart.Dim.Say("rest")
	if len(cued) == 2 {
		other = v.letter(1 - b.Axis)
	}
	ends := chart.Join(" ", other, chart.Dim.Say("←│→"), v.letter(b.Axis))
	counts := chart.Join("  ", tally("cued", cued), tally("decided", b.Decided))
	return chart.First(width, chart.Join("    ", counts, ends), counts, tally("decided", b.Decided))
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
