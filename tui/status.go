package tui

import (
	"fmt"
	"strings"

	"github.com/ospdim/ospdim/tui/internal/chart"
	"github.com/ospdim/ospdim/tui/internal/pane"
)

// status is the status line. A long passing message has a second row, which
// covers the footer for a moment: the charts never move.
func (d *dashboard) status(width int) []chart.Line {
	v := d.view
	switch {
	case d.flash.text != "":
		return wrapped(d.flash.text, d.flash.ink, width)
	case d.mode == inGoTo:
		return []chart.Line{chart.Join(" ", chart.Plain.Say(fmt.Sprintf("rewind to trial (1 to %d):", v.Next)), field(d.typed))}
	case d.amongPeople():
		return []chart.Line{d.peopleStatus(width)}
	case v.Cursor > 0:
		hint := chart.Dim.Say("enter rewinds here, esc follows the run").If(d.send != nil && !v.Start.Input.Live)
		return []chart.Line{chart.Pack(width, "  ", append(v.Readout(), hint)...)}
	case len(v.Status.Trouble) > 0:
		text := "! " + v.Status.Trouble[0]
		if more := len(v.Status.Trouble) - 1; more > 0 {
			text += fmt.Sprintf(" (%d more under ?)", more)
		}
		if chart.Width(text) > width {
			const rest = " (see ?)"
			text = chart.Fit("! "+v.Status.Trouble[0], width-len(rest)) + rest
		}
		return []chart.Line{d.withFacts(chart.Orange.Say(text), width)}
	}
	return []chart.Line{d.withFacts(nil, width)}
}

func wrapped(text string, ink chart.Ink, width int) []chart.Line {
	rows := chart.Wrap(text, width)
	if len(rows) == 1 {
		return []chart.Line{ink.Say(rows[0])}
	}
	return []chart.Line{ink.Say(rows[0]), ink.Say(chart.Fit(strings.Join(rows[1:], " "), width))}
}

// withFacts adds to line each fact that still fits.
func (d *dashboard) withFacts(line chart.Line, width int) chart.Line {
	for _, fact := range d.facts() {
		line = chart.First(width, chart.Join("  ·  ", line, fact), line)
	}
	return line
}

// facts are what stands on the status line when nothing is wrong, weightiest first.
func (d *dashboard) facts() []chart.Line {
	v := d.view
	in := v.Start.Input
	var rejected, warning chart.Line
	if n := len(v.Warnings); n > 0 {
		warning = chart.Dim.Say("last: " + v.Warnings[n-1])
	}
	model := "model " + v.Start.Model.Name
	if v.Start.Model.Personal {
		model = "personal " + model + ", calibrated with earlier labels"
	}
	stream := d.mode == inPanes && (d.enlarged == streamPane || d.enlarged == 0 && !d.cramped())
	if n := len(v.Rejects); n > 0 {
		rejected = chart.Dim.Say("last rejected: " + v.Rejects[n-1].Reason)
	}
	return []chart.Line{
		chart.Yellow.Say(pane.Trained).If(in.Trained && !stream), // the stream says so itself
		chart.Plain.Say("one pane fits: 1-7 choose it").If(d.cramped() && d.mode == inPanes),
		chart.Plain.Say(d.ending()).If(v.Ended()),
		chart.Orange.Say(fmt.Sprintf("warnings: %d, under ?", len(v.Warnings))).If(len(v.Warnings) > 0),
		warning,
		chart.Plain.Say(fmt.Sprintf("%d rejected", v.Rejected)).If(v.Rejected > 0),
		chart.Dim.Say("read-only").If(d.send == nil),
		chart.Dim.Say("simulated EEG, not a recording").If(in.Simulated),
		chart.Dim.Say(model).If(v.Start.Model.Name != ""),
		rejected,
	}
}

func (d *dashboard) ending() string {
	if d.send == nil || d.view.Start.Input.Live {
		return "the run has ended"
	}
	return "the end: a restarts, u rewinds"
}
