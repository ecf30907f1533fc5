// Package pane draws each part of the dashboard on the canvas it is given.
//
// A pane is a pure function of a View and a size. It shortens or drops a label
// rather than clip it, says why when it has nothing to draw, and tells nothing
// by colour alone. On screen trials count from 1: trial n is the event with
// Index n-1, and spans n-1 to n on the trial axis.
package pane

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/tui/internal/chart"
	"github.com/ospdim/ospdim/tui/internal/history"
)

// View is a run and the part of it being looked at.
type View struct {
	*history.Run
	Cursor int // the trial read out; 0 follows the latest
	Zoom   int // how many trials the history panes span; 0 chooses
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

func two(v float64) string { return fmt.Sprintf("%.2f", v) }

// short writes v to two places, without a leading zero.
func short(v float64) string { return brief(v, 2) }

// brief writes v without a leading zero, to fewer places the larger it is.
func brief(v float64, places int) string {
	if math.Abs(v) >= 1-0.5*math.Pow10(-places) {
		places = max(places-1, 1)
	}
	text := strconv.FormatFloat(v, 'f', places, 64)
	if math.Abs(v) < 0.5*math.Pow10(-places) {
		return "0"
	}
	return strings.Replace(strings.TrimPrefix(text, "0"), "-0.", "-.", 1)
}

// classInk starts at the hues that OSPDIM and RCT do not use.
func classInk(class int) chart.Ink {
	if class < 0 {
		return chart.Dim
	}
	return []chart.Ink{chart.Green, chart.Pink, chart.Yellow, chart.Blue, chart.Orange}[class%5]
}

// letter stands for a class in one cell: its initial, or its number if
// initials would not tell the classes apart.
func (v View) letter(class int) chart.Line {
	classes := v.Start.Model.Classes
	if class < 0 || class >= len(classes) {
		return chart.Dim.Say("·")
	}
	initials := make([]rune, 0, len(classes))
	for _, name := range classes {
		r := unicode.ToUpper([]rune(name + " ")[0])
		if r <= ' ' || r > '~' || slices.Contains(initials, r) {
			return classInk(class).Say(strings.ToUpper(strconv.FormatInt(int64(class+1)%36, 36)))
		}
		initials = append(initials, r)
	}
	return classInk(class).Say(string(initials[class]))
}

// verdict says what was decided, how surely, and whether it was right.
func (v View) verdict(t *engine.Trial) chart.Line {
	class := v.Class(&t.Prediction)
	line := classInk(class).Stress(chart.Fit(t.Prediction, 14))
	if class >= 0 && class < len(t.Probabilities) {
		line = chart.Join(" ", line, chart.Plain.Stress(two(t.Probabilities[class])))
	}
	return chart.Join(" ", line, tick(t.Label, t.Prediction))
}

func tick(label *string, prediction string) chart.Line {
	switch {
	case label == nil:
		return nil
	case *label == prediction:
		return chart.Blue.Stress("✓")
	}
	return chart.Red.Stress("✗")
}

// Readout describes the trial under the cursor, the most telling parts first.
func (v View) Readout() []chart.Line {
	t := v.Focus()
	if t == nil {
		return nil
	}
	parts := []chart.Line{chart.Plain.Badge(fmt.Sprintf("trial %d", t.Index+1))}
	if t.Label != nil {
		parts = append(parts, chart.Join(" ", chart.Dim.Say("cue"), classInk(v.Class(t.Label)).Stress(*t.Label)))
	}
	parts = append(parts, chart.Join(" ", chart.Dim.Say(t.Method), v.verdict(t)))
	for _, method := range v.Start.Compared {
		if other, ok := t.Methods[method]; ok && method != t.Method {
			parts = append(parts, chart.Join(" ", chart.Dim.Say(method), classInk(v.Class(&other.Prediction)).Say(other.Prediction)))
		}
	}
	return append(parts, chart.Dim.Say("at "+Clock(t.Time)))
}

// Clock writes seconds as minutes and seconds, and hours once there are any.
func Clock(seconds float64) string {
	s := max(int(seconds), 0)
	if s >= 3600 {
		return fmt.Sprintf("%d:%02d:%02d", s/3600, s/60%60, s%60)
	}
	return fmt.Sprintf("%02d:%02d", s/60, s%60)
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
