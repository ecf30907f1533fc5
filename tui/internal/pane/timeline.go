package pane

import (
	"cmp"
	"math"
	"slices"

	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/tui/internal/chart"
	"github.com/ospdim/ospdim/tui/internal/history"
)

// Spans are the widths of the trial axis, in trials. It grows and slides in
// jumps, because every move redraws three panes.
var Spans = []int{10, 20, 30, 40, 50, 60, 80, 100, 120, 160, 200, 400, 800, 1600, history.MostTrials}

const widestUnasked = 200

// Axis is the trial axis that the history panes share.
func (v View) Axis() chart.Axis {
	last := v.Next
	if n := len(v.Earlier); n > 0 && v.Zoom == 0 {
		last = max(last, min(v.Earlier[n-1].Index+1, v.Next+widestUnasked/2))
	}
	span := v.Zoom
	if span == 0 {
		i, _ := slices.BinarySearch(Spans, min(last+1, widestUnasked))
		span = Spans[i]
	}
	jump := span / 5
	end := max((last/jump+1)*jump, span)
	if v.Status.Planned > 0 {
		end = min(end, max(v.Status.Planned, last))
	}
	if v.Cursor > 0 && v.Cursor <= end-span {
		end = (v.Cursor-1)/jump*jump + span
	}
	return chart.Axis{Min: float64(max(end-span, 0)), Max: float64(end)}
}

// shown returns those of the trials that lie on the axis.
func (v View) shown(trials []engine.Trial) []engine.Trial {
	x := v.Axis()
	return history.Between(trials, int(x.Min)-1, int(x.Max))
}

// margin is the room right of a history plot, where its lines are read out.
func margin(paneWidth int) int {
	switch {
	case paneWidth >= 76:
		return 16
	case paneWidth >= 56:
		return 13
	}
	return 6
}

// TrialAt is the trial under column x of a history pane, or 0.
func (v View) TrialAt(x, paneWidth int) int {
	axis := v.Axis()
	share := (float64(x-1-chart.Gutter) + 0.5) / float64(paneWidth-2-chart.Gutter-margin(paneWidth))
	if !(share >= 0 && share <= 1) {
		return 0
	}
	return max(int(math.Round(axis.Min+share*(axis.Max-axis.Min))), 1)
}

// A timeline is a plot against the trial axis.
type timeline struct {
	chart.Plot
	view   View
	margin chart.Canvas
	ends   []end
}

// end is a line's value at the trial in focus.
type end struct {
	name, brief string // the second is for a narrow margin
	value       float64
	ink         chart.Ink
}

// timeline lays axes over inside, which reaches down to the border of the pane c.
func (v View) timeline(c, inside chart.Canvas, y chart.Axis) *timeline {
	return v.timelineOver(c, inside, "trial", v.Axis(), y)
}

func (v View) timelineOver(c, inside chart.Canvas, unit string, x, y chart.Axis) *timeline {
	m := margin(c.W)
	t := &timeline{view: v, margin: inside.Part(inside.W-m+1, 0, m-1, inside.H)}
	t.Plot = chart.Frame(inside.Part(0, 0, inside.W-m, inside.H), x, y)
	t.Scale(c.Part(1+chart.Gutter, c.H-1, t.W, 1), 1, chart.Number)
	c.Part(1+chart.Gutter+t.W, c.H-1, m, 1).Print(0, 0, chart.First(m, chart.Dim.Say(unit).Padded(), chart.Dim.Say(" "+unit)))
	return t
}

// trace draws one value for each trial.
func (t *timeline) trace(pen chart.Pen, trials []engine.Trial, value func(*engine.Trial) float64) {
	t.Curve(pen, len(trials), func(i int) (x, y float64) { return float64(trials[i].Index + 1), value(&trials[i]) })
}

var earlierPen = chart.Pen{Ink: chart.Dim, Pattern: chart.Dotted, Mark: ','}

// finish adds, over the curves, their readings, the marks and the cursor.
func (t *timeline) finish() {
	t.label()
	if t.view.Cursor > 0 {
		at := float64(t.view.Cursor)
		t.Rule(at, '│', chart.Plain)
		t.Part(t.Column(at), 0, 1, t.H).Shade(chart.Wash)
	}
	marks := slices.DeleteFunc(slices.Clone(t.view.Marks), func(m history.Mark) bool {
		return m.Sitting && m.Index == 0 || t.Column(float64(m.Index)) < 0
	})
	for _, m := range marks {
		r, ink := '┊', chart.Yellow
		if m.Sitting {
			r, ink = '│', chart.Dim
		}
		t.Rule(float64(m.Index), r, ink)
		t.Set(t.Column(float64(m.Index)), 0, r, chart.Style{Ink: ink}) // however busy the plot
	}
	for _, m := range slices.Backward(marks) {
		t.name(m)
	}
}

// name writes what a mark was beside it, wherever no curve is.
func (t *timeline) name(m history.Mark) {
	line := chart.Yellow.Say(chart.Fit(m.Text, 20))
	if m.Sitting {
		line[0].Style.Ink = chart.Dim
	}
	column, w := t.Column(float64(m.Index)), line.Width()
	for i := range t.H {
		row := []int{i / 2, t.H - 1 - i/2}[i%2]
		for _, x := range []int{column + 1, column - w} {
			if t.Blank(x, row, w) {
				t.Print(x, row, line)
				return
			}
		}
	}
}

// label writes each line's value in the margin, level with it where there is room.
func (t *timeline) label() {
	ends := slices.DeleteFunc(t.ends, func(e end) bool { return math.IsNaN(e.value) })
	ends = ends[:min(len(ends), t.H)]
	slices.SortStableFunc(ends, func(a, b end) int { return cmp.Compare(b.value, a.value) })
	row := -1
	for i, e := range ends {
		row = min(max(t.Row(e.value), row+1), t.H-len(ends)+i)
		value := e.ink.Stress(short(e.value))
		t.margin.Print(0, row, chart.First(t.margin.W, chart.Join(" ", value, e.ink.Say(e.name)), chart.Join(" ", value, e.ink.Say(e.brief)), value))
	}
}
