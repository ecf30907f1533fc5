package pane

import (
	"cmp"
	"fmt"
	"image"
	"math"
	"strings"

	"github.com/ospdim/ospdim/engine/cohort"
	"github.com/ospdim/ospdim/internal/plain"
	"github.com/ospdim/ospdim/tui/internal/chart"
)

// Everyone is the what-if map of a cohort, and what is chosen on it.
type Everyone struct {
	*cohort.View
	Cell [2]int
	Dot  int // the chosen person, or -1
}

// Points writes a difference of accuracies in hundredths, with its sign.
func Points(v float64) string {
	switch v *= 100; {
	case math.Abs(v) < 0.05:
		return "0.0"
	case math.Abs(v) >= 9.95:
		return strings.Replace(fmt.Sprintf("%+.0f", v), "-", "−", 1)
	}
	return strings.Replace(fmt.Sprintf("%+.1f", v), "-", "−", 1)
}

// Interval writes an estimate's interval in points, or nothing if it has none.
func Interval(e cohort.Estimate) string {
	if math.IsNaN(e.Low) {
		return ""
	}
	return Points(e.Low) + " to " + Points(e.High)
}

func withInterval(e cohort.Estimate) string {
	if interval := Interval(e); interval != "" {
		return Points(e.Mean) + " (" + interval + ")"
	}
	return Points(e.Mean)
}

// Arrow says whether a cell is better or worse than the present settings, where that can be told.
func Arrow(cell cohort.Cell) string { return []string{"↓", "", "↑"}[cell.Verdict+1] }

// Draw draws the map with the chosen cell's people beside it and its figures
// below. It returns where each cell and each person's dot lie.
func (e Everyone) Draw(c chart.Canvas) (cells map[[2]int]image.Rectangle, dots map[image.Point]int) {
	m := e.Map
	switch {
	case m != nil && m.Expected == 0:
		Box(c, 0, "What-if").Notice("nobody can be scored at these settings; the list of people says why", chart.Orange)
		return nil, nil
	case m == nil:
		Box(c, 0, "What-if").Notice("preparing the recordings…", chart.Dim)
		return nil, nil
	}
	l := lattice{m.Plane, e.Cell}
	rows, least := len(l.Rows.Values), 2+l.leastWidth(leastCell)
	side := min(max(c.W*3/10, 30), 60, c.W-least)
	if side < leastDotsWidth {
		side = 0
	}
	chrome := 2 + l.headRows(c.W-side-2)
	if c.H < rows+chrome || c.W < least {
		Box(c, 0, "What-if").Notice("the map needs a larger terminal", chart.Dim)
		return nil, nil
	}
	const factsHeight = 6
	height := max(c.H-factsHeight, rows+chrome)
	if height == 2*rows+chrome-1 && height < c.H-4 {
		height++ // the intervals are worth more than the last of the figures
	}
	cells = e.heatMap(c.Part(0, 0, c.W-side, height), l, min((height-chrome)/rows, 5))
	if side > 0 {
		dots = e.dots(c.Part(c.W-side, 0, side, height), image.Pt(c.W-side, 0))
	}
	if c.H-height > 2 {
		e.facts(c.Part(0, height, c.W, c.H-height))
	}
	return cells, dots
}

func (e Everyone) heatMap(c chart.Canvas, l lattice, rowHeight int) map[[2]int]image.Rectangle {
	m := e.Map
	people := CountPeople(len(m.People), m.Expected)
	axes := l.Rows.Name + " × " + l.Columns.Name + ", " + people
	title := people
	for _, longer := range []string{axes, "What-if: " + axes} {
		if chart.Width(longer) <= c.W-4 {
			title = longer
		}
	}
	inside := Box(c, 0, title, chart.Dim.Say(Mapped(m.Plane)+" minus rct, in points"))
	keys := []chart.Line{chart.Dim.Say("● now"), chart.Dim.Say("↑ better, ↓ worse than now"), chart.Dim.Say("[ ] chosen"), chart.Dim.Say("95% intervals")}
	c.PrintCentre(c.H-1, chart.Pack(c.W-4, "  ", keys...).Padded())
	return l.draw(inside, rowHeight, func(c chart.Canvas, at [2]int) {
		y, now := (c.H-1)/2, at == [2]int{m.Rows.Now, m.Columns.Now}
		if m.Cells == nil {
			l.label(c, y, at, now, "·", chart.Style{Ink: chart.Dim})
			return
		}
		cell := m.Cells[at[0]][at[1]]
		style, text := paint(cell), Points(cell.Difference.Mean)+Arrow(cell)
		c.Fill(' ', style)
		spread := Interval(cell.Difference)
		if spread != "" && (c.W <= len("-0.3 to +2.7") || c.H == 1) {
			spread = c.Glyphs.PlusMinus() + strings.TrimPrefix(Points((cell.Difference.High-cell.Difference.Low)/2), "+")
		}
		if c.H > 1 {
			c.Text((c.W-chart.Width(spread)+1)/2, y+1, spread, chart.Style{Ink: cmp.Or(style.Ink, chart.Dim)})
		} else if spread != "" && c.W >= len("[+1.2^ +-1.5]") {
			text += " " + spread
		}
		l.label(c, y, at, now, text, style)
	})
}

