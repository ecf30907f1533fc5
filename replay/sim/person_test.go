package sim_test

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/replay"
	"github.com/ospdim/ospdim/replay/sim"
)

func cutSitting(t testing.TB, in *replay.Input, err error) *replay.Sitting {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { in.Close() })
	s, err := in.Cut(replay.Spec{Preprocessing: replay.DefaultPreprocessing()})
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestASampleDoesNotDependOnTheRead(t *testing.T) {
	read := func(seed uint64, from, n int) []float64 {
		row := make([]float64, n)
		_ = sim.NewPerson(seed, 2, 10).Read([][]float64{row}, []int{7}, from)
		return row
	}
	whole := read(1, 0, 3000)
	if !slices.Equal(read(1, 1234, 777), whole[1234:][:777]) || slices.Equal(read(2, 0, 3000), whole) {
		t.Error("the samples do not follow from the seed alone")
	}
}

func TestImageryWeakensTheOppositeSide(t *testing.T) {
	in, err := replay.Simulate("x", sim.NewPerson(5, 2, 60), replay.Options{})
	s := cutSitting(t, in, err)
	c3, c4 := slices.Index(s.Channels(), "C3"), slices.Index(s.Channels(), "C4")
	var left, right [2]float64 // amplitude over each side, by class
	for i := range s.Cues() {
		if trial, _ := s.Trial(i); trial.Rejected == "" {
			left[trial.Label] += floats.Norm(trial.Signal.RawRowView(c3), 2)
			right[trial.Label] += floats.Norm(trial.Signal.RawRowView(c4), 2)
		}
	}
	if !(left[0]/right[0] > 1.1*left[1]/right[1]) {
		t.Errorf("C3/C4 is %.2f for the left hand and %.2f for the right", left[0]/right[0], left[1]/right[1])
	}
}

func TestACohortReadsBackAsSimulated(t *testing.T) {
	dir := t.TempDir()
	if err := (sim.Cohort{Subjects: 2, Classes: 4, Cues: 8, Seed: 0}).Write(t.Context(), dir); err != nil {
		t.Fatal(err)
	}
	groups, err := replay.Walk(dir)
	if err != nil || len(groups) != 2 {
		t.Fatal(groups, err)
	}
	in, err := replay.Open(groups[1], replay.Options{})
	file := cutSitting(t, in, err)
	in, err = replay.Simulate("x", sim.NewPerson(2, 4, 8), replay.Options{})
	made := cutSitting(t, in, err)
	if !file.Simulated() || file.Warnings() != nil || len(file.Spec().Classes) != 4 || !slices.Equal(file.Cues(), made.Cues()) {
		t.Fatalf("simulated %v, warnings %q, cues %v", file.Simulated(), file.Warnings(), file.Cues())
	}
	a, _ := file.Stretch(3)
	b, _ := made.Stretch(3)
	if a.Sub(a, b); mat.Max(a) > 0.1 {
		t.Errorf("the file differs from the simulation by %g µV", mat.Max(a))
	}
}

func TestTheCeilingHolds(t *testing.T) {
	pops := 0
	for seed := range uint64(4) {
		person := sim.NewPerson(seed, 2, 60)
		in, _ := replay.Simulate("x", person, replay.Options{})
		for _, limit := range []float64{330, 450} { // the first leaves a margin under the ceiling
			s, err := in.Cut(replay.Spec{Preprocessing: replay.Preprocessing{Rate: 256, Low: 4, High: 120, From: 0, To: 5, Reject: limit}})
			if err != nil {
				t.Fatal(err)
			}
			for i, cue := range s.Cues() {
				foreseen := s.Rejected(i)
				trial, _ := s.Trial(i)
				if foreseen != (trial.Rejected != "") || foreseen && person.Ceiling(cue.Onset, cue.Onset+5) <= 450 {
					t.Errorf("seed %d, cue %d: rejection foreseen %v, and found %q", seed, i, foreseen, trial.Rejected)
				} else if foreseen {
					pops++
				}
			}
		}
	}
	if pops == 0 {
		t.Error("no trial was rejected")
	}
}

// BenchmarkTrial cuts trials from a simulated day.
func BenchmarkTrial(b *testing.B) {
	in, err := replay.Simulate("x", sim.NewPerson(1, 2, 13_300), replay.Options{})
	s := cutSitting(b, in, err)
	b.ReportAllocs()
	for i := 0; b.Loop(); i++ {
		if _, err := s.Trial(i % len(s.Cues())); err != nil {
			b.Fatal(err)
		}
	}
}
