package pane

import (
	"fmt"
	"math"

	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/tui/internal/chart"
)

// shareWordings give anchored's estimate of the class share at a trial, longest first.
func (v View) shareWordings(t *engine.Trial) []chart.Line {
	if t == nil || len(t.Share) == 0 {
		return nil
	}
	shares := func(gap string) (line chart.Line) {
		for class, share := range t.Share {
			line = chart.Join(" ", line, chart.Join(gap, v.letter(class), chart.Plain.Stress(fmt.Sprintf("%.0f%%", 100*share))))
		}
		return line
	}
	return []chart.Line{
		chart.Join(" ", chart.Dim.Say("anchored estimates"), shares(" ")),
		chart.Join(" ", chart.Dim.Say("est. share"), shares(" ")),
		chart.Join(" ", chart.Dim.Say("est."), shares("")),
	}
}

// shareOverTime draws that estimate in the place of a loss, and says why there is none.
func (v View) shareOverTime(c chart.Canvas, why string) {
	inside := Box(c, 2, "Class share", chart.Dim.Say("as anchored estimates it, without labels"), chart.Dim.Say("by anchored"))
	inside.PrintCentre(0, chart.Dim.Say(why))
	inside = inside.Part(0, 1, inside.W, inside.H-1)
	t := v.timeline(c, inside, chart.Shares(0, inside.H))
	t.Level(v.chance())
	for class, name := range v.Start.Model.Classes {
		share := func(t *engine.Trial) float64 {
			if class < len(t.Share) {
				return t.Share[class]
			}
			return math.NaN()
		}
		letter := v.letter(class)[0].Text
		t.trace(chart.Pen{Ink: classInk(class), Mark: rune(letter[0])}, v.shown(v.Trials), share)
		t.ends = append(t.ends, end{name, letter, share(v.Focus()), classInk(class)})
	}
	t.finish()
}
