package tui

import (
	"fmt"
	"strings"

	"github.com/ospdim/ospdim/tui/internal/chart"
)

// status is the status line. A long message takes a second row rather than lose its end.
func (d *dashboard) status(width int) []chart.Line {
	v := d.view
	switch {
	case d.flash.text != "":
		return wrapped(d.flash.text, d.flash.ink, width)
	case d.mode == inGoTo:
		return []chart.Line{chart.Join(" ", chart.Plain.Say(fmt.Sprintf("rewind to trial (1 to %d):", v.Next)), d.field())}
	case v.Cursor > 0:
		hint := chart.Dim.Say("enter rewinds here, esc follows the run").If(d.send != nil && !v.Start.Input.Live)
		return []chart.Line{chart.Pack(width, "  ", append(v.Readout(), hint)...)}
	case len(v.Status.Trouble) > 0:
		text := "! " + v.Status.Trouble[0]
		if more := len(v.Status.Trouble) - 1; more > 0 {
			text += fmt.Sprintf(" (%d more under ?)", more)
		}
		ink := chart.Orange
		if strings.Contains(v.Status.Trouble[0], "at its floor") {
			ink, text = chart.Dim, text[len("! "):] // usual at the default settings
		}
		rows := wrapped(text, ink, width)
		if together := chart.Pack(width, "  ·  ", append(rows[:1:1], d.facts()...)...); len(rows) == 1 {
			rows[0] = together
		}
		return rows
	}
	return []chart.Line{chart.Pack(width, "  ·  ", d.facts()...)}
}

func wrapped(text string, ink chart.Ink, width int) []chart.Line {
	rows := chart.Wrap(text, width)
	if len(rows) == 1 {
		return []chart.Line{ink.Say(rows[0])}
	}
	return []chart.Line{ink.Say(rows[0]), ink.Say(chart.Fit(strings.Join(rows[1:], " "), width))}
}

// facts are what stands on the status line when nothing is wrong, weightiest first.
func (d *dashboard) facts() []chart.Line {
	v := d.view
	in := v.Start.Input
	var rejected chart.Line
	if n := len(v.Rejects); n > 0 {
		rejected = chart.Dim.Say("last rejected: " + v.Rejects[n-1].Reason)
	}
	return []chart.Line{
		chart.Plain.Say("one pane fits: 1-5 choose it").If(d.cramped()),
		chart.Plain.Say(d.ending()).If(v.Ended()),
		chart.Plain.Say(fmt.Sprintf("%d rejected", v.Rejected)).If(v.Rejected > 0),
		chart.Orange.Say(fmt.Sprintf("warnings: %d, under ?", len(v.Warnings))).If(len(v.Warnings) > 0),
		chart.Dim.Say("read-only").If(d.send == nil),
		chart.Dim.Say("simulated EEG, not a recording").If(in.Simulated),
		chart.Dim.Say("model " + v.Start.Model.Name).If(v.Start.Model.Name != ""),
		rejected,
	}
}

func (d *dashboard) ending() string {
	if d.send == nil || d.view.Start.Input.Live {
		return "the run has ended"
	}
	return "the end: a restarts, u rewinds"
}
