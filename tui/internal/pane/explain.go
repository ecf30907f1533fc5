package pane

import (
	"fmt"
	"math"
	"slices"

	"github.com/ospdim/ospdim/adapt"
	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/tui/internal/history"
)

// Each Explain function puts a pane's state at the trial in focus into a
// sentence or two for a newcomer.

// ExplainStream tells of the latest decision.
func ExplainStream(v View) string {
	t := v.Focus()
	if t == nil {
		return "No trial yet. After each cue, the underlined stretch of signal is decided."
	}
	text := fmt.Sprintf("Trial %d was decided as %s", t.Index+1, t.Prediction)
	if len(t.Probabilities) > 0 {
		text += fmt.Sprintf(" (%.0f%% sure)", 100*slices.Max(t.Probabilities))
	}
	switch {
	case t.Label == nil:
		text += "; it has no label to check against."
	case *t.Label == t.Prediction:
		text += ", which was right."
	default:
		text += ", but the cue was " + *t.Label + "."
	}
	if v.Rejected > 0 {
		text += fmt.Sprintf(" Rejected so far: %d.", v.Rejected)
	}
	return text
}

// ExplainLoss reads the two terms of the loss.
func ExplainLoss(v View) string {
	t := v.Focus()
	if t == nil || len(t.Loss) == 0 {
		return "No optimiser step was taken at this trial. Only a method that learns its bias from the IM loss takes any."
	}
	last, most := t.Loss[len(t.Loss)-1], -math.Log(v.chance())
	sure := grade(last.CEM/most, "confident", 0.4, "fairly confident", 0.8, "unsure")
	spread := grade(1+last.MEM/most, "are spread evenly over the classes", 0.03, "lean towards one class", 0.5, "have nearly collapsed to one class")
	return fmt.Sprintf("In the loss, the predictions are %s (CEM %s of at most %s) and %s (MEM %s above its floor).",
		sure, two(last.CEM), two(most), spread, two(max(last.MEM+most, 0)))
}

// ExplainBias says how far the bias has gone, and whether it is still going.
func ExplainBias(v View) string {
	const span = 10 // trials
	t := v.Focus()
	switch {
	case t == nil || len(t.BiasEigenvalues) == 0:
		return "There is no bias yet. It starts at I, where every eigenvalue is 1 and nothing is corrected."
	case t.BiasDistance < 0.005:
		return "The bias is at I: every eigenvalue is 1, and nothing is being corrected."
	}
	text := fmt.Sprintf("The bias scales the features by %s to %s", figures(slices.Min(t.BiasEigenvalues)), figures(slices.Max(t.BiasEigenvalues)))
	before := history.Between(v.Trials, t.Index-span, t.Index-span+1)
	if len(before) == 0 {
		return text + ", and has only begun to learn."
	}
	trend := grade(t.BiasDistance/before[0].BiasDistance, "moved back towards I", 0.9, "levelled off", 1.1, "kept growing")
	return fmt.Sprintf("%s. Over the last %d trials it has %s (distance %s to %s).", text, span, trend, two(before[0].BiasDistance), two(t.BiasDistance))
}

// ExplainAccuracy compares the chosen method with chance and with plain re-centring.
func ExplainAccuracy(v View) string {
	t := v.Focus()
	if t == nil || t.Methods[t.Method].Rolling == nil {
		return "There is no accuracy until a labelled trial of every class has come."
	}
	a := t.Methods[t.Method].Rolling
	text := fmt.Sprintf("%s gets %.0f%% of recent trials right, ", t.Method, 100*a.Value)
	if a.Low > v.chance() {
		text += "clearly above chance."
	} else {
		text += "which is not clearly above chance."
	}
	rct := t.Methods[adapt.RCT].Rolling
	if rct == nil || t.Method == adapt.RCT {
		return text
	}
	gap := math.Round(100*a.Value) - math.Round(100*rct.Value)
	if gap == 0 {
		return text + " Plain re-centring (rct) does as well."
	}
	text += fmt.Sprintf(" It is %.0f points %s plain re-centring (rct)", math.Abs(gap), map[bool]string{true: "ahead of", false: "behind"}[gap > 0])
	if a.Low <= rct.Value && rct.Value <= a.High {
		return text + ", a gap that could be luck."
	}
	return text + "."
}

// ExplainBuffer says how many of the buffered trials the bias has moved across the boundary.
func ExplainBuffer(v View) string {
	t := v.Focus()
	if t == nil || t.Buffer == nil || len(t.Buffer.After) == 0 {
		return "There are no buffered trials to show. Only methods that keep their latest trials have any."
	}
	b := t.Buffer
	moved := crossings(b, func(int) bool { return true })
	text := fmt.Sprintf("The bias has moved %d of the last %d trials across the boundary", moved, len(b.After))
	if moved == 0 || slices.Contains(b.Labels, -1) || len(b.Labels) != len(b.After) {
		return text + "."
	}
	helped := crossings(b, func(i int) bool { return (b.After[i] > 0) == (b.Labels[i] == b.Axis) })
	return fmt.Sprintf("%s: %d to the side of their cue, and %d away from it.", text, helped, moved-helped)
}

func crossings(b *engine.Buffer, counts func(i int) bool) (n int) {
	for i := range min(len(b.Before), len(b.After)) {
		if (b.Before[i] > 0) != (b.After[i] > 0) && counts(i) {
			n++
		}
	}
	return n
}

// grade returns the wording for the range in which value falls.
func grade(value float64, below string, low float64, between string, high float64, above string) string {
	switch {
	case value < low:
		return below
	case value < high:
		return between
	}
	return above
}