// paint leaves plain every cell that cannot be told from the present settings. The
// others are bright if better and dark if worse, and more so from two points on.
func paint(cell cohort.Cell) chart.Style {
	switch {
	case cell.Verdict == 0:
		return chart.Style{Paper: chart.Wash}
	case math.Abs(cell.Change.Mean) < 0.02:
		return chart.Heat(0.5 + 0.2*float64(cell.Verdict))
	}
	return chart.Heat(0.5 + 0.5*float64(cell.Verdict))
}

func (e Everyone) facts(c chart.Canvas) {
	m := e.Map
	progress := chart.Dim.Say(plain.Count(m.Seeds, "seed"))
	switch {
	case len(m.People) < m.Expected:
		progress = chart.Yellow.Say(fmt.Sprintf("working %.0f%%", 100*m.Progress))
	case !m.Done():
		progress = chart.Join(" · ", progress, chart.Yellow.Say(fmt.Sprintf("seed %d of %d: %.0f%%", m.Seeds+1, m.Planned, 100*m.Progress)))
	}
	inside := Box(c, 0, CellName(m.Plane, e.Cell), progress)
	if m.Cells == nil {
		inside.Notice("waiting for the first person", chart.Dim)
		return
	}
	inside = inside.Part(1, 0, inside.W-2, inside.H)
	cell := m.Cells[e.Cell[0]][e.Cell[1]]
	against := chart.Dim.Say("this is the cell of the present settings")
	if e.Cell != [2]int{m.Rows.Now, m.Columns.Now} {
		verdict := []string{"worse", "cannot be told from it", "better"}[cell.Verdict+1]
		if len(m.People) < cohort.LeastPeople {
			verdict = fmt.Sprintf("it takes %d people to tell", cohort.LeastPeople)
		}
		against = chart.Join("  ", chart.Plain.Stress(withInterval(cell.Change)), chart.Plain.Say(verdict))
	}
	labelled := func(label string, parts ...chart.Line) chart.Line {
		return chart.Pack(inside.W, "  ", append([]chart.Line{chart.Dim.Say(pad(label, 15))}, parts...)...)
	}
	lines := []chart.Line{
		labelled("points over rct", chart.Plain.Stress(withInterval(cell.Difference)),
			chart.Dim.Say(fmt.Sprintf("%s %.3f, rct %.3f", m.At(e.Cell[0], e.Cell[1]).Method, cell.Accuracy, cell.RCT))),
		labelled("against ● now", against),
	}
	switch t := m.Tuning; t.Cells {
	case 0:
		lines = append(lines, labelled("worth of tuning", chart.Dim.Say("it takes two people to tell")))
	case 1:
		lines = append(lines, labelled("worth of tuning", chart.Dim.Say("none: nobody chooses their ratio or majority")))
	default:
		lines = append(lines,
			labelled("worth of tuning", chart.Plain.Stress(withInterval(t.Gain)), chart.Plain.Say("each person at the others' best cell"),
				chart.Dim.Say("(against now; "+Points(t.OverRCT.Mean)+" over rct)")),
			labelled("best cell", chart.Plain.Say(Points(t.Seeming)+" in hindsight"), chart.Dim.Say(CellName(m.Plane, t.Best))))
	}
	for y, line := range lines {
		inside.Print(0, y, line)
	}
}
