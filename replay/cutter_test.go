package replay

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/replay/internal/raw"
)

// stream pushes f in chunks of random size, with its markers early or late by lag.
func stream(t *testing.T, f *fake, c *Cutter, lag float64) (trials []Trial, warnings string) {
	random := rand.New(rand.NewPCG(3, 4))
	rate, events, gaps := f.Channels[0].Rate, f.Events, f.Gaps
	var items []Item
	var chunk [][]float64
	push := func() { items, chunk = append(items, c.Push(chunk...)...), nil }
	for i := range f.rows[0] {
		if len(gaps) > 0 && i == int(math.Round(gaps[0].At*rate)) {
			push()
			items, gaps = append(items, c.Gap("lost")...), gaps[1:]
		}
		if len(events) > 0 && float64(i)/rate >= events[0].Onset+lag {
			items, events = append(items, c.Span(events[0].Onset, events[0].Duration, events[0].Label)...), events[1:]
		}
		if chunk = append(chunk, []float64{f.rows[0][i], f.rows[1][i], f.rows[2][i]}); random.IntN(80) == 0 {
			push()
		}
	}
	push()
	for _, e := range events {
		items = append(items, c.Marker(e.Onset, e.Label)...)
	}
	shown := 0.0
	for _, item := range append(items, c.Flush()...) {
		switch warnings += item.Warning; {
		case item.Trial != nil:
			trials = append(trials, *item.Trial)
		case item.Signal != nil && item.Time != shown:
			t.Fatalf("the signal jumps from %g to %g s", shown, item.Time)
		case item.Signal != nil:
			shown += float64(item.Signal.RawMatrix().Cols) / 256
		}
	}
	if len(c.past.rows[0]) > int(60*rate) {
		t.Errorf("%d samples are held", len(c.past.rows[0]))
	}
	return trials, warnings
}

func TestALiveStreamGivesTheFilesTrialsToTheBit(t *testing.T) {
	for _, c := range []struct {
		rate, lag float64
		slide     bool
	}{{160, 0, false}, {256, -1, false}, {500.03, 9, false}, {250, 0, true}} {
		f := noise(c.rate, 96, strip...)
		f.rows[1][int(15*c.rate)], f.rows[0][int(24*c.rate)] = math.NaN(), 5000
		for _, at := range []float64{32, 45, 57.52, 70.2} {
			f.Gaps = append(f.Gaps, raw.Gap{At: math.Round(at*c.rate) / c.rate})
		}
		cutter := must(NewCutter(handSpec(), strip, c.rate, "microvolts", Options{}))(t)
		if c.slide {
			f.Events = nil
			cutter.Slide(3)
		}
		trials, _ := stream(t, f, cutter, c.lag)
		s := f.sitting(t)
		if len(trials) != len(s.Cues()) {
			t.Fatalf("%+v: %d trials, want %d", c, len(trials), len(s.Cues()))
		}
		for i, got := range trials {
			if want := must(s.Trial(i))(t); !reflect.DeepEqual(got, want) {
				t.Errorf("%+v: trial %d differs (rejected for %q, and in the file for %q)", c, i, got.Rejected, want.Rejected)
			}
		}
	}
}

func TestACutterWarnsOfVoltsAndStrangeMarkers(t *testing.T) {
	f := noise(250, 30, strip...).labelled("go", "left")
	for _, row := range f.rows {
		for i := range row {
			row[i] /= 1e6
		}
	}
	trials, warnings := stream(t, f, must(NewCutter(handSpec(), strip, 250, "", Options{}))(t), 0)
	if len(trials) != 1 || trials[0].Signal.Norm(2) < 100 || !strings.Contains(warnings, "volts") || strings.Count(warnings, `"go"`) != 1 {
		t.Errorf("%d trials, and the warnings %q", len(trials), warnings)
	}
}

func TestRawChunksGiveTheSittingsTrials(t *testing.T) {
	first := noise(160, 28, strip...).labelled("769", "783", "770")
	first.Gaps = []raw.Gap{{At: 12}}
	in := must(newInput(Group{}, Options{}, &file{Recording: &first.Recording}, &file{Recording: &noise(160, 20, strip...).Recording}))(t)
	s := must(in.Cut(handSpec()))(t)
	rate, chunks, err := s.Raw()
	must(0, err)(t)
	c := must(NewCutter(s.Spec(), s.Channels(), rate, "µV", Options{}))(t)
	var items []Item
	for chunk, err := range chunks {
		if must(chunk, err)(t).Gap {
			items = append(items, c.Gap("")...)
		}
		items = append(items, c.Push(chunk.Samples...)...)
		for _, m := range chunk.Markers {
			items = append(items, c.Marker(m.Onset, m.Class)...)
		}
	}
	items = slices.DeleteFunc(items, func(item Item) bool { return item.Trial == nil })
	if len(items) != 5 {
		t.Fatalf("%d trials, want 5", len(items))
	}
	for i, item := range items {
		if want := must(s.Trial(i))(t); item.Trial.Label != want.Label || !mat.EqualApprox(item.Trial.Signal, want.Signal, 1e-12) {
			t.Errorf("trial %d differs", i)
		}
	}
}
