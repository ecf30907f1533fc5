package engine

import (
	"context"
	"errors"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/adapt"
	"github.com/ospdim/ospdim/assets"
	"github.com/ospdim/ospdim/model"
	"github.com/ospdim/ospdim/replay"
	"github.com/ospdim/ospdim/replay/sim"
)

// byHand returns the features of a sitting's sound trials, made without the engine, and their labels.
func byHand(t *testing.T, c Config) (trials []adapt.Trial, labels []int) {
	t.Helper()
	for cue := range c.Sittings[0].Cues() {
		cut, err := c.Sittings[0].Trial(cue)
		if err != nil {
			t.Fatal(err)
		}
		if cut.Rejected != "" {
			continue
		}
		var trial adapt.Trial
		if trial.Feature, _ = c.Model.Feature(cut.Signal); cut.Rest != nil {
			trial.Rest, _ = c.Model.Feature(cut.Rest)
		}
		trials, labels = append(trials, trial), append(labels, cut.Label)
	}
	return trials, labels
}

func sameAsAdapter(t *testing.T, c Config, got []Trial, trials []adapt.Trial, h adapt.Hindsight) {
	t.Helper()
	a, err := adapt.New(c.Settings.Method, c.Model, c.Settings.adaptation(), h)
	if err != nil || len(got) != len(trials) {
		t.Fatalf("%d trials, want %d: %v", len(got), len(trials), err)
	}
	for i, trial := range trials {
		if d, _ := a.Step(trial); !slices.Equal(got[i].Probabilities, d.Probabilities) {
			t.Fatalf("%s, trial %d: %v, want %v", c.Settings.Method, i, got[i].Probabilities, d.Probabilities)
		}
	}
}

func TestTheRestReachesTheMethodAndTheLiveLog(t *testing.T) {
	c := simulated(t, 12)
	c.Settings.Method = adapt.Anchored
	trials, _ := byHand(t, c)
	if !slices.ContainsFunc(trials, func(trial adapt.Trial) bool { return trial.Rest != nil }) {
		t.Fatal("no trial has a rest")
	}
	sameAsAdapter(t, c, only[Trial](play(t, c, nil)), trials, adapt.Hindsight{})

	past, _ := ReadLog(file(t, encoded(t, play(t, streamed(c, 0, 12), nil))))
	sameAsAdapter(t, c, only[Trial](play(t, Config{Model: c.Model, Past: past}, nil)), trials, adapt.Hindsight{})
}

func TestOfflineMethodsSeeTheThinnedStreamAndTheOracleTheSitting(t *testing.T) {
	c := simulated(t, 24)
	c.Settings.Ratio, c.Settings.Majority = 0.001, "left_hand" // leaves one right_hand
	all, labels := byHand(t, c)
	var h adapt.Hindsight
	var kept []adapt.Trial
	list := replay.NewPlaylist(c.Sittings[0].Labels(), 2, c.Sittings[0].Rejected, replay.Recorded, 0, 0)
	sound := slices.DeleteFunc(slices.Clone(list.Order()), c.Sittings[0].Rejected)
	for i, trial := range all {
		if h.Sitting = append(h.Sitting, trial.Feature); list.Keeps(sound[i], 0.001, 0) {
			kept, h.Stream = append(kept, trial), append(h.Stream, trial.Feature)
		}
	}
	if len(kept) >= len(labels)-3 {
		t.Fatalf("%d of %d trials are kept", len(kept), len(labels))
	}
	for _, c.Settings.Method = range []string{adapt.OfflineRCT, adapt.SPDIM, adapt.Oracle} {
		sameAsAdapter(t, c, only[Trial](play(t, c, nil)), kept, h)
	}
}

func TestConfusionIsLabelByPredictionAndAbsentClassesAreNamed(t *testing.T) {
	c := simulated(t, 10)
	c.Model.HeadBias[0] = 1e3
	events := play(t, c, nil)
	want := [][]int{{0, 0}, {0, 0}}
	_, labels := byHand(t, c)
	for _, label := range labels {
		want[label][0]++
	}
	trials := only[Trial](events)
	if got := trials[len(trials)-1].Confusion; !reflect.DeepEqual(got, want) || only[Summary](events)[0].Absent != nil {
		t.Errorf("confusion %v, want %v; %+v", got, want, only[Summary](events))
	}
	s := only[Summary](play(t, streamed(c, 0, 1), nil))[0]
	if !slices.Equal(s.Absent, []string{c.Model.Classes[1-labels[0]]}) {
		t.Errorf("after one trial of class %d, %v are absent", labels[0], s.Absent)
	}
}

// withNetwork returns a run of the built-in EEGConformer on trials that end so long after the cue.
func withNetwork(t *testing.T, to float64) Config {
	t.Helper()
	m, err := assets.Named(model.Conformer)
	if err != nil {
		t.Fatal(err)
	}
	in, _ := replay.Simulate("simulated", sim.NewPerson(1, 2, 4), replay.Options{})
	spec := m.Spec()
	spec.To, spec.Reject = to, 0
	s, err := in.Cut(spec)
	if err != nil {
		t.Fatal(err)
	}
	return Config{Model: m, Settings: Defaults(), Sittings: []*replay.Sitting{s}}
}

