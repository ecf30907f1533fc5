package replay

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/replay/internal/raw"
)

func TestAStreamGivesTheFilesFeedbackWindowsToTheBitAndInOrder(t *testing.T) {
	for _, rate := range []float64{160, 256, 500.03} {
		f := noise(rate, 60, strip...)
		f.rows[1][int(15*rate)], f.rows[0][int(24*rate)] = math.NaN(), 5000
		f.Gaps = []raw.Gap{{At: math.Round(50.3*rate) / rate}}
		s := f.sitting(t)
		var want []Item
		for cue := range s.Cues() {
			times, beforeDecision := s.FeedbackTimes(cue)
			var items []Item
			for _, at := range times {
				w := must(s.FeedbackWindow(cue, at))(t)
				items = append(items, Item{Time: at, Feedback: &w})
			}
			want = append(want, slices.Insert(items, beforeDecision, Item{Trial: &Trial{}})...)
		}
		want = slices.DeleteFunc(want, func(item Item) bool { return item.Trial == nil && item.Feedback.Signal == nil })
		got := slices.DeleteFunc(streamed(t, f, Options{Feedback: true}), func(item Item) bool { return item.Trial == nil && item.Feedback == nil })
		if len(got) != len(want) {
			t.Fatalf("at %g Hz, %d items, want %d", rate, len(got), len(want))
		}
		var times, artefacts []float64
		for i, w := range want {
			g := got[i]
			if (g.Feedback == nil) != (w.Feedback == nil) ||
				w.Feedback != nil && (g.Time != w.Time || g.Feedback.Artefact != w.Feedback.Artefact || !mat.Equal(g.Feedback.Signal, w.Feedback.Signal)) {
				t.Fatalf("at %g Hz, item %d is %+v, want %+v", rate, i, g, w)
			}
			if w.Feedback != nil {
				if times = append(times, w.Time); w.Feedback.Artefact {
					artefacts = append(artefacts, w.Time)
				}
			}
		}
		between := func(from, to float64) int {
			return len(slices.DeleteFunc(slices.Clone(times), func(at float64) bool { return at <= from || at > to }))
		}
		if between(0, 1.99) != 0 || between(2, 15) != 13*8 || between(15.1, 17) != 0 || between(50.31, 52.29) != 0 || between(53, 59) != 6*8 {
			t.Errorf("at %g Hz the windows end at %v", rate, times)
		}
		if len(artefacts) < 16 || artefacts[0] < 24 || slices.Max(artefacts) > 26.5 {
			t.Errorf("at %g Hz a spike at 24 s spoils the windows at %v", rate, artefacts)
		}
	}
}

func TestAFeedbackWindowSeesNoFurtherThanTheResampler(t *testing.T) {
	const at, lookAhead = 8, 10.0 / 160
	window := func(changedFrom float64) *mat.Dense {
		return must(noise(160, 12, strip...).spoil("Cz", changedFrom, 12, gain(3)).sitting(t).FeedbackWindow(0, at))(t).Signal
	}
	sound := window(12)
	if _, n := sound.Dims(); n != 2*256 || !mat.Equal(window(at+lookAhead), sound) || mat.Equal(window(at-0.01), sound) {
		t.Error("the window is not the 2 s up to its time")
	}
}

func TestAStreamGivesNoFeedbackUnasked(t *testing.T) {
	if slices.ContainsFunc(streamed(t, noise(256, 5, strip...), Options{}), func(item Item) bool { return item.Feedback != nil }) {
		t.Error("it gave some")
	}
}
