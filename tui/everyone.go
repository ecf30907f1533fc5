package tui

import (
	"slices"
	"time"

	tea "charm.land/bubbletea/v2"

	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/engine/cohort"
	"github.com/ospdim/ospdim/tui/internal/chart"
	"github.com/ospdim/ospdim/tui/internal/export"
	"github.com/ospdim/ospdim/tui/internal/pane"
)

func everyoneKeys() []binding {
	return []binding{
		{label: "enter", modes: inEveryone, needs: (*dashboard).dotChosen, footer: "play"}, // what adopt then does
		{keys: "p", modes: inWhatIf, needs: aCohort, footer: "everyone", rank: 1,
			help: "switch between this person and everyone in the folder", do: act((*dashboard).switchPeople)},
		{keys: "p", modes: inEveryone, footer: "one person", rank: 1, do: act((*dashboard).switchPeople)},
		{keys: "s", modes: inEveryone, footer: "save", rank: 1,
			help: "for everyone: save the figure, the cells as CSV, and the eval command", do: (*dashboard).saveEveryone},
		{keys: ", . < >", label: ",/.", modes: inEveryone, footer: "dots", rank: 4,
			help: "for everyone: choose a dot; enter then plays that person with the cell's settings", do: act((*dashboard).moveDot)},
	}
}

// everyone is the map for everyone. It has no Map until that is of the axes last asked for.
func (d *dashboard) everyone() pane.Everyone {
	v := *d.crowd.list.View
	if m := v.Map; m != nil && (m.Rows.Name != d.sweep.Rows || m.Columns.Name != d.sweep.Columns) {
		v.Map = nil
	}
	return pane.Everyone{View: &v, Cell: d.cell, Dot: d.crowd.dot}
}

func (d *dashboard) mapFromList(int) {
	l := &d.crowd.list
	first := l.Move(0)
	if first < 0 || l.People[first].Failure != "" {
		first = 0
	}
	if d.around, d.crowd.dot = (mapKey{}), -1; !d.mapBehind(first) {
		d.say(chart.Orange, "nobody here can be scored")
	}
}

// mapBehind opens the map for everyone. It is a run that takes the keys of the
// settings, so one waits behind the map, paused: that of the first person from
// the given one on who may be readable. It reports whether there is one.
func (d *dashboard) mapBehind(first int) bool {
	i := slices.IndexFunc(d.crowd.list.People[first:], func(p cohort.Person) bool { return p.Failure == "" })
	if i >= 0 {
		d.play(first+i, nil)
		d.command(engine.Pause{})
		d.mode, d.crowd.viaList = inEveryone, true
		d.askMap()
	}
	return i >= 0
}

// switchPeople changes the map's view. Only the one on show is worked on, and both keep their cells.
func (d *dashboard) switchPeople(int) {
	if !d.needsPeople() {
		if p := d.plane(); p != nil {
			d.crowd.carried = p.At(d.cell[0], d.cell[1])
		}
		d.stopMap()
		d.mode, d.around, d.view.Grid, d.crowd.dot = d.mode^mapping, mapKey{}, nil, -1
		d.askMap()
	}
}

// moveDot goes up (even keys) or down among the dots, and round past the last.
func (d *dashboard) moveDot(key int) {
	dots := d.everyone().Dots()
	if n := len(dots); n > 0 {
		at := slices.IndexFunc(dots, func(dot pane.Dot) bool { return dot.Person == d.crowd.dot })
		if key%2 == 0 {
			at = max(at, 0) + n - 2
		}
		d.crowd.dot = dots[(at+1)%n].Person
	}
}

func (d *dashboard) dotChosen() bool { return d.mode == inEveryone && d.crowd.dot >= 0 }

func noDot(d *dashboard) bool { return !d.dotChosen() }

func (d *dashboard) playDot() {
	if p := d.plane(); p != nil {
		set := p.At(d.cell[0], d.cell[1])
		d.play(d.crowd.dot, &set)
	}
}

func (d *dashboard) saveEveryone(int) tea.Cmd {
	e, people := d.everyone(), d.crowd.People
	if e.Dots() == nil {
		d.say(chart.Orange, "nothing to save before the first person")
		return nil
	}
	return d.saveInBackground(func() (string, error) {
		return export.SaveMap(".", people.Name, e, func(row, column int) string { return people.Repeat(e.View, row, column) }, time.Now())
	})
}