func TestAMethodThatCannotRunIsRefusedWithItsCause(t *testing.T) {
	c := withNetwork(t, 2.5)
	c.Settings.Method = adapt.Conformer
	if _, err := New(c); !errors.As(err, new(SettingError)) || !strings.Contains(err.Error(), "768 samples") {
		t.Errorf("a short window gave %v", err)
	}

	c = withNetwork(t, 3.5)
	choose := func(at int) func(*Engine, Event) {
		return after(map[int][]Command{at: {Set{"method", adapt.Conformer}}})
	}
	live := play(t, streamed(c, 0, 4), choose(1))
	past, _ := ReadLog(file(t, encoded(t, live)))
	again := play(t, Config{Model: c.Model, Past: past}, choose(0))
	sameDecisions(t, only[Trial](again), only[Trial](live))
	if r := only[Refused](again); len(r) != 1 || !strings.Contains(r[0].Reason, "log does not hold") || len(only[Rejected](again)) > 0 {
		t.Errorf("refused: %v; rejected: %v", r, only[Rejected](again))
	}
}

func TestAConfigThatCannotRunIsAnError(t *testing.T) {
	good := simulated(t, 4)
	narrow := lateral()
	narrow.HeadWeight = narrow.HeadWeight.Slice(0, 2, 0, 3).(*mat.Dense)
	for want, c := range map[string]Config{
		"no model":        {},
		"nothing to play": {Model: lateral()},
		"is nil":          {Model: lateral(), Sittings: []*replay.Sitting{nil}},
		"no log":          {Model: lateral(), Sittings: good.Sittings, Resume: true},
		"cannot be":       {Model: lateral(), Sittings: good.Sittings},
		"takes 2":         {Model: narrow, Sittings: good.Sittings, Settings: Defaults()},
	} {
		if _, err := New(c); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want %q", err, want)
		}
	}
}

func TestCheckRefusesWhatARunWouldNotUnderstand(t *testing.T) {
	for _, change := range []func(*Settings){
		func(s *Settings) { s.Order = "Blocks" },
		func(s *Settings) { s.Method = "RCT" },
		func(s *Settings) { s.Majority = " left_hand" },
	} {
		s := Defaults()
		if change(&s); s.Check(lateral().Classes) == nil {
			t.Errorf("%+v passed", s)
		}
	}
}

func TestWhatIfSaysWhenItCannotRead(t *testing.T) {
	c := simulated(t, 12)
	c.Watched, c.Hold = true, true
	e, _ := New(c)
	e.streams[0].cut = func(int) (observation, error) { return observation{}, errors.New("the disk is gone") }
	e.Send(Pause{})
	e.Send(Explore{"buffer"})
	ctx, stop := context.WithTimeout(t.Context(), time.Minute)
	failure := ""
	_ = e.Run(ctx, func(event Event) {
		if g, ok := event.(Grid); ok && g.Failure != "" {
			failure = g.Failure
			stop()
		}
	})
	if stop(); !strings.Contains(failure, "the disk is gone") {
		t.Errorf("failure %q", failure)
	}
}

func TestAThinnedOrReorderedTrialTakesTheRestThatFollowedTheOnePlayedBefore(t *testing.T) {
	c := simulated(t, 30)
	c.Settings.Method, c.Settings.Ratio, c.Settings.Majority = adapt.Anchored, 0.3, "left_hand"
	sitting := c.Sittings[0]
	feature := func(x *mat.Dense) (f *mat.SymDense) {
		if x != nil {
			f, _ = c.Model.Feature(x)
		}
		return f
	}
	for _, c.Settings.Order = range []string{replay.Recorded, replay.Shuffled, replay.Blocks} {
		list := replay.NewPlaylist(sitting.Labels(), 2, sitting.Rejected, c.Settings.Order, 0, 0)
		var want []adapt.Trial
		rest := 0
		for _, cue := range list.Order() {
			if !list.Keeps(cue, 0.3, 0) {
				continue
			}
			if own, _ := sitting.Trial(cue); own.Rejected == "" {
				trial := adapt.Trial{Feature: feature(own.Signal)}
				if rest < len(sitting.Cues()) && !sitting.Rejected(rest) {
					next, _ := sitting.Trial(rest)
					trial.Rest = feature(next.Rest)
				}
				want = append(want, trial)
			}
			rest = cue + 1
		}
		got := only[Trial](play(t, c, nil))
		sameAsAdapter(t, c, got, want, adapt.Hindsight{})

		stream, _ := Prepare(t.Context(), c.Model, sitting)
		out, err := stream.Play(t.Context(), c.Settings)
		if err != nil || !slices.EqualFunc(out.Predictions, got, func(class int, trial Trial) bool { return c.Model.Classes[class] == trial.Prediction }) {
			t.Errorf("%s: the study decides otherwise: %v", c.Settings.Order, err)
		}
	}
}
