package sim_test

import (
	"math"
	"path/filepath"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	"github.com/ospdim/ospdim/geometry"
	"github.com/ospdim/ospdim/replay"
	"github.com/ospdim/ospdim/replay/sim"
)

func count(classes []string, name string) int {
	return len(slices.DeleteFunc(slices.Clone(classes), func(c string) bool { return c != name }))
}

func TestAPlanSetsTheSpacingAndTheMix(t *testing.T) {
	onsets, classes := sim.NewSitting(1, sim.Plan{Classes: 3, Cues: 82, Spacing: 5, Ratio: 0.2, Majority: 2, BalancedStart: 12}).Cues()
	for i := 1; i < len(onsets); i++ {
		if gap := onsets[i] - onsets[i-1]; math.Abs(gap-5) > 0.25 {
			t.Errorf("cue %d comes after %g s", i, gap)
		}
	}
	for name, later := range map[string]int{"left_hand": 10, "right_hand": 10, "feet": 50} {
		if count(classes[:12], name) != 4 || count(classes[12:], name) != later {
			t.Errorf("want %s 4 times and then %d times, in %v", name, later, classes)
		}
	}
}

func TestALaterDayIsNearerThanAnotherPerson(t *testing.T) {
	covariance := func(seed uint64, day int) *mat.SymDense {
		const channels, samples = 22, 30 * 256
		signal, rows, all := mat.NewDense(channels, samples, nil), make([][]float64, channels), make([]int, channels)
		for i := range rows {
			rows[i], all[i] = signal.RawRowView(i), i
		}
		_ = sim.NewSitting(seed, sim.Plan{Classes: 2, Cues: 5, Day: day}).Read(rows, all, 0)
		var c mat.SymDense
		stat.CovarianceMatrix(&c, signal.T(), nil)
		return &c
	}
	first := covariance(1, 0)
	if same, other := geometry.Distance(first, covariance(1, 1)), geometry.Distance(first, covariance(2, 1)); !(same > 0.1 && same < other/2) {
		t.Errorf("the next day is %.2f away, and another person %.2f", same, other)
	}
}

func TestEachDayIsASittingOfItsOwn(t *testing.T) {
	dir := t.TempDir()
	for sittings := range 3 { // the last replaces the others
		if err := (sim.Cohort{Subjects: 1, Classes: 2, Cues: 6, Sittings: sittings, Ratio: 0.2}).Write(t.Context(), dir); err != nil {
			t.Fatal(err)
		}
	}
	groups, err := replay.Walk(dir)
	if err != nil || len(groups) != 2 || groups[0].Subject != groups[1].Subject || filepath.Base(groups[1].Files[0]) != "sim01-day2.edf" {
		t.Fatal(groups, err)
	}
	for day, g := range groups {
		in, err := replay.Open(g, replay.Options{})
		labels := slices.Sorted(slices.Values(cutSitting(t, in, err).Labels()))
		if want := []int{0, day, day, day, day, 1}; !slices.Equal(labels, want) {
			t.Errorf("day %d has the labels %v, want %v", day+1, labels, want)
		}
	}
}

func TestACohortOutOfRangeIsRefused(t *testing.T) {
	for _, c := range []sim.Cohort{{Spacing: 4}, {Spacing: math.NaN()}, {Ratio: 2}, {Sittings: 100}, {BalancedStart: 2}, {Ratio: 0.5, BalancedStart: 4}} {
		if c.Subjects, c.Classes, c.Cues = 1, 2, 4; c.Write(t.Context(), t.TempDir()) == nil {
			t.Errorf("%+v was written", c)
		}
	}
}
