package pane

import (
	"fmt"
	"image"
	"math"
	"strings"

	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/tui/internal/chart"
)

const (
	mapGutter = len(`lr\buffer `)
	leastCell = len("*[0.75]")
)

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
	width := (inside.W - mapGutter) / len(g.Columns)
	inside.PrintRight(mapGutter-1, 0, chart.Dim.Say(`lr\`+g.Over))
	for column, value := range g.Columns {
		inside.Part(mapGutter+column*width, 0, width, 1).PrintCentre(0, heading(chart.Number(value), column == chosen[1]))
	}
	low, high := v.heatRange()
	places := map[[2]int]image.Rectangle{}
	for row, lr := range g.LRs {
		y := 1 + row*rowHeight
		inside.PrintRight(mapGutter-1, y+(rowHeight-1)/2, heading(chart.Number(lr), row == chosen[0]))
		for column := range g.Columns {
			at, x := [2]int{row, column}, mapGutter+column*width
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
	if spread := spread(c, cell); cell.Seeds > 1 && !math.IsNaN(cell.SD) && c.H > 1 {
		c.Text((c.W-chart.Width(spread)+1)/2, y+1, spread, style)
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

func spread(c chart.Canvas, cell engine.Cell) string {
	return c.Glyphs.PlusMinus() + strings.TrimPrefix(two(cell.SD), "0")
}
