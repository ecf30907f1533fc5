package export

import (
	"fmt"
	"image/color"
	"math"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	vgdraw "gonum.org/v1/plot/vg/draw"

	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/internal/figure"
	"github.com/ospdim/ospdim/internal/plain"
	"github.com/ospdim/ospdim/tui/internal/pane"
)

// drawMap lays out the map for everyone, above the people of its chosen cell.
func drawMap(name string, e pane.Everyone) figure.Figure {
	m := e.Map
	if e.Simulated {
		name += " (simulated)"
	}
	var fixed []string
	for _, s := range engine.Table() {
		if s.Name != m.Rows.Name && s.Name != m.Columns.Name && s.Name != "method" {
			fixed = append(fixed, s.Name+" "+m.Settings.Get(s.Name))
		}
	}
	note := "The present settings are framed. Grey cells cannot be told from them; blue ones (↑) are better and orange ones (↓) worse. "
	if t := m.Tuning; t.Cells > 1 {
		note += fmt.Sprintf("With each person at the cell that is best for the others, tuning is worth %s points (%s); in hindsight the best cell gains %s. ",
			pane.Points(t.Gain.Mean), pane.Interval(t.Gain), pane.Points(t.Seeming))
	}
	note += fmt.Sprintf("Model %s; %s.", e.Model, strings.Join(fixed, ", "))
	if n := trained(e); n > 0 {
		note += fmt.Sprintf(" The model was %s on %d of these people.", pane.Fitted(e.View), n)
	} else if e.Personal {
		note += " The model is personal."
	}
	return figure.Figure{
		Title: fmt.Sprintf("%s: %s minus rct, %s, %s", name, pane.Mapped(m.Plane), pane.CountPeople(len(m.People), m.Expected), plain.Count(m.Seeds, "seed")),
		Note:  note, Width: figure.PageWidth, Height: 7 * vg.Inch, Panels: [][]*plot.Plot{{cellsPanel(e)}, {peoplePanel(e)}},
	}
}

func cellsPanel(e pane.Everyone) *plot.Plot {
	m := e.Map
	p := figure.NewPlot("Mean difference in points of balanced accuracy, and its 95% bootstrap interval over people", m.Columns.Name, m.Rows.Name)
	papers := []color.Color{color.NRGBA{0xf8, 0xd3, 0xa8, 0xff}, color.Gray{Y: 0xf0}, color.NRGBA{0xb4, 0xd8, 0xf0, 0xff}}
	style := figure.Font(7)
	style.XAlign, style.YAlign = text.XCenter, text.YCenter
	for row, cells := range m.Cells {
		for column, cell := range cells {
			x, y := float64(column), float64(row)
			shade(p, x-0.49, y-0.48, x+0.49, y+0.48, papers[cell.Verdict+1])
			label(p, x, y, pane.Points(cell.Difference.Mean)+pane.Arrow(cell)+"\n"+pane.Interval(cell.Difference), style)
		}
	}
	var frame curve
	for _, corner := range [][2]float64{{-1, -1}, {1, -1}, {1, 1}, {-1, 1}, {-1, -1}} {
		frame.to(float64(m.Columns.Now)+0.49*corner[0], float64(m.Rows.Now)+0.48*corner[1])
	}
	frame.add(p, "", pen(color.Black, 0))
	asTable(p, m.Rows.Values, m.Columns.Values)
	return p
}

func peoplePanel(e pane.Everyone) *plot.Plot {
	p := figure.NewPlot("Each person at "+pane.CellName(e.Map.Plane, e.Cell)+", with the mean and its interval", "people, in order", "points over rct")
	dots, mean := e.Dots(), e.Map.Cells[e.Cell[0]][e.Cell[1]].Difference
	left, right := 0.5, float64(len(dots))+0.5
	shade(p, left, 100*mean.Low, right, 100*mean.High, color.Gray{Y: 0xe4})
	for i, y := range []float64{100 * mean.Mean, 0} {
		p.Add(&plotter.Line{XYs: plotter.XYs{{X: left, Y: y}, {X: right, Y: y}}, LineStyle: pen(color.Black, 3*i)})
	}
	people := &plotter.Scatter{GlyphStyle: vgdraw.GlyphStyle{Color: figure.Blue, Radius: 2, Shape: vgdraw.CircleGlyph{}}}
	var names []string
	for i, dot := range dots {
		people.XYs, names = append(people.XYs, plotter.XY{X: float64(i + 1), Y: 100 * dot.Value}), append(names, fmt.Sprintf("%.12s  ", e.People[dot.Person].Name))
	}
	p.Add(people)
	const mostNames = 72
	var ticks plot.ConstantTicks
	for i := 0; i < len(names) && len(names) <= mostNames; i++ {
		ticks = append(ticks, plot.Tick{Value: float64(i + 1), Label: names[i]})
	}
	p.X.Tick.Marker, p.X.Tick.Label.Font.Size = ticks, 6
	p.X.Tick.Label.Rotation, p.X.Tick.Label.XAlign, p.X.Tick.Label.YAlign = math.Pi/2, text.XRight, text.YCenter
	p.Y.Min, p.Y.Max = min(p.Y.Min, -1), max(p.Y.Max, 1)
	return p
}
