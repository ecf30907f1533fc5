package pane

import (
	"math"
	"slices"

	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/tui/internal/chart"
)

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
