package engine

import (
	"slices"
	"testing"

	"github.com/ospdim/ospdim/replay/sim"
)

func TestAPipelineDecidesAsAReplayDoes(t *testing.T) {
	c := simulated(t, 20)
	c.Model.Preprocessing.Reject = c.Sittings[0].Spec().Reject
	events := play(t, c, nil)

	person := sim.NewPerson(3, 2, 20)
	channels, rate, n := person.Describe()
	rows, columns := make([][]float64, len(channels)), make([]int, len(channels))
	for i := range rows {
		rows[i], columns[i] = make([]float64, n), i
	}
	if err := person.Read(rows, columns, 0); err != nil {
		t.Fatal(err)
	}
	p, err := NewPipeline(c.Model, channels, rate, c.Settings)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := p.Push([]float64{1}); err == nil || p.Cue(1000) == nil {
		t.Error("a short sample or a far cue was taken")
	}
	onsets, _ := person.Cues()
	var kept []Decision
	for i := range n {
		if len(onsets) > 0 && float64(i)/rate > onsets[0]+4 { // after its samples
			if err := p.Cue(onsets[0]); err != nil {
				t.Fatal(err)
			}
			onsets = onsets[1:]
		}
		var sample []float64
		for _, row := range rows {
			sample = append(sample, row[i])
		}
		decisions, err := p.Push(sample)
		if err != nil {
			t.Fatal(err)
		}
		kept = append(kept, decisions...)
	}
	decided := slices.DeleteFunc(slices.Clone(kept), func(d Decision) bool { return d.Rejected != "" })
	if len(decided) != len(only[Trial](events)) || len(kept) != 20 || len(decided) == 20 || p.Warnings() != nil {
		t.Fatalf("%d decided of %d; warnings %v", len(decided), len(kept), p.Warnings())
	}
	for i, want := range only[Trial](events) {
		if got := decided[i]; got.Class != want.Prediction || !slices.Equal(got.Probabilities, want.Probabilities) {
			t.Errorf("trial %d: %+v, want %v", i, got, want.Probabilities)
		}
	}
}
