package pane

import (
	"fmt"
	"image"
	"slices"

	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/internal/plain"
	"github.com/ospdim/ospdim/tui/internal/chart"
)

// A lattice is the headings and the places of a map's cells, for one person or for all.
type lattice struct {
	engine.Plane
	chosen [2]int
}

func widest(texts []string) (width int) {
	for _, text := range texts {
		width = max(width, chart.Width(text))
	}
	return width
}

// abridged fits a name to a width by leaving out its middle, since long names of classes often begin alike.
func abridged(name string, width int) string {
	runes, tail := []rune(plain.Text(name)), width/2
	if chart.Width(name) <= width || tail < 3 || len(runes) < tail {
		return chart.Fit(name, width)
	}
	end := string(runes[len(runes)-tail:])
	return chart.Fit(chart.Fit(name, width-chart.Width(end))+end, width)
}

// gutter is the width of the rows' headings.
func (l lattice) gutter() int {
	return 1 + min(max(widest(l.Rows.Values), len(l.Rows.Name), len(`lr\buffer`)), len("rct-offline"))
}

// leastWidth is the least that holds the headings and cells of a given width.
func (l lattice) leastWidth(cell int) int { return l.gutter() + cell*len(l.Columns.Values) }

// headRows is 2 where the columns' headings are too wide to stand side by side.
func (l lattice) headRows(width int) int {
	if widest(l.Columns.Values) >= (width-l.gutter())/len(l.Columns.Values) {
		return 2
	}
	return 1
}

// draw fills the top of c, and returns where in c each cell lies.
func (l lattice) draw(c chart.Canvas, rowHeight int, cell func(chart.Canvas, [2]int)) map[[2]int]image.Rectangle {
	gutter, heads := l.gutter(), l.headRows(c.W)
	width := (c.W - gutter) / len(l.Columns.Values)
	c.PrintRight(gutter-1, heads-1, chart.First(gutter-1, chart.Dim.Say(l.Rows.Name+`\`+l.Columns.Name), chart.Dim.Say(l.Rows.Name)))
	for column, value := range l.Columns.Values {
		room := heads*width - 1
		if column == len(l.Columns.Values)-1 { // it has half a cell to its left, and nothing to its right
			room = min(room, c.W-gutter-column*width+width/2)
		}
		text := heading(abridged(value, room), column == l.chosen[1])
		c.Print(min(gutter+column*width+(width-text.Width())/2, c.W-text.Width()), (column+1)%heads, text)
	}
	places := map[[2]int]image.Rectangle{}
	for row, value := range l.Rows.Values {
		y := heads + row*rowHeight
		c.PrintRight(gutter-1, y+(rowHeight-1)/2, heading(abridged(value, gutter-1), row == l.chosen[0]))
		for column := range l.Columns.Values {
			at, x := [2]int{row, column}, gutter+column*width
			places[at] = image.Rect(x, y, x+width, y+rowHeight).Add(image.Pt(1, 1)) // of the box around c
			cell(c.Part(x, y, width, rowHeight), at)
		}
	}
	return places
}

// label writes a cell's figure on row y, in brackets if it is chosen, and after ● if it is the present one.
func (l lattice) label(c chart.Canvas, y int, at [2]int, now bool, text string, style chart.Style) {
	if style.Bold = at == l.chosen; style.Bold {
		text = "[" + text + "]"
	}
	x := (c.W - chart.Width(text) + 1) / 2
	c.Text(x, y, text, style)
	if now {
		c.Set(max(x-1, 0), y, '●', style)
	}
}

// Find returns the cell of some settings; a side is -1 if they are not on it.
func Find(p engine.Plane, set engine.Settings) [2]int {
	return [2]int{slices.Index(p.Rows.Values, set.Get(p.Rows.Name)), slices.Index(p.Columns.Values, set.Get(p.Columns.Name))}
}

// CellName names a cell by its two settings.
func CellName(p engine.Plane, at [2]int) string {
	return fmt.Sprintf("%s %s, %s %s", p.Rows.Name, p.Rows.Values[at[0]], p.Columns.Name, p.Columns.Values[at[1]])
}

// Mapped names the method whose scores a map shows.
func Mapped(p engine.Plane) string {
	if p.Rows.Name == "method" || p.Columns.Name == "method" {
		return "each method"
	}
	return p.Settings.Method
}

func heading(text string, chosen bool) chart.Line {
	if chosen {
		return chart.Plain.Stress(text)
	}
	return chart.Dim.Say(text)
}
