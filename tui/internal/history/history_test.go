package history

import (
	"slices"
	"testing"

	"github.com/ospdim/ospdim/engine"
)

// play adds trials up to a count, tagged with the run that made them.
func play(r *Run, upTo int, run string) {
	for r.Next < upTo {
		r.Apply(engine.Trial{Index: r.Next, Method: run, Buffer: &engine.Buffer{}})
	}
}

func runs(trials []engine.Trial) (all string) {
	for _, t := range trials {
		all += t.Method
	}
	return all
}

func TestRewindKeepsTheRunThatGotFurthest(t *testing.T) {
	var r Run
	for _, step := range []struct {
		playTo          int
		run             string
		backTo          int
		trials, earlier string
	}{
		{6, "a", 5, "aaaaa", "aa"},
		{5, "-", 3, "aaa", "aaaa"},
		{5, "b", 2, "aa", "aaaaa"},
		{8, "c", 6, "aacccc", "ccc"},
	} {
		play(&r, step.playTo, step.run)
		r.Apply(engine.Changed{Change: engine.Change{Index: r.Next, Name: "lr"}})
		r.Apply(engine.Rewound{Index: step.backTo})
		if runs(r.Trials) != step.trials || runs(r.Earlier) != step.earlier || r.Next != step.backTo || len(r.Marks) > 0 {
			t.Fatalf("%+v left %s, earlier %s, marks %v", step, runs(r.Trials), runs(r.Earlier), r.Marks)
		}
	}
}

func TestAKeyHeldDownLeavesOneMark(t *testing.T) {
	var r Run
	for _, lr := range []float64{0.007, 0.01} {
		r.Apply(engine.Changed{Change: engine.Change{Index: 4, Name: "lr", Value: lr}})
	}
	if want := []Mark{{Index: 4, Name: "lr", Text: "lr 0.01"}}; !slices.Equal(r.Marks, want) {
		t.Errorf("marks %v", r.Marks)
	}
}

func TestALongRunIsForgottenFromItsStart(t *testing.T) {
	var r Run
	for i := range 3 * MostTrials {
		play(&r, i+1, "a")
		r.Apply(engine.Signal{Time: float64(i), Rate: 1, Samples: [][]float32{{1}}})
		r.Apply(engine.Cue{To: float64(i)})
		r.Apply(engine.Rejected{Index: i})
	}
	buffers := len(r.Trials) - slices.IndexFunc(r.Trials, func(t engine.Trial) bool { return t.Buffer != nil })
	got := []int{r.Trials[0].Index, len(r.Trials), buffers, len(r.Stream.Chunks), len(r.Stream.Cues), len(r.Rejects), r.Rejected}
	if want := []int{2 * MostTrials, MostTrials, mostBuffers, Seconds, Seconds, mostMarks, 3 * MostTrials}; !slices.Equal(got, want) {
		t.Errorf("kept %v, want %v", got, want)
	}
}

func TestRewindForgetsLaterRejections(t *testing.T) {
	var r Run
	early := engine.Rejected{Index: 1, Time: 5}
	r.Apply(early)
	r.Apply(engine.Rejected{Index: 3, Time: 20})
	r.Apply(engine.Rewound{Index: 2, Time: 10, Rejected: 1})
	if !slices.Equal(r.Rejects, []engine.Rejected{early}) || r.Rejected != 1 {
		t.Errorf("%d rejected: %v", r.Rejected, r.Rejects)
	}
}
