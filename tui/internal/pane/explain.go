package pane

import (
	"fmt"
	"math"
	"slices"

	"github.com/ospdim/ospdim/adapt"
	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/internal/plain"
	"github.com/ospdim/ospdim/tui/internal/history"
)

// Each Explain function puts a pane's state at the trial in focus into a
// sentence or two for a newcomer.

// LongestExplanation is the most cells that one of them takes.
const LongestExplanation = 140

const longestClass = 24 // cells of a class's name in a sentence

// ExplainStream tells of the latest decision.
func ExplainStream(v View) string {
	t := v.Focus()
	if t == nil {
		return v.noTrial()
	}
	text := fmt.Sprintf("Trial %d was decided as %s", t.Index+1, abridged(t.Prediction, longestClass))
	if len(t.Probabilities) > 0 {
		text += fmt.Sprintf(" (%.0f%% sure)", 100*slices.Max(t.Probabilities))
	}
	switch {
	case t.Label == nil:
		text += "; it has no label to check against."
	case *t.Label == t.Prediction:
		text += ", which was right."
	default:
		text += ", but the cue was " + abridged(*t.Label, longestClass) + "."
	}
	if v.Rejected > 0 {
		text += fmt.Sprintf(" Rejected so far: %d.", v.Rejected)
	}
	return text
}

func (v View) noTrial() string {
	if v.Rejected > 0 {
		return fmt.Sprintf("No trial has been decided. Rejected so far: %d.", v.Rejected)
	}
	return "No trial has been decided yet."
}

// ExplainLoss reads the two terms of the loss, or the class shares that stand in for it.
func ExplainLoss(v View) string {
	t := v.Focus()
	switch {
	case t == nil:
		return v.noTrial()
	case len(t.Loss) == 0:
		return v.explainNoLoss(t)
	}
	last, most := t.Loss[len(t.Loss)-1], -math.Log(v.chance())
	sure := grade(last.CEM/most, "confident", 0.4, "fairly confident", 0.8, "unsure")
	// −MEM is the entropy of the mean prediction. Two classes of any number hold ln 2, so a collapse to one is measured against that.
	spread := grade(-last.MEM, "nearly collapsed to one class", math.Ln2/2, "uneven over the classes", 0.97*most, "spread evenly over the classes")
	return fmt.Sprintf("The loss finds the predictions %s (CEM %s of at most %s) and %s (MEM %s above its floor).",
		sure, two(last.CEM), two(most), spread, two(max(last.MEM+most, 0)))
}

func (v View) explainNoLoss(t *engine.Trial) string {
	switch m := adapt.Lookup(t.Method); {
	case m.Tunable && m.Causal:
		return "No optimiser step was taken at this trial. Steps begin at a sitting's second trial, unless steps is 0."
	case m.Tunable:
		return t.Method + " fits its bias once, to the whole stream, so it took no optimiser step at this trial."
	case len(t.Share) == 0 || len(t.Share) > len(v.Start.Model.Classes):
		return "Method " + t.Method + " has no IM loss."
	}
	top := slices.Max(t.Share)
	return fmt.Sprintf("Method %s has no IM loss. Without labels, anchored finds %s the commonest class, with %.0f%% of trials.",
		t.Method, abridged(v.Start.Model.Classes[slices.Index(t.Share, top)], longestClass), 100*top)
}

// ExplainBias says how far the bias has gone, and whether it is still going.
func ExplainBias(v View) string {
	const span = 10 // trials
	t := v.Focus()
	switch {
	case t == nil:
		return v.noTrial()
	case len(t.BiasEigenvalues) == 0:
		return "Method " + t.Method + " has no bias."
	case t.BiasDistance < 0.005:
		return "With method " + t.Method + " the bias is at I: every eigenvalue is 1, so it leaves the features as they are."
	}
	text := fmt.Sprintf("The bias scales the features by %s to %s.", figures(slices.Min(t.BiasEigenvalues)), figures(slices.Max(t.BiasEigenvalues)))
	before := history.Between(v.Trials, t.Index-span, t.Index-span+1)
	if len(before) == 0 || before[0].Method != t.Method {
		return text
	}
	trend := grade(t.BiasDistance/before[0].BiasDistance, "moved back towards I", 0.9, "held steady", 1.1, "grown")
	return fmt.Sprintf("%s Over the last %d trials it has %s (distance %s to %s).", text, span, trend, two(before[0].BiasDistance), two(t.BiasDistance))
}

// ExplainAccuracy compares the chosen method with chance and with plain re-centring.
func ExplainAccuracy(v View) string {
	t := v.Focus()
	switch {
	case t == nil:
		return v.noTrial()
	case t.Label == nil && v.Start.Input.Unlabelled != "":
		return "These trials have no labels, so there is no accuracy."
	case t.Methods[t.Method].Rolling == nil:
		return "Method " + t.Method + " has no accuracy until it has decided a labelled trial of every class."
	}
	a, clearly := t.Methods[t.Method].Rolling, "clearly"
	if a.Low <= v.chance() {
		clearly = "not clearly"
	}
	text := fmt.Sprintf("Lately %s gets %.0f%% right (mean of the classes), %s above chance.", t.Method, 100*a.Value, clearly)
	rct := t.Methods[adapt.RCT].Rolling
	if rct == nil || t.Method == adapt.RCT {
		return text
	}
	switch gap := int(math.RoundToEven(100*a.Value) - math.RoundToEven(100*rct.Value)); {
	case gap == 0:
		return text + " Plain re-centring (rct) does as well."
	case gap > 0:
		text += " It leads plain rct by " + plain.Count(gap, "point")
	default:
		text += " It trails plain rct by " + plain.Count(-gap, "point")
	}
	if a.Low <= rct.Value && rct.Value <= a.High {
		return text + ", which could be luck."
	}
	return text + "."
}

// ExplainBuffer says how many of the buffered trials the bias has moved across the boundary.
func ExplainBuffer(v View) string {
	t := v.Focus()
	switch {
	case t == nil:
		return v.noTrial()
	case t.Buffer == nil || len(t.Buffer.After) == 0:
		return "Nothing to show: " + v.noBuffer(t) + "."
	}
	b, boundary := t.Buffer, "the boundary"
	if classes := v.Start.Model.Classes; len(classes) > 2 && b.Axis >= 0 && b.Axis < len(classes) {
		boundary += " of " + abridged(classes[b.Axis], longestClass)
	}
	moved := crossings(b, func(int) bool { return true })
	text := fmt.Sprintf("The bias has moved %d of %s across %s", moved, plain.Count(len(b.After), "buffered trial"), boundary)
	if moved == 0 || slices.Contains(b.Labels, -1) || len(b.Labels) != len(b.After) {
		return text + "."
	}
	helped := crossings(b, func(i int) bool { return (b.After[i] > 0) == (b.Labels[i] == b.Axis) })
	return fmt.Sprintf("%s: %d to their cue's side, %d away.", text, helped, moved-helped)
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
