package lsl

import (
	"context"
	"crypto/rand"
	"math"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/replay"
	"github.com/ospdim/ospdim/replay/sim"
)

func motorSpec() replay.Spec {
	return replay.Spec{Channels: []string{"C3", "C4"}, Classes: []string{"left_hand", "right_hand"}, Preprocessing: replay.DefaultPreprocessing()}
}

func listen(t *testing.T, scope Scope, o replay.Options) (context.Context, <-chan replay.Item) {
	t.Helper()
	ctx := testContext(t)
	source, err := Find(ctx, scope, o, time.Minute)
	if err != nil {
		t.Fatal(err)
	}
	items, err := source.Start(ctx, motorSpec(), 1)
	if err != nil {
		t.Fatal(err)
	}
	return ctx, items
}

func next(ctx context.Context, t *testing.T, items <-chan replay.Item, want func(replay.Item) bool) replay.Item {
	t.Helper()
	for {
		select {
		case item := <-items:
			if want(item) {
				return item
			}
		case <-ctx.Done():
			t.Fatal("the item never came")
		}
	}
}

func isTrial(i replay.Item) bool { return i.Trial != nil }

func TestARehearsalGivesTheFilesTrials(t *testing.T) {
	t.Parallel()
	scope := privateScope()
	in, err := replay.Simulate("simulated", sim.NewPerson(1, 2, 8), replay.Options{})
	if err != nil {
		t.Fatal(err)
	}
	sitting, _ := in.Cut(motorSpec())
	name := "test-" + rand.Text()
	rehearsal, err := scope.NewRehearsal(name, []*replay.Sitting{sitting})
	if err != nil {
		t.Fatal(err)
	}
	ctx, items := listen(t, scope, replay.Options{Stream: name})
	go func() {
		defer rehearsal.Close()
		_ = rehearsal.Play(ctx, replay.NewPacer(nil, 0), func(float64) {})
	}()
	for cue := range sitting.Cues() {
		want, _ := sitting.Trial(cue)
		got := next(ctx, t, items, isTrial).Trial
		if got.Label != want.Label || got.Rejected != want.Rejected || want.Signal != nil && !mat.Equal(got.Signal, want.Signal) {
			t.Fatalf("trial %d differs", cue)
		}
	}
}

// amplifier sends 10 Hz waves in volts on C3 and millivolts on C4, both of 20 µV.
func amplifier(t *testing.T, scope Scope, name string) *Outlet {
	return publishIn(t, scope, Info{Name: name, Type: "EEG", Rate: 256, Format: "float32", SourceID: name, Channels: []Channel{{"c3", "volts", ""}, {"EEG C4", "mV", ""}}})
}

func waves(o *Outlet, from, to float64) {
	for at := from; at < to; at += 1. / 256 {
		v := 20 * math.Sin(2*math.Pi*10*at)
		o.Push(Sample{Stamp: at, Values: []float64{v * 1e-6, v * 1e-3}})
	}
}

func TestNoTrialSpansAGapAndALostSenderIsFoundAgain(t *testing.T) {
	t.Parallel()
	scope := privateScope()
	name := "test-" + rand.Text()
	amp, cues := amplifier(t, scope, name), publishIn(t, scope, Info{Name: name + "-markers", Type: "Markers", Format: "int32", Channels: make([]Channel, 1)})
	ctx, items := listen(t, scope, replay.Options{Stream: name})
	cue := func(at, code float64) { cues.Push(Sample{Stamp: at, Values: []float64{code}}) }
	amp.AwaitConsumer(ctx)
	cue(101, 769)
	cue(106, 770)
	waves(amp, 100, 108)
	waves(amp, 109, 115)
	if trial := next(ctx, t, items, isTrial).Trial; trial.Label != 0 || math.Abs(mat.Max(trial.Signal.RowView(0))-20) > 1 || math.Abs(mat.Max(trial.Signal.RowView(1))-20) > 1 {
		t.Errorf("first trial: %+v", trial)
	}
	if trial := next(ctx, t, items, isTrial).Trial; trial.Label != 1 || trial.Rejected == "" {
		t.Errorf("the trial across the gap: %+v", trial)
	}

	amp.Close()
	next(ctx, t, items, func(i replay.Item) bool { return strings.Contains(i.Gap, "lost") })
	amp = amplifier(t, scope, name)
	amp.AwaitConsumer(ctx)
	waves(amp, 5, 12) // on a clock that has started again
	cue(6, 770)
	if item := next(ctx, t, items, isTrial); item.Trial.Rejected != "" || item.Time != 8+6+1+3.5 {
		t.Errorf("after the reconnection, at %v s: %+v", item.Time, item.Trial)
	}
}

func TestWindowsSlideUntilMarkersAppear(t *testing.T) {
	t.Parallel()
	scope := privateScope()
	name := "test-" + rand.Text()
	amp := amplifier(t, scope, name)
	ctx := testContext(t)
	items, err := (&Source{Signal: amp.info, scope: scope, options: replay.Options{Markers: name + "-markers"}}).Start(ctx, motorSpec(), 1)
	if err != nil {
		t.Fatal(err)
	}
	amp.AwaitConsumer(ctx)
	waves(amp, 0, 6)
	first, second := next(ctx, t, items, isTrial), next(ctx, t, items, isTrial)
	if first.Trial.Label != -1 || second.Time-first.Time != 1 {
		t.Errorf("windows at %v and %v s", first.Time, second.Time)
	}
	cues := publishIn(t, scope, Info{Name: name + "-markers", Type: "Markers", Format: "string", Channels: make([]Channel, 1)})
	cues.AwaitConsumer(ctx)
	cues.Push(Sample{Stamp: 5.5, Texts: []string{"Right Hand"}})
	next(ctx, t, items, func(i replay.Item) bool { return i.Cue != nil && i.Cue.Label == 1 })
	waves(amp, 6, 12)
	if item := next(ctx, t, items, isTrial); item.Time != 9 || item.Trial.Label != 1 {
		t.Errorf("after the cue, a trial at %v s: %+v", item.Time, item.Trial)
	}
}

func TestASenderThatReturnsWithOtherChannelsIsNotDecoded(t *testing.T) {
	t.Parallel()
	scope := privateScope()
	amp := amplifier(t, scope, "test-"+rand.Text())
	ctx, items := listen(t, scope, replay.Options{Stream: amp.info.Name, Markers: "none"})
	amp.AwaitConsumer(ctx)
	amp.Close()
	swapped := amp.info
	swapped.Channels = []Channel{swapped.Channels[1], swapped.Channels[0]}
	publishIn(t, scope, swapped)
	next(ctx, t, items, func(i replay.Item) bool { return strings.Contains(i.Warning, "came back with other channels") })
}
