package pane

import (
	"fmt"
	"image"
	"math"
	"strings"

	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/tui/internal/chart"
)

const leastCell = len("*[0.75]")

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

func (v View) heatMap(c chart.Canvas, l lattice, rowHeight int) map[[2]int]image.Rectangle {
	g := v.Grid
	done := 0
	for _, cell := range v.Cells {
		done += cell.Seeds
	}
	progress := chart.Dim.Say(fmt.Sprintf("%d seeds", g.Seeds))
	if g.Failure != "" {
		progress = chart.Red.Say("stopped")
	} else if all := g.Seeds * len(l.Rows.Values) * len(l.Columns.Values); done < all {
		progress = chart.Yellow.Say(fmt.Sprintf("working %d%%", 100*done/all))
	}
	inside := Box(c, 0, "What-if: "+l.Rows.Name+" × "+l.Columns.Name, chart.Join(" ", chart.Dim.Say("balanced accuracy of "+Mapped(l.Plane)+" ·"), progress), progress)
	low, high := v.heatRange()
	places := l.draw(inside, rowHeight, func(c chart.Canvas, at [2]int) { v.heatCell(c, l, at, low, high) })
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

func (v View) heatCell(c chart.Canvas, l lattice, at [2]int, low, high float64) {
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
	l.label(c, y, at, at == Find(l.Plane, v.Settings), text, style)
}

func spread(c chart.Canvas, cell engine.Cell) string {
	return c.Glyphs.PlusMinus() + strings.TrimPrefix(two(cell.SD), "0")
}
