package pane

import (
	"fmt"
	"image"
	"math"
	"slices"

	"github.com/ospdim/ospdim/adapt"
	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/tui/internal/chart"
)

// WhatIf draws the map, with the chosen cell's figures beside it and its curve
// below. The cell is a row and a column of the grid. It returns where each cell lies.
func WhatIf(c chart.Canvas, v View, chosen [2]int) map[[2]int]image.Rectangle {
	g := v.Grid
	if g == nil || len(g.LRs) == 0 || len(g.Columns) == 0 {
		Box(c, 0, "What-if").Notice("preparing the recording…", chart.Dim)
		return nil
	}
	const chrome = 5 // two borders, the column heads, the colour scale and the caveat
	if c.H < len(g.LRs)+chrome || c.W < 2+mapGutter+leastCell*len(g.Columns) {
		Box(c, 0, "What-if").Notice("the map needs a larger terminal", chart.Dim)
		return nil
	}
	rowHeight := max((c.H*5/8-chrome)/len(g.LRs), 1)
	height := max(rowHeight*len(g.LRs)+chrome, min(12, c.H-6))
	if c.H-height < 5 {
		height = c.H // no room for the curve
	}
	side := min(max(c.W/4, 28), 44)
	if c.W-side < 2+mapGutter+leastCell*len(g.Columns) {
		side = 0
	}
	cells := v.heatMap(c.Part(0, 0, c.W-side, height), chosen, rowHeight)
	if cell, ok := v.Cells[chosen]; ok && side == 0 {
		facts := chart.Join("  ", Reading("chosen", score(c, cell)), Reading("online RCT", two(cell.RCT)))
		c.PrintCentre(height-1, facts.Padded())
	}
	v.cellFacts(c.Part(c.W-side, 0, side, height), chosen)
	v.cellCurve(c.Part(0, height, c.W, c.H-height), chosen)
	return cells
}

// score is a cell's mean, and its spread once there is one.
func score(c chart.Canvas, cell engine.Cell) string {
	if cell.Seeds < 2 {
		return two(cell.Mean)
	}
	return two(cell.Mean) + " " + spread(c, cell)
}

// now is the cell of the run's settings, which may have moved since the map began.
func (v View) now() [2]int {
	column := v.Settings.Ratio
	if v.Grid.Over == "buffer" {
		column = float64(v.Settings.Buffer)
	}
	return [2]int{slices.Index(v.Grid.LRs, v.Settings.LR), slices.Index(v.Grid.Columns, column)}
}

// setting names a cell.
func setting(g *engine.Grid, at [2]int) string {
	return fmt.Sprintf("lr %s, %s %s", chart.Number(g.LRs[at[0]]), g.Over, chart.Number(g.Columns[at[1]]))
}

func (v View) cellFacts(c chart.Canvas, chosen [2]int) {
	g := v.Grid
	inside := Box(c, 0, setting(g, chosen))
	inside = inside.Part(1, 0, inside.W-2, inside.H)
	cell, ok := v.Cells[chosen]
	if !ok {
		inside.Notice("not yet: the cells nearest to ● come first", chart.Dim)
		return
	}
	lines := []chart.Line{Reading(pad("this cell", 12), score(c, cell))}
	if now, ok := v.Cells[v.now()]; ok {
		lines = append(lines, Reading(pad("● now", 12), score(c, now)))
	}
	lines = append(lines, Reading(pad("online RCT", 12), two(cell.RCT)),
		Reading(pad("seeds", 12), fmt.Sprintf("%d of %d", cell.Seeds, g.Seeds)))
	if rows := len(g.LRs); len(lines)+rows+3 < inside.H {
		apart := min(max((inside.H-len(lines)-9)/rows, 1), 3)
		plot := inside.Part(0, len(lines)+1, inside.W, apart*(rows-1)+3)
		v.errorBars(plot, chosen, apart)
		lines = append(lines, make([]chart.Line, 1+plot.H)...)
	}
	for _, note := range []string{"a difference within the SD may be noise", g.Note} {
		wrapped := chart.Wrap(note, inside.W)
		if len(lines)+len(wrapped) < inside.H {
			lines = append(lines, nil)
		}
		if len(lines)+len(wrapped) <= inside.H {
			for _, text := range wrapped {
				lines = append(lines, chart.Dim.Say(text))
			}
		}
	}
	for y, line := range lines {
		inside.Print(0, y, line)
	}
}

