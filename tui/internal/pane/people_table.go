package pane

import (
	"math"
	"regexp"
	"slices"

	"github.com/ospdim/ospdim/engine/cohort"
	"github.com/ospdim/ospdim/tui/internal/chart"
)

// peopleTable is the columns of a List that fit a width.
type peopleTable struct {
	*List
	all  []peopleColumn
	name int   // the width of the names
	ends []int // of each column; 0 if it is not shown
	end  int   // of the last
}

const nameStart = len("> ")

// leadingFile is left out of a row, where a long path would hide the cause. It stays below the list.
var leadingFile = regexp.MustCompile(`^[^:;]*\.\w+: `)

// layOut drops the counts before the methods where there is no room, but never the sorted column.
func (l *List) layOut(width int) peopleTable {
	t := peopleTable{List: l, all: l.columns(), name: len("mean of 640")}
	widths := make([]int, len(t.all))
	for i, column := range t.all {
		widths[i] = 2 + max(chart.Width(column.title)+1, len(column.foot))
	}
	longest := 0
	for _, p := range l.People {
		longest, widths[1] = max(longest, chart.Width(p.Name)+len("*")), max(widths[1], 2+len(perClass(p)))
	}
	spare := width - nameStart - t.name - 1
	for _, w := range widths {
		spare -= w
	}
	order := []int{0, 2, 1}
	for i := len(widths) - 1; i > 2; i-- {
		order = append(order, i)
	}
	for _, i := range order {
		if spare < 0 && i != l.Column-1 {
			spare, widths[i] = spare+widths[i], 0
		}
	}
	t.name = min(max(longest, t.name), t.name+spare)
	t.end, t.ends = nameStart+t.name, make([]int, len(widths))
	for i, w := range widths {
		if w > 0 {
			t.end += w
			t.ends[i] = t.end
		}
	}
	return t
}

func (t peopleTable) heads(c chart.Canvas) {
	arrow := "↓"
	if t.Reversed == (t.Column > 0) {
		arrow = "↑"
	}
	if c.Print(nameStart, 0, heading("name", t.Column == 0)); t.Column == 0 {
		c.Print(nameStart+len("name"), 0, chart.Plain.Stress(arrow))
	}
	for i, column := range t.all {
		if sorted := t.Column == i+1; t.ends[i] > 0 {
			c.PrintRight(t.ends[i], 0, heading(column.title, sorted))
			c.Print(t.ends[i], 0, chart.Plain.Stress(arrow).If(sorted))
		}
	}
	if bar := t.bar(c); bar.W > 0 {
		bar.Print(0, 0, chart.Dim.Say(t.Settings.Method+" above chance"))
		bar.PrintRight(bar.W, 0, chart.Dim.Say("1"))
	}
}

// bar is the part of a row that draws the chosen method's accuracy; it is empty on a narrow screen.
func (t peopleTable) bar(c chart.Canvas) chart.Canvas {
	if w := c.W - t.end - 4; w >= len("rct-offline above chance  1") && t.Methods != nil {
		return c.Part(t.end+3, 0, min(w, 50), 1)
	}
	return chart.Canvas{}
}

func (t peopleTable) row(c chart.Canvas, p cohort.Person, chosen bool) {
	if chosen {
		c.Shade(chart.Wash)
		c.Print(0, 0, chart.Blue.Stress("▶"))
	}
	x := c.Text(nameStart, 0, chart.Fit(p.Name, t.name-1), chart.Style{Bold: chosen, Reverse: chosen})
	c.Print(x, 0, chart.Yellow.Say("*").If(p.Trained))
	if p.Failure != "" {
		c.Text(nameStart+t.name+2, 0, leadingFile.ReplaceAllString(t.Cause(p), ""), chart.Style{Ink: chart.Orange})
		return
	}
	for i, column := range t.all {
		text := chart.Dim.Say("·")
		if !math.IsNaN(column.value(p)) {
			text = chart.Line{{Text: column.text(p), Style: chart.Style{Bold: chosen}}}
		}
		c.PrintRight(t.ends[i], 0, text.If(t.ends[i] > 0))
	}
	c.Print(max(t.ends[0], nameStart+t.name), 0, chart.Orange.Stress("!").If(p.Warning != ""))
	if i := slices.Index(t.Methods, t.Settings.Method); p.Accuracy != nil {
		bar, chance := t.bar(c), 1/float64(len(t.Classes))
		if share := (p.Accuracy[i] - chance) / (1 - chance); share > 0 {
			bar.Part(0, 0, int(math.Round(share*float64(bar.W))), 1).Fill('━', chart.Style{Ink: MethodPen(t.Settings.Method).Ink})
		}
	}
}

func (t peopleTable) means(c chart.Canvas) {
	if t.Scored == 0 {
		return
	}
	c.Print(nameStart, 0, chart.Dim.Say("mean of "+chart.Number(float64(t.Scored))))
	for i, column := range t.all {
		c.PrintRight(t.ends[i], 0, chart.Plain.Stress(column.foot).If(t.ends[i] > 0))
	}
}
