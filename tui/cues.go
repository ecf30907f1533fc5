package tui

import (
	"fmt"
	"slices"
	"strings"

	tea "charm.land/bubbletea/v2"

	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/internal/option"
	"github.com/ospdim/ospdim/internal/plain"
	"github.com/ospdim/ospdim/replay"
	"github.com/ospdim/ospdim/tui/internal/chart"
)

// cueChoice is the list in which a live run's markers are given to the classes, one class at a time.
type cueChoice struct {
	picked  []string // each class's marker so far; "" for none
	at      string   // the marker that the cursor is on, since the list may grow; "" is the last row
	offered bool     // the list has opened by itself, which it does once
	unasked bool     // and no key has been pressed in it since
}

func aLiveRun(d *dashboard) bool { return anEngine(d) && d.view.Start.Input.Live }

func unclearCues(d *dashboard) bool { return aLiveRun(d) && d.view.Markers.Unclear }

func cueKeys() []binding {
	return []binding{
		{keys: "E", modes: inPanes, needs: unclearCues, footer: "choose cues", rank: 1,
			help: "choose a live run's cues from its markers", do: act((*dashboard).openCues)},
		{keys: "up down", label: "↑/↓", modes: inCues, footer: "choose", rank: 1, do: act((*dashboard).moveCue)},
		{keys: "enter", modes: inCues, footer: "take it", rank: 1, do: act((*dashboard).pickCue)},
		{keys: "esc E", label: "esc", modes: inCues, footer: "close", do: act((*dashboard).closeOverlay)},
		{keys: "q", modes: inCues, footer: "quit", rank: 2, do: runs(tea.Quit)},
	}
}

func (d *dashboard) openCues(int) {
	switch {
	case !d.steerable():
	case !aLiveRun(d):
		d.say(chart.Orange, "a recording's cues are chosen when it is opened, with --events")
	case len(d.view.Markers.Seen) == 0:
		d.say(chart.Orange, "no marker has come yet")
	default:
		d.openOverlay(inCues)
		d.cues = cueChoice{offered: true}
		d.cues.at = d.unpicked()[0].Label
	}
}

// noteMarkers opens the list when the cues first become unclear, unless the user
// is busy with something else, and closes it if they clear up by themselves.
func (d *dashboard) noteMarkers(was engine.Markers) {
	switch now := d.view.Markers; {
	case now.Events != was.Events && now.Events != "":
		d.say(chart.Plain, "next time, give "+option.Flag(option.Try("events", now.Events)))
	case unclearCues(d) && !d.cues.offered && d.mode == inPanes && d.enlarged == 0:
		d.openCues(0)
		d.cues.unasked = true
	case !now.Unclear && d.mode == inCues && d.cues.unasked:
		d.closeOverlay(0)
	}
}

// unpicked returns the list's rows: the markers that no class has yet, and last one without a label.
func (d *dashboard) unpicked() []replay.Event {
	rows := slices.DeleteFunc(slices.Clone(d.view.Markers.Seen), func(e replay.Event) bool { return slices.Contains(d.cues.picked, e.Label) })
	return append(rows, replay.Event{})
}

func (d *dashboard) cueRow() int {
	return max(slices.IndexFunc(d.unpicked(), func(e replay.Event) bool { return e.Label == d.cues.at }), 0)
}

func (d *dashboard) moveCue(key int) {
	rows := d.unpicked()
	d.cues.at, d.cues.unasked = rows[min(max(d.cueRow()+2*key-1, 0), len(rows)-1)].Label, false
}

func (d *dashboard) pickCue(int) {
	c, classes := &d.cues, d.view.Start.Model.Classes
	c.picked, c.unasked = append(c.picked, d.unpicked()[d.cueRow()].Label), false
	if c.at = d.unpicked()[0].Label; len(c.picked) < len(classes) {
		return
	}
	d.closeOverlay(0)
	if rules := d.cueRules(); rules != "" {
		d.command(engine.SetEvents{Events: rules})
	}
}

// cueRules writes the choices so far as --events takes them.
func (d *dashboard) cueRules() string {
	var rules []string
	for i, class := range d.view.Start.Model.Classes {
		if i < len(d.cues.picked) && d.cues.picked[i] != "" {
			rules = append(rules, d.cues.picked[i]+"="+class)
		}
	}
	return strings.Join(rules, ",")
}

func (d *dashboard) drawCues(c chart.Canvas) {
	classes := d.view.Start.Model.Classes
	if len(d.cues.picked) >= len(classes) {
		return
	}
	var answers []chart.Line
	for _, e := range d.unpicked() {
		answer := chart.Join("  ", chart.Plain.Stress(chart.Fit(plain.Text(e.Label), 40)), chart.Dim.Say(fmt.Sprintf("×%d", e.Count)), chart.Dim.Say("now "+e.Class).If(e.Class != ""))
		if e.Label == "" {
			answer = chart.Dim.Say("this class is not cued")
		}
		answers = append(answers, answer)
	}
	note := "markers join the list as they come"
	if rules := d.cueRules(); rules != "" {
		note = "so far: " + plain.Text(rules)
	}
	drawList(c, "Which marker is the cue for "+classes[len(d.cues.picked)]+"?", chart.Dim.Say(note), answers, d.cueRow())
}

// drawWaiting says at the top of c why no trial is being decided, and returns the rest of c.
func (d *dashboard) drawWaiting(c chart.Canvas) chart.Canvas {
	if d.view.Waiting == "" {
		return c
	}
	rows := chart.Wrap("Waiting: "+plain.Text(d.view.Waiting), c.W-2)
	if most := max(c.H/6, 2); len(rows) > most {
		const rest = " (see ?)"
		rows = append(rows[:most-1], chart.Fit(strings.Join(rows[most-1:], " "), c.W-2-len(rest))+rest)
	}
	for i, row := range rows {
		c.Print(1, i, chart.Yellow.Say(row))
	}
	return c.Part(0, len(rows), c.W, c.H-len(rows))
}