// errorBars draws the mean ± SD of each cell in the chosen column, against RCT,
// with their rows so far apart.
func (v View) errorBars(c chart.Canvas, chosen [2]int, apart int) {
	g, rct := v.Grid, v.Cells[chosen].RCT
	low, high := rct, rct
	for row := range g.LRs {
		if cell, ok := v.Cells[[2]int{row, chosen[1]}]; ok && !math.IsNaN(cell.Mean+cell.SD) {
			low, high = min(low, cell.Mean-cell.SD), max(high, cell.Mean+cell.SD)
		}
	}
	const gutter = len("0.0001 ")
	p := chart.Plot{Canvas: c.Part(gutter, 1, c.W-gutter, c.H-2), X: chart.Axis{Min: math.Floor(20*low-0.1) / 20, Max: math.Ceil(20*high+0.1) / 20}}
	c.PrintRight(gutter-1, 0, chart.Dim.Say("lr"))
	p.Scale(c.Part(gutter, c.H-1, p.W, 1), 0, two)
	if x := p.Column(rct); x >= 0 {
		ink := MethodPen(adapt.RCT).Ink
		c.Print(min(gutter+x-1, c.W-len("rct")), 0, ink.Say("rct"))
		p.Rule(rct, '┊', ink)
	}
	for row, lr := range g.LRs {
		c.PrintRight(gutter-1, 1+row*apart, heading(chart.Number(lr), row == chosen[0]))
		if cell, ok := v.Cells[[2]int{row, chosen[1]}]; ok {
			style, from := chart.Style{Ink: chart.Blue, Bold: row == chosen[0]}, p.Column(cell.Mean-cell.SD)
			p.Part(from, row*apart, p.Column(cell.Mean+cell.SD)-from+1, 1).Fill('─', style)
			p.Set(p.Column(cell.Mean), row*apart, '■', style)
		}
	}
}

// cellCurve draws the cell's rolling accuracy against the run's own.
func (v View) cellCurve(c chart.Canvas, chosen [2]int) {
	g, curve := v.Grid, v.Cells[chosen].Curve
	cellPen, runPen := chart.Pen{Ink: chart.Pink, Mark: '+'}, chart.Pen{Ink: chart.Blue, Pattern: chart.Thick, Mark: '*'}
	keys := []chart.Line{key(c, cellPen, setting(g, chosen)), key(c, runPen, "this run"), key(c, chart.LevelPen, "chance")}
	inside := Box(c, 0, "Rolling accuracy", chart.Join("  ", keys...), chart.Join("  ", keys[:2]...))
	x := chart.Axis{Min: float64(g.First), Max: float64(max(g.First+len(curve), v.Next, g.First+10))}
	low := lowest(v.chance(), v.Trials, Rolling(""))
	for _, a := range curve {
		if a < low {
			low = a
		}
	}
	t := v.timelineOver(c, inside, "trial", x, chart.Shares(low, inside.H))
	t.Level(v.chance())
	t.trace(runPen, v.Trials, Rolling(""))
	t.Curve(cellPen, len(curve), func(i int) (x, y float64) { return float64(g.First + i + 1), curve[i] })
	if at := min(v.Next-g.First, len(curve)) - 1; at >= 0 { // the run's latest trial, so that the two compare
		t.ends = append(t.ends, end{"this cell", "cell", curve[at], cellPen.Ink})
	}
	if n := len(v.Trials); n > 0 {
		t.ends = append(t.ends, end{"this run", "run", Rolling("")(&v.Trials[n-1]), runPen.Ink})
	}
	t.finish()
}
