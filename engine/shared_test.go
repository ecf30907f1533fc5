package engine

import (
	"reflect"
	"runtime"
	"slices"
	"testing"

	"github.com/ospdim/ospdim/adapt"
)

func TestAPlayThatSharesAnOpeningEqualsAReplay(t *testing.T) {
	c := simulated(t, 30)
	c.Settings.LR = 0.1
	stream, err := Prepare(t.Context(), c.Model, c.Sittings[0])
	if err != nil {
		t.Fatal(err)
	}
	common := stream.share()
	var skipped []int
	for _, c.Settings.Buffer = range []int{8, 32, 3, 4, 20, 64} {
		p := common.longestOpening(c.Settings, progress{decider: decider{model: c.Model}})
		skipped = append(skipped, len(p.Labels))
		events := play(t, c, nil)
		trials := only[Trial](events)
		want := Outcome{Rejected: len(only[Rejected](events))}
		for _, trial := range trials {
			want.Labels = append(want.Labels, slices.Index(c.Model.Classes, *trial.Label))
			want.Predictions = append(want.Predictions, slices.Index(c.Model.Classes, trial.Prediction))
		}
		if got, err := stream.Play(t.Context(), c.Settings); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("buffer %d: %+v, want %+v: %v", c.Settings.Buffer, got, want, err)
		}
		all, _ := byHand(t, c)
		for i := len(p.Labels); i < len(all); i++ {
			answers, _ := p.decider.decide(observation{Trial: adapt.Trial{Feature: all[i].Feature}}, request{Settings: c.Settings})
			if !slices.Equal(answers[0].Probabilities, trials[i].Probabilities) {
				t.Fatalf("buffer %d, trial %d: %v, want %v", c.Settings.Buffer, i, answers[0].Probabilities, trials[i].Probabilities)
			}
		}
	}
	if want := []int{0, 8, 0, 4, 16, 27}; !slices.Equal(skipped, want) {
		t.Errorf("the plays skipped %v trials, want %v", skipped, want)
	}
	runtime.KeepAlive(common)
}
