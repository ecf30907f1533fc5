package tui

import (
	"slices"
	"strconv"

	tea "charm.land/bubbletea/v2"

	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/tui/internal/chart"
	"github.com/ospdim/ospdim/tui/internal/pane"
)

func (d *dashboard) enlarge(number int) {
	if d.enlarged == number {
		number = 0
	}
	d.enlarged = number
}

func (d *dashboard) back(int) {
	if d.view.Cursor == 0 {
		d.enlarged = 0
	}
	d.view.Cursor = 0
}

// moveCursor starts from just after the latest trial.
func (d *dashboard) moveCursor(by int) {
	if d.view.Cursor == 0 {
		d.view.Cursor = d.view.Next + 1
	}
	d.placeCursor(d.view.Cursor + by)
}

func (d *dashboard) placeCursor(trial int) {
	d.view.Cursor = 0
	if len(d.view.Trials) > 0 {
		d.view.Cursor = min(max(trial, d.view.Trials[0].Index+1), d.view.Next)
	}
}

func (d *dashboard) rewindToCursor(int) {
	if d.view.Cursor == 0 {
		d.say(chart.Plain, "choose a trial with ← and → first; enter then rewinds to it")
		return
	}
	d.command(engine.Rewind{To: d.view.Cursor - 1})
}

// zoom narrows the trial axis (key 0) or widens it. Once it holds every trial
// it is left to choose for itself again, where it would hold them too.
func (d *dashboard) zoom(key int) {
	axis := d.view.Axis()
	i, _ := slices.BinarySearch(pane.Spans, int(axis.Max-axis.Min))
	d.view.Zoom = pane.Spans[min(max(i+2*key-1, 0), len(pane.Spans)-1)]
	if unasked := (pane.View{Run: d.view.Run}).Axis(); unasked.Min == 0 && d.view.Zoom >= int(unasked.Max) {
		d.view.Zoom = 0
	}
}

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

func (d *dashboard) suspend(int) tea.Cmd {
	if !canSuspend() {
		d.say(chart.Orange, "cannot suspend: there is no shell here to return to")
		return nil
	}
	return tea.Suspend
}
