package engine

import (
	"context"
	"math"
	"slices"
	"sync"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/geometry"
	"github.com/ospdim/ospdim/model"
	"github.com/ospdim/ospdim/replay"
	"github.com/ospdim/ospdim/replay/sim"
)

// lateral is a tangent model that compares the power over the two hand areas.
func lateral() *model.Model {
	return &model.Model{
		Name: "lateral", Arch: model.Tangent, Classes: []string{"left_hand", "right_hand"}, Channels: []string{"C3", "Cz", "C4"},
		Preprocessing: model.Preprocessing(replay.DefaultPreprocessing()),
		HeadWeight:    mat.NewDense(2, 6, []float64{3, 0, 0, 0, 0, -3, -3, 0, 0, 0, 0, 3}),
		HeadBias:      []float64{0, 0}, Centre: geometry.Identity(3),
	}
}

func simulatedInput(t testing.TB, sitting, cues int) *replay.Input {
	t.Helper()
	in, err := replay.Simulate("simulated", sim.NewPerson(uint64(3+sitting), 2, cues), replay.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return in
}

// simulated returns a run of one sitting for each count of cues. Its threshold rejects a tenth of them.
func simulated(t testing.TB, cues ...int) Config {
	t.Helper()
	c := Config{Model: lateral(), Settings: Defaults()}
	c.Settings.LR, c.Settings.Buffer = 0.02, 8
	for i, n := range cues {
		in := simulatedInput(t, i, n)
		spec := replay.Spec{Channels: c.Model.Channels, Classes: c.Model.Classes, Preprocessing: replay.DefaultPreprocessing()}
		spec.Reject = 0
		s, _ := in.Cut(spec)
		var swings []float64
		for cue := range s.Cues() {
			trial, _ := s.Trial(cue)
			swing := 0.0
			for row := range spec.Channels {
				x := trial.Signal.RawRowView(row)
				swing = max(swing, slices.Max(x)-slices.Min(x))
			}
			swings = append(swings, swing)
		}
		slices.Sort(swings)
		spec.Reject = swings[len(swings)*9/10] - 1e-6
		s, err := in.Cut(spec)
		if err != nil {
			t.Fatal(err)
		}
		c.Sittings = append(c.Sittings, s)
	}
	return c
}

// play runs an engine to its end. steer, if given, sees each event and may answer it.
func play(t testing.TB, c Config, steer func(*Engine, Event)) (events []Event) {
	t.Helper()
	e, err := New(c)
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	err = e.Run(ctx, func(event Event) {
		if events = append(events, event); steer != nil {
			steer(e, event)
		}
	})
	if err != nil || ctx.Err() != nil {
		t.Fatal(err, ctx.Err())
	}
	return events
}

// after sends commands, once each, when the trial of that index has been decided.
func after(commands map[int][]Command) func(*Engine, Event) {
	return func(e *Engine, event Event) {
		switch event := event.(type) {
		case Trial:
			for _, c := range commands[event.Index] {
				e.Send(c)
			}
			delete(commands, event.Index)
		case Status:
			if event.Ended {
				e.Send(Detach{})
			}
		}
	}
}

func only[T Event](events []Event) (list []T) {
	for _, e := range events {
		if e, ok := e.(T); ok {
			list = append(list, e)
		}
	}
	return list
}

// standing returns the trials that no rewind undid.
func standing(events []Event) (trials []Trial) {
	for _, e := range events {
		switch e := e.(type) {
		case Trial:
			trials = append(trials, e)
		case Rewound:
			trials = trials[:e.Index]
		}
	}
	return trials
}

func sameDecisions(t *testing.T, got, want []Trial) {
	t.Helper()
	if len(got) != len(want) || len(want) == 0 {
		t.Fatalf("%d trials, want %d", len(got), len(want))
	}
	for i, w := range want {
		g := got[i]
		if g.Index != i || !slices.Equal(g.Probabilities, w.Probabilities) || !slices.Equal(g.Loss, w.Loss) {
			t.Fatalf("trial %d (index %d): %v, want %v", i, g.Index, g.Probabilities, w.Probabilities)
		}
	}
}

func near(a, b float64) bool { return math.Abs(a-b) < 1e-6 }

// tardyClock never sleeps, and wakes late every time.
type tardyClock struct {
	mu  sync.Mutex
	now time.Time
}

const tardiness = 7 * time.Millisecond

func (c *tardyClock) Now() time.Time {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.now
}

func (c *tardyClock) After(d time.Duration) <-chan time.Time {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.now = c.now.Add(d + tardiness)
	ready := make(chan time.Time, 1)
	ready <- c.now
	return ready
}
