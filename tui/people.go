package tui

import (
	"context"
	"fmt"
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

func (d *dashboard) drawPeopleHeader(c chart.Canvas) {
	v := d.crowd.list.View
	items := []item{
		{line: chart.Plain.Stress(chart.Fit(d.crowd.Name, max(c.W/4, 8))), rank: 4},
		{line: chart.Plain.Say(pane.CountPeople(len(v.People), 0)).If(v.People != nil && d.mode&listing != 0), rank: 1},
		{line: chart.Yellow.Say("simulated").If(v.Simulated)},
	}
	if v.Model != "" {
		items = append(items, item{line: pane.MethodPen(v.Settings.Method).Ink.Stress(v.Settings.Method), rank: 3})
		items = append(items, settingItems(v.Settings, false)...)
	}
	left, right := fit(items, c.W)
	c.Print(0, 0, left)
	c.PrintRight(c.W, 0, right)
}

// peopleStatus is the status line under the list and under the map for everyone.
func (d *dashboard) peopleStatus(width int) chart.Line {
	l := &d.crowd.list
	if d.mode == inFilter {
		return chart.Join(" ", chart.Plain.Say("filter:"), field(l.Filter))
	}
	trained, failed, star := 0, 0, "* "
	for _, p := range l.People {
		if p.Failure != "" {
			failed++
		} else if p.Trained {
			trained++
		}
	}
	if d.mode != inPeople {
		star = ""
	}
	who := fmt.Sprintf("%d of these people", trained)
	if trained == len(l.People)-failed {
		who = "these people"
	}
	var line chart.Line
	for _, fact := range []chart.Line{
		chart.Plain.Say(fmt.Sprintf("filter %q: esc clears", l.Filter)).If(l.Filter != "" && d.mode == inPeople),
		chart.First(width, chart.Yellow.Say(star+"the model was trained on "+who), chart.Yellow.Say(star+"trained on "+who)).If(trained > 0),
		chart.Orange.Say(fmt.Sprintf("%d without a score", failed)).If(failed > 0),
		chart.Orange.Say(fmt.Sprintf("window cut to %.3g to %.3g s", l.Preprocessing.From, l.Preprocessing.To)).If(l.Narrowed),
		chart.Dim.Say("model " + l.Model).If(l.Model != ""),
		chart.Dim.Say("scores use labels: a live run has none").If(d.mode != inPeople),
	} {
		line = chart.First(width, chart.Join("  ·  ", line, fact), line)
	}
	return line
}
