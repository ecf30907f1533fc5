package tui

import (
	"strconv"

	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/tui/internal/chart"
	"github.com/ospdim/ospdim/tui/internal/pane"
)

func mapKeys() []binding {
	return []binding{
		{keys: "left right up down", label: "arrows", modes: inWhatIf, footer: "move", rank: 1, help: "choose a cell",
			do: act(func(d *dashboard, key int) { d.moveCell([]int{0, 0, -1, 1}[key], []int{-1, 1, 0, 0}[key]) })},
		{keys: "enter", modes: inWhatIf, footer: "adopt", rank: 1, help: "adopt the cell's settings", do: act((*dashboard).adopt)},
		{keys: "tab W", label: "tab", modes: inWhatIf, footer: "buffer/ratio", rank: 1,
			help: "map lr against buffer, or against ratio", do: act((*dashboard).turnMap)},
		{keys: "w esc", modes: inWhatIf, footer: "close", rank: 1, help: "close the map", do: act((*dashboard).closeMap)},
	}
}

func (d *dashboard) drawMap(c chart.Canvas) { d.cells = pane.WhatIf(c, d.view, d.cell) }

func (d *dashboard) openMap(int) {
	if d.steerable() {
		d.mode, d.view.Grid, d.view.Cursor = inWhatIf, nil, 0
		d.command(engine.Explore{Over: d.over})
	}
}

func (d *dashboard) turnMap(int) {
	d.over = map[string]string{"buffer": "ratio", "ratio": "buffer"}[d.over]
	d.command(engine.Explore{Over: d.over})
}

func (d *dashboard) closeMap(int) {
	d.mode = inPanes
	d.command(engine.Explore{})
}

func (d *dashboard) moveCell(rows, columns int) {
	if g := d.view.Grid; g != nil {
		d.cell = [2]int{max(min(d.cell[0]+rows, len(g.LRs)-1), 0), max(min(d.cell[1]+columns, len(g.Columns)-1), 0)}
	}
}

func (d *dashboard) adopt(int) {
	g := d.view.Grid
	if g == nil {
		return
	}
	d.closeMap(0)
	d.command(engine.Set{Name: "lr", Value: strconv.FormatFloat(g.LRs[d.cell[0]], 'f', -1, 64)})
	d.command(engine.Set{Name: g.Over, Value: strconv.FormatFloat(g.Columns[d.cell[1]], 'f', -1, 64)})
}
