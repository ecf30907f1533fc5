package tui

import (
	"slices"

	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/tui/internal/chart"
	"github.com/ospdim/ospdim/tui/internal/pane"
)

func mapKeys() []binding {
	return []binding{
		{keys: "left right up down", label: "arrows", modes: mapping, footer: "move", rank: 2, help: "choose a cell",
			do: act(func(d *dashboard, key int) { d.moveCell([]int{0, 0, -1, 1}[key], []int{-1, 1, 0, 0}[key]) })},
		{keys: "enter", modes: mapping, needs: noDot, footer: "adopt", rank: 1, help: "adopt the cell's settings", do: act((*dashboard).adopt)},
		{keys: "v V o O", label: "v/o", modes: mapping, footer: "axes", rank: 1,
			help: "put the next setting on the rows, the columns; V and O go back", do: act((*dashboard).nextAxis)},
		{keys: "tab W", label: "tab", modes: mapping, footer: "buffer/ratio", rank: 4,
			help: "put buffer on the columns, or ratio", do: act((*dashboard).turnMap)},
		{keys: "w esc", modes: mapping, footer: "close", rank: 1, help: "close the map", do: act((*dashboard).closeMap)},
	}
}

func (d *dashboard) drawMap(c chart.Canvas) {
	if d.followPlane(); d.beneath() == inEveryone {
		d.cells, d.crowd.dots = d.everyone().Draw(c)
	} else {
		d.cells = pane.WhatIf(c, d.view, d.cell)
	}
}

// plane is that of the map on show, or nil while it is being prepared.
func (d *dashboard) plane() *engine.Plane {
	if d.beneath() == inEveryone {
		if m := d.everyone().Map; m != nil {
			return &m.Plane
		}
	} else if g := d.view.Grid; g != nil {
		return &g.Plane
	}
	return nil
}

func (d *dashboard) openMap(int) {
	if d.steerable() {
		d.mode, d.around, d.view.Grid, d.view.Cursor = inWhatIf, mapKey{}, nil, 0
		d.askMap()
	}
}

func (d *dashboard) askMap()  { d.sendSweep(d.sweep) }
func (d *dashboard) stopMap() { d.sendSweep(engine.Sweep{}) }

func (d *dashboard) sendSweep(x engine.Sweep) {
	if d.mode == inEveryone {
		d.crowd.Cohort.Sweep(x)
		d.followPlane() // the last view may hold this map already
	} else {
		d.command(x)
	}
}

// nextAxis gives the rows (keys 0 and 1) or the columns the next or the last setting that the other side does not have.
func (d *dashboard) nextAxis(key int) {
	side, other := &d.sweep.Rows, d.sweep.Columns
	if key >= 2 {
		side, other = &d.sweep.Columns, d.sweep.Rows
	}
	settings := slices.DeleteFunc(adjustable(), func(s engine.Setting) bool { return s.Name == other })
	i := slices.IndexFunc(settings, func(s engine.Setting) bool { return s.Name == *side })
	*side = settings[(i+len(settings)+1-2*(key%2))%len(settings)].Name
	d.askMap()
}

func (d *dashboard) turnMap(int) {
	next := "buffer"
	if d.sweep.Columns == next {
		next = "ratio"
	}
	if d.sweep.Rows == next {
		d.sweep.Rows = d.sweep.Columns
	}
	d.sweep.Columns = next
	d.askMap()
}

// closeMap lets esc (key 1) drop a chosen dot first.
func (d *dashboard) closeMap(key int) {
	if key == 1 && d.dotChosen() {
		d.crowd.dot = -1
	} else {
		d.leaveMap()
	}
}

// leaveMap makes some changes, and returns to where the map was opened from.
func (d *dashboard) leaveMap(changes ...engine.Set) {
	d.stopMap()
	for _, change := range changes {
		d.command(change)
	}
	if d.mode = inPanes; d.crowd.viaList {
		d.backToList(0)
	}
}

// A mapKey tells maps apart by their axes and where the present settings lie on them.
type mapKey struct {
	axes engine.Sweep
	now  [2]int
}

// followPlane puts the choice on the present settings when the map is another than before.
func (d *dashboard) followPlane() {
	if p := d.plane(); p != nil {
		if key := (mapKey{engine.Sweep{Rows: p.Rows.Name, Columns: p.Columns.Name}, [2]int{p.Rows.Now, p.Columns.Now}}); key != d.around {
			d.around, d.cell = key, key.now
			if at := pane.Find(*p, d.crowd.carried); min(at[0], at[1]) >= 0 && d.crowd.carried.Method != "" {
				d.cell = at
			}
			d.crowd.carried = engine.Settings{}
		}
		d.moveCell(0, 0)
	}
}

func (d *dashboard) moveCell(rows, columns int) {
	if p := d.plane(); p != nil {
		d.cell = [2]int{max(min(d.cell[0]+rows, len(p.Rows.Values)-1), 0), max(min(d.cell[1]+columns, len(p.Columns.Values)-1), 0)}
	}
}

// chosenSettings returns the changes that lead from the present settings to the chosen cell's.
func (d *dashboard) chosenSettings() (changes []engine.Set) {
	cell := d.plane().At(d.cell[0], d.cell[1])
	for _, s := range adjustable() {
		if value := cell.Get(s.Name); value != d.view.Settings.Get(s.Name) {
			changes = append(changes, engine.Set{Name: s.Name, Value: value})
		}
	}
	return changes
}

func (d *dashboard) adopt(int) {
	if d.dotChosen() {
		d.playDot()
	} else if d.plane() != nil {
		d.leaveMap(d.chosenSettings()...)
	}
}
