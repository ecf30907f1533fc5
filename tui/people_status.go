package tui

import (
	"fmt"

	"github.com/ospdim/ospdim/engine/cohort"
	"github.com/ospdim/ospdim/tui/internal/chart"
	"github.com/ospdim/ospdim/tui/internal/pane"
)

func (d *dashboard) drawPeopleHeader(c chart.Canvas) {
	v := d.crowd.list.View
	items := []item{
		{line: chart.Plain.Stress(chart.Fit(d.crowd.Name, max(c.W/4, 8))), rank: 4},
		{line: chart.Plain.Say(pane.CountPeople(len(v.People), 0)).If(v.People != nil && d.mode&listing != 0), rank: 1},
		{line: chart.Yellow.Say("simulated").If(v.Simulated)},
		{line: chart.Green.Say("personal").If(v.Personal), rank: 2},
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
	fitted := pane.Fitted(l.View) + " on " + who
	var line chart.Line
	if p := d.plane(); d.beneath() == inEveryone && p != nil && p.Settings.Method != l.Settings.Method {
		line = chart.Plain.Say(fmt.Sprintf("mapping %s: %s would be flat", p.Settings.Method, l.Settings.Method))
	}
	for _, fact := range []chart.Line{
		chart.Plain.Say(fmt.Sprintf("filter %q: esc clears", l.Filter)).If(l.Filter != "" && d.mode == inPeople),
		chart.First(width-line.Width()-5, chart.Yellow.Say(star+"the model was "+fitted), chart.Yellow.Say(star+fitted)).If(trained > 0),
		chart.Orange.Say(fmt.Sprintf("%d without a score", failed)).If(failed > 0),
		chart.Orange.Say(fmt.Sprintf("window cut to %.3g to %.3g s", l.Preprocessing.From, l.Preprocessing.To)).If(l.Narrowed),
		chart.Dim.Say("model " + l.Model).If(l.Model != ""),
		chart.Dim.Say("all one person? replay " + l.Folder + "*").If(d.mode == inPeople && len(l.People) > 1 && len(l.People) < cohort.LeastPeople),
		chart.Dim.Say("scores use labels: a live run has none").If(d.mode != inPeople),
	} {
		line = chart.First(width, chart.Join("  ·  ", line, fact), line)
	}
	return line
}
