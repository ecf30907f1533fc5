package engine

import (
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ospdim/ospdim/adapt"
	"github.com/ospdim/ospdim/replay"
)

func withFeedback(c Config) Config {
	c.Feedback = true
	return c
}

// asLive returns the run of c's first sitting, sent as a stream.
func asLive(t *testing.T, c Config) Config {
	s := c.Sittings[0]
	rate, chunks, err := s.Raw()
	if err != nil {
		t.Fatal(err)
	}
	cutter, err := replay.NewCutter(s.Spec(), s.Channels(), rate, "uV", replay.Options{Feedback: c.Feedback})
	if err != nil {
		t.Fatal(err)
	}
	var items []replay.Item
	for chunk, err := range chunks {
		if err != nil {
			t.Fatal(err)
		}
		for _, m := range chunk.Markers {
			items = append(items, cutter.Marker(m.Onset, m.Class)...)
		}
		items = append(items, cutter.Push(chunk.Samples...)...)
	}
	items = append(items, cutter.Flush()...)
	live := make(chan replay.Item, len(items))
	for _, item := range items {
		live <- item
	}
	close(live)
	c.Sittings, c.Live, c.Preprocessing, c.Input.Channels = nil, live, s.Spec().Preprocessing, s.Channels()
	return c
}

func TestFeedbackChangesNoTrial(t *testing.T) {
	c := simulated(t, 14, 6)
	c.Settings.Ratio = 0.5
	c.Schedule = []Change{
		{Index: 2, Name: "method", Value: adapt.Anchored}, {Index: 3, Name: BiasReset}, {Index: 4, Name: "method", Value: adapt.SPDIM},
		{Index: 5, Name: "ratio", Value: 1.0}, {Index: 7, Name: "method", Value: adapt.None}, {Index: 9, Name: "method", Value: adapt.OSPDIM},
	}
	off, on := play(t, c, nil), play(t, withFeedback(c), nil)
	if !reflect.DeepEqual(only[Trial](on), only[Trial](off)) || !reflect.DeepEqual(only[Summary](on), only[Summary](off)) || only[Feedback](off) != nil {
		t.Error("the trials differ with feedback")
	}
	var methods []string
	for _, f := range only[Feedback](on) {
		methods = append(methods, f.Method)
	}
	if want := []string{"ospdim", "anchored", "ospdim", "none", "ospdim"}; !slices.Equal(slices.Compact(methods), want) {
		t.Errorf("feedback came from %v, want %v: spdim looks ahead", slices.Compact(methods), want)
	}
	live := simulated(t, 8)
	if !reflect.DeepEqual(only[Trial](play(t, asLive(t, withFeedback(live)), nil)), only[Trial](play(t, asLive(t, live), nil))) {
		t.Error("a live run's trials differ with feedback")
	}
}

func TestFeedbackIsTheSameLiveAndInAReplayAtAnySpeed(t *testing.T) {
	c := withFeedback(simulated(t, 10))
	c.Watched = true
	events := play(t, c, nil)
	want, scores := only[Feedback](events), only[FeedbackAccuracy](events)
	for i, f := range want {
		if f.Time != 2+float64(i)/FeedbackRate || !near(floats.Sum(f.Probabilities), 1) {
			t.Fatalf("event %d is %+v", i, f)
		}
	}
	paced := c
	paced.Speed, paced.Clock = 1, &tardyClock{}
	for name, c := range map[string]Config{"live": asLive(t, c), "paced": paced} {
		events := play(t, c, nil)
		if got := only[Feedback](events); len(want) < 500 || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: %d events differ from the replay's %d", name, len(got), len(want))
		}
		if got := only[FeedbackAccuracy](events); len(scores) < 8 || !reflect.DeepEqual(got, scores) {
			t.Errorf("%s: the accuracy differs", name)
		}
	}
}

func TestPacedFeedbackComesWhenItIsDue(t *testing.T) {
	c, clock := withFeedback(simulated(t, 3)), &tardyClock{}
	c.Speed, c.Clock = 1, clock
	began, n := clock.Now(), 0
	play(t, c, func(_ *Engine, event Event) {
		if f, ok := event.(Feedback); ok {
			if n++; max(clock.Now().Sub(began).Seconds()-f.Time, 2*(f.Time-clock.Now().Sub(began).Seconds())) > 2*tardiness.Seconds() {
				t.Errorf("the feedback for %g s came after %v", f.Time, clock.Now().Sub(began))
			}
		}
	})
	if n == 0 {
		t.Error("none came")
	}
}

func TestFeedbackUsesTheStateAfterTheLatestTrial(t *testing.T) {
	c := withFeedback(simulated(t, 6))
	s, cue := c.Sittings[0], 0
	a, _ := adapt.New(adapt.OSPDIM, c.Model, c.Settings.adaptation(), adapt.Hindsight{})
	source, _ := adapt.New(adapt.None, c.Model, c.Settings.adaptation(), adapt.Hindsight{})
	current := source
	for _, event := range play(t, c, nil) {
		switch e := event.(type) {
		case Trial:
			trial, _ := s.Trial(cue)
			_, _ = a.Step(observe(c.Model, trial).Trial)
			cue, current = cue+1, a
		case Rejected:
			cue++
		case Feedback:
			w, _ := s.FeedbackWindow(0, e.Time)
			feature, _ := c.Model.Feature(w.Signal)
			if want, _ := adapt.Peek(current, feature); !slices.Equal(e.Probabilities, want) {
				t.Fatalf("at %g s: %v, want %v", e.Time, e.Probabilities, want)
			}
		}
	}
}

func TestFeedbackAccuracyRisesAfterTheCueAndSurvivesARewind(t *testing.T) {
	c := withFeedback(simulated(t, 36))
	c.Watched, c.Hold = true, true
	events := play(t, c, after(nil))
	scores := only[FeedbackAccuracy](events)
	last := scores[len(scores)-1]
	if len(last.Accuracy) != 29 || last.Trials != len(only[Trial](events)) || last.Accuracy[0].Value > 0.68 || last.Accuracy[24].Value < 0.72 {
		t.Errorf("%d steps of %d trials: %+v at the cue, and %+v after 3 s", len(last.Accuracy), last.Trials, last.Accuracy[0], last.Accuracy[24])
	}
	again := only[FeedbackAccuracy](play(t, c, after(map[int][]Command{20: {Rewind{To: 17}, Pause{}}})))
	if len(again) <= len(scores) || !reflect.DeepEqual(again[len(again)-1], last) {
		t.Error("a rewind changed the accuracy")
	}
}

func TestFeedbackNeedsASignal(t *testing.T) {
	c := withFeedback(Config{Model: lateral(), Settings: Defaults(), Past: &Record{Start: Start{Input: Input{Live: true}, Settings: Defaults()}}})
	c.Past.Start.Model = Decoder{Classes: c.Model.Classes, Dim: 3}
	if _, err := New(c); err == nil {
		t.Error("a live run's log gave feedback")
	}
}

func TestFeedbackPushesNoTrialOutOfAMailbox(t *testing.T) {
	m := NewMailbox()
	for i := range trialBacklog {
		for range 50 {
			m.Put(Feedback{Time: float64(i)})
		}
		m.Put(SignalCheck{})
		m.Put(Trial{Index: i})
	}
	events := m.Take(t.Context())
	if n := len(only[Feedback](events)); len(only[Trial](events)) != trialBacklog || n < feedbackBacklog || n > 2*feedbackBacklog || len(only[SignalCheck](events)) > signalBacklog {
		t.Errorf("%d trials and %d feedback events of %d", len(only[Trial](events)), n, len(events))
	}
}
