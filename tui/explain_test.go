package tui

import (
	"strings"
	"testing"

	"github.com/ospdim/ospdim/adapt"
	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/tui/internal/chart"
	"github.com/ospdim/ospdim/tui/internal/pane"
)

func TestAnEnlargedPaneIsReadInPlainWords(t *testing.T) {
	b := newBench(t, start(), 24)
	b.resize(160, 40)
	last := trial(b.view.Start, 24)
	last.Prediction, last.Probabilities = "right_hand", []float64{0.3, 0.7}
	last.Loss[1].CEM, last.Loss[1].MEM = 0.1, -0.2
	last.Buffer.Before, last.Buffer.After = []float64{1, -1}, []float64{-1, -2}
	b.feed(last)
	b.shows("!Trial 25 was")
	for key, want := range map[string]string{
		"1": "Trial 25 was decided as right_hand (70% sure), but the cue was left_hand.",
		"2": "predictions confident (CEM 0.10 of at most 0.69) and nearly collapsed to one class (MEM 0.49 above its floor).",
		"3": "by 0.50 to 1.80. Over the last 10 trials it has grown (distance 1.40 to 2.40).",
		"4": "ospdim gets 84% right (mean of the classes), clearly above chance. It leads plain rct by 10 points",
		"5": "moved 1 of 2 buffered trials across the boundary: 1 to their cue's side, 0 away.",
	} {
		b.keys(key)
		b.shows(want)
	}
}

func TestThePlainWordsAreTrueAndFitInOddStates(t *testing.T) {
	const stem = "imagined_movement_of_the_"
	s := start(stem+"left_hand", stem+"right_hand", stem+"feet", stem+"tongue")
	as := func(method string) func(*engine.Trial) {
		return func(e *engine.Trial) {
			e.Method, e.Loss, e.BiasEigenvalues, e.Buffer, e.Share = method, nil, nil, nil, []float64{0.1, 0.1, 0.7, 0.1}
			e.Methods[method] = engine.Verdict{Rolling: &engine.Accuracy{Value: 0.2, Low: 0.1, High: 1}}
		}
	}
	for _, c := range []struct {
		key, want string
		change    func(*engine.Trial)
	}{
		{"1", "he_left_hand (100% sure), but the cue was imagined_mo…e_right_hand.", func(e *engine.Trial) { e.Label = &s.Model.Classes[1] }},
		{"2", "uneven over the classes", func(e *engine.Trial) { e.Loss[1].MEM = -0.69 }}, // two classes of the four
		{"2", "fairly confident (CEM 0.70 of at most 1.39) and spread evenly", func(e *engine.Trial) { e.Loss[1] = adapt.Loss{CEM: 0.7, MEM: -1.38} }},
		{"2", "of_the_feet the commonest class, with 70%", as(adapt.OfflineRCT)},
		{"2", "spdim fits its bias once", as(adapt.SPDIM)},
		{"3", "conformer has no bias.", as(adapt.Conformer)},
		{"4", "not clearly above chance. It trails plain rct by 42 points, which could be luck.", as(adapt.OfflineRCT)},
		{"4", "oracle has no accuracy until it has decided", func(e *engine.Trial) { e.Method = adapt.Oracle }},
		{"4", "no labels", func(e *engine.Trial) { e.Label = nil }},
		{"5", "across the boundary of imagined_mo…e_right_hand: 0 to their cue's side, 1 away.", func(e *engine.Trial) { e.Buffer.After[0] = 1 }},
		{"5", "method rct keeps no buffer", as(adapt.RCT)},
	} {
		s.Input.Unlabelled = "a sitting has no cues"
		b := newBench(t, s, 12)
		last := trial(s, 12)
		c.change(&last)
		b.feed(last)
		b.keys(c.key)
		text := panes[b.enlarged-1].explain(b.view)
		if !strings.Contains(text, c.want) || chart.Width(text) > pane.LongestExplanation {
			t.Errorf("pane %s reads %q, want %q", c.key, text, c.want)
		}
		for _, width := range []int{fullWidth, 75, 78, 79, 80, 141, 142} {
			b.resize(width, 24)
			if !strings.Contains(strings.Join(strings.Fields(b.screen()), ""), strings.ReplaceAll(text, " ", "")) {
				t.Errorf("%q is cut short:\n%s", text, b.screen())
			}
		}
	}
}
