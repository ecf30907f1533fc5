package pane

import (
	"cmp"
	"image"
	"math"
	"slices"
	"strconv"

	"github.com/ospdim/ospdim/tui/internal/chart"
)

const leastDotsWidth = 16

// A Dot is one person's difference from RCT in the chosen cell.
type Dot struct {
	Person int
	Value  float64
}

// Dots returns the chosen cell's people, from the greatest difference to the least.
func (e Everyone) Dots() (dots []Dot) {
	if e.Map == nil || e.Map.Cells == nil {
		return nil
	}
	for i, value := range e.Map.Cells[e.Cell[0]][e.Cell[1]].Dots {
		dots = append(dots, Dot{e.Map.People[i], value})
	}
	slices.SortStableFunc(dots, func(a, b Dot) int { return cmp.Compare(b.Value, a.Value) })
	return dots
}

// stack sorts dots into at most so many rows, a round step apart, of which one is
// at 0. The first row is at top × step, and the others follow downwards.
func stack(dots []Dot, most int) (rows [][]Dot, top int, step float64) {
	bottom := 0
	level := func(d Dot) int { return int(math.Round(d.Value / step)) }
	for _, step = range []float64{0.005, 0.01, 0.02, 0.025, 0.03, 0.04, 0.05, 0.1, 0.2, 0.5, 1} {
		if top, bottom = max(level(dots[0]), 0), min(level(dots[len(dots)-1]), 0); top-bottom < most {
			break
		}
	}
	rows = make([][]Dot, top-bottom+1)
	for _, d := range dots {
		rows[top-level(d)] = append(rows[top-level(d)], d)
	}
	return rows, top, step
}

// dots draws a dot for each person on the row of their difference, and returns
// where they lie, given where c does. A row too long for the pane overlaps its dots.
func (e Everyone) dots(c chart.Canvas, origin image.Point) map[image.Point]int {
	all, title := e.Dots(), "Each person"
	at := slices.IndexFunc(all, func(d Dot) bool { return d.Person == e.Dot })
	if at >= 0 {
		value := " " + Points(all[at].Value)
		title = chart.Fit(e.People[e.Dot].Name, c.W-4-chart.Width(value)) + value
	}
	inside := Box(c, 0, title, chart.Dim.Say(",/. choose").If(at < 0), chart.Dim.Say("enter plays").If(at >= 0))
	if len(all) == 0 {
		return nil
	}
	rows, top, step := stack(all, inside.H)
	const gutter = len("+2.5|")
	longest, width := len(slices.MaxFunc(rows, func(a, b []Dot) int { return len(a) - len(b) })), inside.W-gutter
	overlap := longest > width
	if overlap {
		width -= len(" 640")
	}
	pitch := min(float64(width)/float64(longest), 2)
	if !overlap {
		pitch = math.Floor(pitch)
	}
	places, first := map[image.Point]int{}, (inside.H-len(rows))/2
	for i, row := range rows {
		y, label := first+i, chart.Dim.Say(Points(float64(top-i)*step))
		if i == top {
			label = MethodPen("rct").Ink.Say("rct")
		}
		inside.PrintRight(gutter-1, y, label)
		inside.Set(gutter-1, y, '┤', chart.Style{Ink: chart.Faint})
		x, chosen := 0, -1
		for k, d := range row {
			if x = gutter + int(float64(k)*pitch); d.Person == e.Dot {
				chosen = x
			}
			inside.Set(x, y, '●', chart.Style{Ink: chart.Blue})
			places[origin.Add(image.Pt(1+x, 1+y))] = d.Person
		}
		inside.Set(chosen, y, '■', chart.Style{Ink: chart.Orange, Bold: true})
		inside.Print(x+2, y, chart.Dim.Say(strconv.Itoa(len(row))).If(overlap && len(row) > 0))
	}
	return places
}
