package pane

import (
	"fmt"
	"image"
	"math"
	"slices"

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
	rowHeight := max((c.H*5/8-chrome)/len(g.LRs), 1)
	height := max(rowHeight*len(g.LRs)+chrome, min(12, c.H-6))
	side := min(max(c.W/3, 28), 48)
	cells := v.heatMap(c.Part(0, 0, c.W-side, height), chosen, rowHeight)
	v.cellFacts(c.Part(c.W-side, 0, side, height), chosen)
	v.cellCurve(c.Part(0, height, c.W, c.H-height), chosen)
	return cells
}

// heatRange is the span of the colours. It is never narrower than four of the
// cells' standard deviations, so that noise does not look like a peak.
func (v View) heatRange() (low, high float64) {
	low, high = 1, 0
	spread := 0.0
	for _, cell := range v.Cells {
		if !math.IsNaN(cell.Mean + cell.SD) {
			low, high = min(low, cell.Mean), max(high, cell.Mean)
			spread += cell.SD / float64(len(v.Cells))
		}
	}
	span := min(max(high-low, 4*spread, 0.1), 1)
	low = min(max((low+high-span)/2, 0), 1-span)
	return low, low + span
}

func (v View) heatMap(c chart.Canvas, chosen [2]int, rowHeight int) map[[2]int]image.Rectangle {
	g := v.Grid
	done := 0
	for _, cell := range v.Cells {
		done += cell.Seeds
	}
	progress := chart.Dim.Say(fmt.Sprintf("%d seeds", g.Seeds))
	if all := g.Seeds * len(g.LRs) * len(g.Columns); done < all {
		progress = chart.Yellow.Say(fmt.Sprintf("working %d%%", 100*done/all))
	}
	inside := Box(c, 0, "What-if: lr × "+g.Over, chart.Join(" ", chart.Dim.Say("balanced accuracy of "+g.Method+" ·"), progress), progress)
	const gutter = 10
	width := (inside.W - gutter) / len(g.Columns)
	inside.PrintRight(gutter-1, 0, chart.Dim.Say(`lr\`+g.Over))
	for column, value := range g.Columns {
		inside.Part(gutter+column*width, 0, width, 1).PrintCentre(0, heading(chart.Number(value), column == chosen[1]))
	}
	low, high := v.heatRange()
	places := map[[2]int]image.Rectangle{}
	for row, lr := range g.LRs {
		y := 1 + row*rowHeight
		inside.PrintRight(gutter-1, y+(rowHeight-1)/2, heading(chart.Number(lr), row == chosen[0]))
		for column := range g.Columns {
			at, x := [2]int{row, column}, gutter+column*width
			places[at] = image.Rect(x, y, x+width, y+rowHeight).Add(image.Pt(1, 1))
			v.heatCell(inside.Part(x, y, width, rowHeight), at, at == chosen, low, high)
		}
	}
	scale := chart.Dim.Say(two(low) + " ")
	for i := range 9 {
		share := (float64(i) + 0.5) / 9
		scale = append(scale, chart.Span{Text: string(chart.Level(share)), Style: chart.Style{Ink: chart.Heat(share).Paper}})
	}
	scale = append(scale, chart.Dim.Say(" "+two(high))...)
	inside.PrintCentre(inside.H-2, chart.Pack(inside.W, "   ", scale.If(done > 0), chart.Dim.Say("● now"), chart.Dim.Say("[ ] chosen"), chart.Dim.Say(c.Glyphs.PlusMinus()+" SD over seeds")))
	inside.PrintCentre(inside.H-1, chart.First(inside.W,
		chart.Yellow.Say("The map uses labels and hindsight: a live run has neither."), chart.Yellow.Say("Uses labels and hindsight.")))
	return places
}

func heading(text string, chosen bool) chart.Line {
	if chosen {
		return chart.Plain.Stress(text)
	}
	return chart.Dim.Say(text)
}

func (v View) heatCell(c chart.Canvas, at [2]int, chosen bool, low, high float64) {
	cell, ok := v.Cells[at]
	style, text := chart.Style{Ink: chart.Dim}, "·"
	if ok && math.IsNaN(cell.Mean) {
		text = "none"
	} else if ok {
		style, text = chart.Heat((cell.Mean-low)/(high-low)), two(cell.Mean)
	}
	c.Fill(' ', style)
	y := (c.H - 1) / 2
	if spread := c.Glyphs.PlusMinus() + short(cell.SD); cell.Seeds > 1 && !math.IsNaN(cell.SD) && c.H > 1 {
		c.PrintCentre(y+1, chart.Line{{Text: spread, Style: style}})
	} else if cell.Seeds > 1 && !math.IsNaN(cell.SD) && c.W >= 13 {
		text += " " + spread
	}
	if style.Bold = chosen; chosen {
		text = "[" + text + "]"
	}
	x := (c.W - chart.Width(text) + 1) / 2
	c.Text(x, y, text, style)
	if at == v.now() {
		c.Set(x-1, y, '●', style)
	}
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
	score := func(cell engine.Cell) string {
		if cell.Seeds < 2 {
			return two(cell.Mean)
		}
		return two(cell.Mean) + " " + c.Glyphs.PlusMinus() + short(cell.SD)
	}
	lines := []chart.Line{reading(pad("this cell", 12), score(cell))}
	if now, ok := v.Cells[v.now()]; ok {
		lines = append(lines, reading(pad("● now", 12), score(now)))
	}
	lines = append(lines, reading(pad("online RCT", 12), two(cell.RCT)),
		reading(pad("seeds", 12), fmt.Sprintf("%d of %d", cell.Seeds, g.Seeds)))
	for _, note := range []string{"A difference within the SD may be noise.", g.Note} {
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

// cellCurve draws the cell's rolling accuracy against the run's own.
func (v View) cellCurve(c chart.Canvas, chosen [2]int) {
	g, curve := v.Grid, v.Cells[chosen].Curve
	cellPen := chart.Pen{Ink: chart.Pink, Mark: '+'}
	keys := []chart.Line{key(c, cellPen, setting(g, chosen)), key(c, methodPen(0), "this run"), key(c, chart.LevelPen, "chance")}
	inside := Box(c, 0, "Rolling accuracy", chart.Join("  ", keys...), chart.Join("  ", keys[:2]...))
	x := chart.Axis{Min: float64(g.First), Max: float64(max(g.First+len(curve), v.Next, g.First+10))}
	low := lowest(v.chance(), v.Trials, Rolling(""))
	for _, a := range curve {
		if a < low {
			low = a
		}
	}
	t := v.timelineOver(c, inside, x, accuracyAxis(low))
	t.Level(v.chance())
	t.trace(methodPen(0), v.Trials, Rolling(""))
	t.Curve(cellPen, len(curve), func(i int) (x, y float64) { return float64(g.First + i + 1), curve[i] })
	if len(curve) > 0 {
		t.ends = append(t.ends, end{"this cell", curve[len(curve)-1], cellPen.Ink})
	}
	if n := len(v.Trials); n > 0 {
		t.ends = append(t.ends, end{"this run", Rolling("")(&v.Trials[n-1]), methodPen(0).Ink})
	}
	t.finish()
}
