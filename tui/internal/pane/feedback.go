package pane

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/tui/internal/chart"
)

// Feedback draws the moving bar and, below it, the feedback's accuracy against the time since the cue.
func Feedback(c chart.Canvas, v View) {
	if !v.GivesFeedback() {
		Box(c, 7, "Feedback").Notice("Start with --feedback to see the class probabilities of the last 2 s as a moving bar.", chart.Dim)
		return
	}
	inside := Box(c, 7, "Feedback", v.feedbackState()...)
	inside = inside.Part(1, 0, inside.W-2, inside.H)
	rows := v.feedbackBars(inside.W, 1+inside.H/10)
	for y, row := range rows {
		inside.Print(0, y, row)
	}
	v.feedbackCurve(inside.Part(0, len(rows), inside.W, inside.H-len(rows)), c.Part(2+chart.Gutter, c.H-1, inside.W-chart.Gutter, 1))
}

// currentFeedback returns the latest feedback, or nil if the signal has gone on without any.
func (v View) currentFeedback() *engine.Feedback {
	if f := v.Monitor.Feedback; f != nil && v.Stream.Now-f.Time < 1 && len(f.Probabilities) == len(v.Start.Model.Classes) {
		return f
	}
	return nil
}

// feedbackState words the cue under way and any doubt about the bar, longest first.
func (v View) feedbackState() []chart.Line {
	f := v.currentFeedback()
	if f == nil {
		return []chart.Line{chart.Dim.Say("waiting for 2 s of signal"), chart.Dim.Say("waiting")}
	}
	var cue, short chart.Line
	for _, c := range v.Stream.Cues {
		if class := v.Class(c.Label); class >= 0 && c.Time <= f.Time && f.Time <= c.To {
			cue = chart.Join(" ", chart.Dim.Say("cue"), classInk(class).Stress(*c.Label))
			short = chart.Join(" ", chart.Dim.Say("cue"), v.letter(class))
		}
	}
	artefact := chart.Red.Stress("artefact").If(f.Artefact)
	method := chart.Dim.Say("from " + f.Method).If(f.Method != v.Settings.Method)
	return []chart.Line{chart.Join("  ", method, artefact, cue), chart.Join(" ", method, artefact, short), artefact, short}
}

// feedbackBars returns one bar that leans to either of two classes, so many rows thick, or a row for each of more.
func (v View) feedbackBars(width, thickness int) []chart.Line {
	classes := len(v.Start.Model.Classes)
	p := slices.Repeat([]float64{v.chance()}, classes)
	if f := v.currentFeedback(); f != nil {
		p = f.Probabilities
	}
	if classes != 2 {
		return v.probabilities(&engine.Trial{Probabilities: p}, width)
	}
	side := max((width-1)/2-len("L .00 "), 0)
	half := func(class int) chart.Line {
		filled := cellsOf(2*p[class]-1, side)
		line := append(classInk(class).Say(strings.Repeat("█", filled)), chart.Faint.Say(strings.Repeat("·", side-filled))...)
		if class == 0 {
			slices.Reverse(line)
		}
		return line
	}
	bar := slices.Concat(half(0), chart.Dim.Say("│"), half(1))
	rows := slices.Repeat([]chart.Line{append(chart.Plain.Say("      "), bar...)}, thickness)
	value := func(class int) chart.Line { return chart.Plain.Say(fmt.Sprintf("%3s", short(p[class]))) }
	rows[(thickness-1)/2] = chart.Join(" ", v.letter(0), value(0), bar, value(1), v.letter(1))
	return rows
}

// feedbackScore returns the feedback's accuracy as it stood at the trial in focus, or nil while it has no point.
func (v View) feedbackScore() *engine.FeedbackAccuracy {
	for _, s := range slices.Backward(v.Monitor.Scores) {
		if (v.Cursor == 0 || s.Index < v.Cursor) && slices.ContainsFunc(s.Accuracy, func(a *engine.Accuracy) bool { return a != nil }) {
			return &s
		}
	}
	return nil
}

func (v View) feedbackCurve(c, scale chart.Canvas) {
	score := v.feedbackScore()
	if score == nil {
		c.Notice(v.noFeedbackScore(), chart.Dim)
		return
	}
	steps := score.Accuracy
	seconds := func(step int) float64 { return float64(step) / engine.FeedbackRate }
	if c.H >= 4 {
		from := chart.Dim.Say("not yet above chance")
		if at, ok := v.decodableFrom(score); ok {
			from = Reading("above chance from", fmt.Sprintf("%.1f s", at))
		}
		title := chart.Dim.Say(fmt.Sprintf("balanced accuracy against time since the cue, %d trials", score.Trials))
		c.Print(0, 0, chart.First(c.W, chart.Join("  ", title, from), chart.Dim.Say("accuracy by time since the cue"), chart.Dim.Say("accuracy since cue")))
		c = c.Part(0, 1, c.W, c.H-1)
	}
	low := v.chance()
	for _, a := range steps {
		if a != nil {
			low = min(low, a.Value)
		}
	}
	p := chart.Frame(c, chart.Axis{Max: seconds(max(len(steps)-1, 1))}, chart.Shares(low, c.H))
	p.Scale(scale, 0.5, func(t float64) string { return chart.Number(t) + " s" })
	p.Level(v.chance())
	for x := range p.W {
		if a := steps[(x*(len(steps)-1)+p.W/2)/p.W]; a != nil {
			p.Part(x, p.Row(a.High), 1, p.Row(a.Low)-p.Row(a.High)+1).Shade(chart.Wash)
		}
	}
	p.Curve(chart.Pen{Ink: chart.Blue, Pattern: chart.Thick, Mark: '*'}, len(steps), func(i int) (float64, float64) {
		if steps[i] == nil {
			return seconds(i), math.NaN()
		}
		return seconds(i), steps[i].Value
	})
}

func (v View) noFeedbackScore() string {
	if v.Start.Input.Unlabelled != "" && v.Monitor.Scores == nil {
		return "no accuracy without labels"
	}
	return "accuracy needs every class"
}

// decodableFrom returns the seconds after the cue from which the 95% interval
// stays above chance for half a second, or to the end.
func (v View) decodableFrom(score *engine.FeedbackAccuracy) (seconds float64, ok bool) {
	for i := range score.Accuracy {
		next := score.Accuracy[i:min(i+engine.FeedbackRate/2+1, len(score.Accuracy))]
		if !slices.ContainsFunc(next, func(a *engine.Accuracy) bool { return a == nil || a.Low <= v.chance() }) {
			return float64(i) / engine.FeedbackRate, true
		}
	}
	return 0, false
}

// ExplainFeedback says when this person becomes decodable.
func ExplainFeedback(v View) string {
	score := v.feedbackScore()
	switch {
	case !v.GivesFeedback():
		return "" // the pane says how to turn it on
	case score == nil:
		return "The bar leans towards the class that the last 2 s most resemble; " + v.noFeedbackScore() + "."
	}
	if at, ok := v.decodableFrom(score); ok {
		return fmt.Sprintf("The bar leans the right way, beyond chance, from %.1f s after the cue.", at)
	}
	return fmt.Sprintf("After %d trials, the bar does not lean the right way beyond chance at any time after the cue.", score.Trials)
}
