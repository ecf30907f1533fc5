package tui

import (
	"fmt"
	"strconv"

	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/tui/internal/chart"
	"github.com/ospdim/ospdim/tui/internal/pane"
)

func (d *dashboard) drawHeader(c chart.Canvas) {
	if d.amongPeople() {
		d.drawPeopleHeader(c)
		return
	}
	v := d.view
	in, status := v.Start.Input, v.Status
	if v.Start.Model.Classes == nil {
		c.Print(0, 0, chart.Plain.Stress("ospdim"))
		return
	}
	// A status comes with each trial; in between, the signal moves the clock.
	clock, trial := pane.Clock(max(status.Time, v.Stream.Now)), strconv.Itoa(v.Next)
	if status.Duration > 0 {
		clock += "/" + pane.Clock(status.Duration)
	}
	if status.Planned > 0 {
		trial += "/" + strconv.Itoa(status.Planned)
	}
	items := []item{
		{line: chart.Plain.Stress(chart.Fit(d.playedName(), max(c.W/4-4, 8))), rank: 4},
		{line: chart.Yellow.Say("simulated").If(in.Simulated)},
		{line: chart.Green.Say("personal").If(v.Start.Model.Personal), rank: 2},
		{line: chart.Yellow.Say("training subject").If(in.Trained), rank: 7},
		{line: pane.MethodPen(v.Settings.Method).Ink.Stress(v.Settings.Method), rank: 3},
		{line: d.transport(), rank: 1},
		{line: chart.Plain.Say(clock), rank: 6},
		{line: pane.Reading("trial", trial), rank: 2},
	}
	items = append(items, settingItems(v.Settings, in.Live)...)
	items = append(items, item{chart.Dim.Say(fmt.Sprintf("%.1f ms", status.Millis)).If(status.Millis > 0), 8, true})
	left, right := fit(items, c.W)
	c.Print(0, 0, left)
	c.PrintRight(c.W, 0, right)
}

// settingItems are the right of the header.
func settingItems(set engine.Settings, live bool) (items []item) {
	defaults := engine.Defaults()
	for i, s := range adjustable() {
		now := set.Get(s.Name)
		switch {
		case s.Playlist && live || s.Name == "method":
		case i < 3:
			items = append(items, item{pane.Reading(s.Name, now), 3, true})
		case now != defaults.Get(s.Name):
			items = append(items, item{pane.Reading(s.Name, now), 7, true})
		default:
			items = append(items, item{pane.Reading(s.Name, now), 9, true})
		}
	}
	return items
}

func (d *dashboard) transport() chart.Line {
	status := d.view.Status
	switch {
	case d.view.Ended():
		return chart.Orange.Stress("■ ended")
	case status.Paused:
		return chart.Orange.Stress("‖ paused")
	case d.send == nil:
		return chart.Green.Stress("▶ watching")
	case d.view.Start.Input.Live:
		return chart.Green.Stress("● live")
	}
	return chart.Green.Stress("▶ " + pace(status.Speed))
}

func pace(speed float64) string {
	if speed == 0 {
		return "max"
	}
	return chart.Number(speed) + "×"
}
