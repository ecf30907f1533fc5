package pane

import (
	"fmt"
	"image"
	"math"

	"github.com/ospdim/ospdim/adapt"
	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/tui/internal/chart"
)

// WhatIf draws the map, with the chosen cell's figures beside it and its curve
// below. The cell is a row and a column of the grid. It returns where each cell lies.
func WhatIf(c chart.Canvas, v View, chosen [2]int) map[[2]int]image.Rectangle {
	g := v.Grid
	if g == nil || len(g.Plane.Rows.Values) == 0 || len(g.Plane.Columns.Values) == 0 {
		Box(c, 0, "What-if").Notice("preparing the recording…", chart.Dim)
		return nil
	}
	l := lattice{g.Plane, chosen}
	rows, least := len(l.Rows.Values), 2+l.leastWidth(leastCell)
	side := min(max(c.W/4, 28), 44)
	if c.W-side < least {
		side = 0
	}
	chrome := 4 + l.headRows(c.W-side-2) // with two borders, the colour scale and the caveat
	rowHeight := max((c.H*5/8-chrome)/rows, 1)
	height := max(rowHeight*rows+chrome, min(12, c.H-6))
	switch {
	case g.Failure != "" && (len(v.Cells) == 0 || c.H-height < 5 || c.W < least):
		Box(c, 0, "What-if").Notice(g.Failure, chart.Red)
		return nil
	case c.H < rows+chrome || c.W < least:
		Box(c, 0, "What-if").Notice("the map needs a larger terminal", chart.Dim)
		return nil
	case c.H-height < 5:
		height = c.H // no room for the curve
	}
	cells := v.heatMap(c.Part(0, 0, c.W-side, height), l, rowHeight)
	if cell, ok := v.Cells[chosen]; ok && side == 0 {
		facts := chart.Join("  ", Reading("chosen", score(c, cell)), Reading("online RCT", two(cell.RCT)))
		c.PrintCentre(height-1, facts.Padded())
	}
	v.cellFacts(c.Part(c.W-side, 0, side, height), l)
	if below := c.Part(0, height, c.W, c.H-height); g.Failure != "" {
		Box(below, 0, "No more cells will come").Notice(g.Failure, chart.Red)
	} else {
		v.cellCurve(below, chosen)
	}
	return cells
}

// score is a cell's mean, and its spread once there is one.
func score(c chart.Canvas, cell engine.Cell) string {
	if cell.Seeds < 2 {
		return two(cell.Mean)
	}
	return two(cell.Mean) + " " + spread(c, cell)
}

func (v View) cellFacts(c chart.Canvas, l lattice) {
	g, chosen := v.Grid, l.chosen
	title := CellName(l.Plane, chosen)
	if chart.Width(title) > c.W-4 {
		title = l.Rows.Values[chosen[0]] + ", " + l.Columns.Values[chosen[1]]
	}
	inside := Box(c, 0, title)
	inside = inside.Part(1, 0, inside.W-2, inside.H)
	cell, ok := v.Cells[chosen]
	if !ok {
		inside.Notice("not yet: the cells nearest to ● come first", chart.Dim)
		return
	}
	lines := []chart.Line{Reading(pad("this cell", 12), score(c, cell))}
	if now, ok := v.Cells[Find(l.Plane, v.Settings)]; ok {
		lines = append(lines, Reading(pad("● now", 12), score(c, now)))
	}
	lines = append(lines, Reading(pad("online RCT", 12), two(cell.RCT)),
		Reading(pad("seeds", 12), fmt.Sprintf("%d of %d", cell.Seeds, g.Seeds)))
	if rows := len(l.Rows.Values); len(lines)+rows+3 < inside.H {
		apart := min(max((inside.H-len(lines)-9)/rows, 1), 3)
		plot := inside.Part(0, len(lines)+1, inside.W, apart*(rows-1)+3)
		v.errorBars(plot, l, apart)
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
func (v View) errorBars(c chart.Canvas, l lattice, apart int) {
	chosen, rct := l.chosen, v.Cells[l.chosen].RCT
	low, high := rct, rct
	for row := range l.Rows.Values {
		if cell, ok := v.Cells[[2]int{row, chosen[1]}]; ok && !math.IsNaN(cell.Mean+cell.SD) {
			low, high = min(low, cell.Mean-cell.SD), max(high, cell.Mean+cell.SD)
		}
	}
	gutter := min(max(widest(l.Rows.Values)+1, len("0.0001 ")), l.gutter())
	p := chart.Plot{Canvas: c.Part(gutter, 1, c.W-gutter, c.H-2), X: chart.Axis{Min: math.Floor(20*low-0.1) / 20, Max: math.Ceil(20*high+0.1) / 20}}
	c.PrintRight(gutter-1, 0, chart.First(gutter-1, chart.Dim.Say(l.Rows.Name)))
	p.Scale(c.Part(gutter, c.H-1, p.W, 1), 0, two)
	if x := p.Column(rct); x >= 0 {
		ink := MethodPen(adapt.RCT).Ink
		c.Print(min(gutter+x-1, c.W-len("rct")), 0, ink.Say("rct"))
		p.Rule(rct, '┊', ink)
	}
	for row, value := range l.Rows.Values {
		c.PrintRight(gutter-1, 1+row*apart, heading(chart.Fit(value, gutter-1), row == chosen[0]))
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
	keys := []chart.Line{key(c, cellPen, CellName(g.Plane, chosen)), key(c, runPen, "this run"), key(c, chart.LevelPen, "chance")}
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
