package tui

import (
	"context"
	"image"
	"path/filepath"
	"strings"

	tea "charm.land/bubbletea/v2"

	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/engine/cohort"
	"github.com/ospdim/ospdim/tui/internal/chart"
	"github.com/ospdim/ospdim/tui/internal/pane"
)

// People is a folder of people, whose list a dashboard opens on.
type People struct {
	Name, Folder string
	Cohort       *cohort.Cohort
	// Play ends the run under way and starts one on a person, with other settings
	// unless they are nil. It must not block. The answer is a Start or a Refused
	// event, and commands that are sent after it go to the new run.
	Play func(person int, set *engine.Settings)
	// Repeat returns a shell command that scores a cell of the view's map again.
	Repeat func(v *cohort.View, row, column int) string
}

// crowd is what a dashboard knows of its People, if it has any.
type crowd struct {
	*People
	list    pane.List
	rows    map[int]int         // the person on each row of the list last drawn
	dot     int                 // the person chosen on the map, or -1
	dots    map[image.Point]int // of the map last drawn
	carried engine.Settings     // of the cell that was chosen before the view was switched
	opening bool                // a person is to be played, and has not started yet
	viaList bool                // the map was opened from the list, so it closes to it
}

func newCrowd(p *People) crowd {
	c := crowd{People: p, dot: -1}
	if p != nil {
		c.list = pane.List{View: new(cohort.View), Folder: filepath.Clean(p.Folder) + string(filepath.Separator), Chosen: -1}
	}
	return c
}

// pumpPeople hands the dashboard each new view of the cohort.
func pumpPeople(ctx context.Context, p *People, program *tea.Program) {
	for v := p.Cohort.Next(ctx); v != nil; v = p.Cohort.Next(ctx) {
		program.Send(v)
	}
}

func aCohort(d *dashboard) bool { return d.crowd.People != nil }

// amongPeople reports whether the screen is the list or the map for everyone.
func (d *dashboard) amongPeople() bool { return d.beneath()&(listing|inEveryone) != 0 }

func peopleKeys() []binding {
	list := func(f func(l *pane.List, key int)) func(*dashboard, int) tea.Cmd {
		return act(func(d *dashboard, key int) { f(&d.crowd.list, key) })
	}
	return []binding{
		{keys: "up down", label: "↑/↓", modes: listing, footer: "choose", rank: 4, help: "choose a person",
			do: list(func(l *pane.List, key int) { l.Move(2*key - 1) })},
		{keys: "pgup pgdown home end", label: "pgup/pgdown", modes: listing, help: "move by a page; home and end go all the way", do: act((*dashboard).pageList)},
		{keys: "enter", modes: listing, footer: "play", rank: 1, help: "play the chosen person", do: act((*dashboard).playChosen)},
		{keys: "left right", label: "←/→", modes: listing, footer: "sort", rank: 2, help: "sort by another column",
			do: list(func(l *pane.List, key int) { l.SortBy(2*key - 1) })},
		{keys: "tab", modes: listing, footer: "reverse", rank: 5, help: "reverse the order",
			do: list(func(l *pane.List, _ int) { l.Reversed, l.Chosen = !l.Reversed, -1 })},
		{keys: "/", modes: inPeople, footer: "or type: filter", rank: 2, help: "filter by name, as does typing anything but q, w or ?",
			do: act(func(d *dashboard, _ int) { d.mode, d.crowd.list.Filter = inFilter, "" })},
		{keys: "backspace ctrl+h", modes: listing, do: act((*dashboard).shortenFilter)},
		{keys: "esc", modes: inFilter, footer: "clear", do: act((*dashboard).clearFilter)},
		{keys: "esc", modes: inPeople, help: "clear the filter", do: act((*dashboard).clearFilter)},
		{keys: "w", modes: inPeople, footer: "what-if", rank: 1, help: "open the what-if map for everyone", do: act((*dashboard).mapFromList)},
		{keys: "?", modes: inPeople, footer: "help", do: act(func(d *dashboard, _ int) { d.openOverlay(inHelp) })},
	}
}

func (d *dashboard) drawList(c chart.Canvas) {
	if len(d.crowd.list.People) > 0 {
		d.crowd.rows = d.crowd.list.Draw(c)
	}
}

func (d *dashboard) pageList(key int) {
	page, all := max(d.height-8, 1), len(d.crowd.list.People)
	d.crowd.list.Move([]int{-page, page, -all, all}[key])
}

// filter adds typed text to the list's filter.
func (d *dashboard) filter(text string) {
	l := &d.crowd.list
	if d.mode == inPeople { // after a visit to somebody, typing begins another search
		if text = strings.TrimSpace(text); text == "" {
			return
		}
		l.Filter = ""
	}
	if text != "" {
		d.mode, l.Filter, l.Chosen = inFilter, extended(l.Filter, text), -1
	}
}

func (d *dashboard) shortenFilter(int) {
	if d.mode, d.crowd.list.Filter = inFilter, shortened(d.crowd.list.Filter); d.crowd.list.Filter == "" {
		d.mode = inPeople
	}
}

func (d *dashboard) clearFilter(int) {
	if d.crowd.list.Filter != "" {
		d.crowd.list.Move(0) // stay on the person who was found
	}
	d.mode, d.crowd.list.Filter = inPeople, ""
}

func (d *dashboard) playChosen(int) {
	if person := d.crowd.list.Move(0); person >= 0 {
		d.play(person, nil)
	}
}

// play shows the panes, which stay empty until the person's run has started.
func (d *dashboard) play(person int, set *engine.Settings) {
	c := &d.crowd
	if p := c.list.People[person]; p.Sittings == 0 {
		d.say(chart.Orange, c.list.Cause(p))
		return
	}
	c.Cohort.Sweep(engine.Sweep{})
	c.Play(person, set)
	c.list.Chosen, c.opening, c.viaList = person, true, false
	d.view.Apply(engine.Start{})
	d.mode, d.view.Cursor = inPanes, 0
	d.hurry()
}

// awaited reports whether an event is still of the run before the one that is being opened.
func (d *dashboard) awaited(event engine.Event) bool {
	c := &d.crowd
	if c.opening {
		switch e := event.(type) {
		case engine.Start:
			c.opening = false
		case engine.Refused:
			if d.mode == inEveryone && d.mapBehind(c.list.Chosen+1) {
				return true
			}
			c.Cohort.Sweep(engine.Sweep{})
			d.mode, c.opening = inPeople, false
			d.say(chart.Orange, strings.ReplaceAll(e.Reason, c.list.Folder, ""))
			return true
		}
	}
	return c.opening
}

// playedName is the sitting's name, after the person's if they came from the list and it does not hold that.
func (d *dashboard) playedName() string {
	if person := d.view.Start.Input.Name; aCohort(d) && !strings.Contains(d.view.Sitting, person) {
		return person + " " + d.view.Sitting
	}
	return d.view.Sitting
}

// needsPeople reports whether there is no cohort, and says so if not.
func (d *dashboard) needsPeople() bool {
	if !aCohort(d) {
		d.say(chart.Orange, "this is one person; for a list of people and their map, replay the folder that holds them all")
	}
	return !aCohort(d)
}

func (d *dashboard) backToList(int) {
	if !d.needsPeople() {
		d.mode = inPeople
		d.command(engine.Stop{})
	}
}
