// Package pane draws each part of the dashboard on the canvas it is given.
//
// A pane is a pure function of a View and a size. It shortens or drops a label
// rather than clip it, says why when it has nothing to draw, and tells nothing
// by colour alone. On screen trials count from 1: trial n is the event with
// Index n-1, and spans n-1 to n on the trial axis.
package pane

import (
	"strconv"

	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/tui/internal/chart"
	"github.com/ospdim/ospdim/tui/internal/history"
)

// View is a run and the part of it being looked at.
type View struct {
	*history.Run
	Cursor  int // the trial read out; 0 follows the latest
	Zoom    int // how many trials the history panes span; 0 chooses
	Channel int // the one chosen in the signal check
}

// Focus is the trial read out, or nil before the first.
func (v View) Focus() *engine.Trial {
	if len(v.Trials) == 0 {
		return nil
	}
	if at := history.Between(v.Trials, v.Cursor-1, v.Cursor); len(at) > 0 {
		return &at[0]
	}
	return &v.Trials[len(v.Trials)-1]
}

// Box draws a titled border, with the first headline that fits beside the
// title, and returns the inside. A number is the key that enlarges the pane.
func Box(c chart.Canvas, number int, title string, headlines ...chart.Line) chart.Canvas {
	inside := c.Box(chart.Style{Ink: chart.Faint})
	name := chart.Plain.Stress(title)
	if number > 0 {
		name = chart.Join(" ", chart.Blue.Stress(strconv.Itoa(number)), name)
	}
	top := c.Part(1, 0, c.W-2, 1)
	x := top.Print(0, 0, name.Padded())
	top.PrintRight(top.W, 0, chart.First(top.W-x-2, headlines...).Padded())
	return inside
}

// Reading is a label and its value.
func Reading(label, value string) chart.Line {
	return chart.Join(" ", chart.Dim.Say(label), chart.Plain.Stress(value))
}

// waiting says why a pane is empty before the first trial.
func (v View) waiting() string {
	switch {
	case v.Ended():
		return "no trial was decided"
	case v.Status.Paused:
		return "paused before the first trial"
	}
	return "waiting for the first trial"
}
