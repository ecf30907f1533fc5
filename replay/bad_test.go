package replay

import (
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/ospdim/ospdim/replay/internal/raw"
)

func TestBadSpansAndRails(t *testing.T) {
	mark := func(onset, duration float64, label string) func(*fake) {
		return func(f *fake) { f.Events = append(f.Events, span(onset, duration, label)) }
	}
	hold := func(from, to int, v float64, limits [2]float64) func(*fake) {
		return func(f *fake) { fill(f.rows[2][from:to], v); f.Channels[2].Limits = limits }
	}
	stall := func(from, to int) func(*fake) {
		return func(f *fake) {
			for _, row := range f.rows {
				fill(row[from:to], row[from])
			}
		}
	}
	narrow, unknown := [2]float64{-90, 90}, [2]float64{}
	for name, c := range map[string]struct {
		spoil      func(*fake) // the trial from 14.5 to 17.5 s, at 250 Hz
		cause      Cause
		rest, live bool
	}{
		"a bad span":              {mark(17, 0.1, "BAD_muscle"), CauseBad, false, true},
		"a long one from before":  {mark(11, 4, "Comment/bad blink"), CauseBad, false, true},
		"a bad instant":           {mark(16, 0, "Bad"), CauseBad, false, true},
		"one that only touches":   {mark(17.5, 1, "BAD"), "", true, true},
		"one in the rest":         {mark(12, 1, "Bad Interval/UserDefined"), "", false, true},
		"a join":                  {mark(16, 0, "EDGE boundary"), CauseGap, false, false},
		"on the limit":            {hold(4000, 4004, 90, narrow), CauseRail, false, false},
		"touching the limit":      {hold(4000, 4001, 90, narrow), "", true, false},
		"on the limit at rest":    {hold(3200, 3204, -90, narrow), "", false, false},
		"a padded flat channel":   {hold(0, 5000, 0, [2]float64{0, 1}), "", true, false},
		"an unstated limit":       {hold(3000, 5000, 3276.7, unknown), CauseRail, false, true},
		"a narrow unstated limit": {hold(2500, 5000, -200, unknown), CauseRail, false, true},
		"a stall":                 {stall(4010, 4080), CauseMissing, false, true},
		"a brief stall":           {stall(4010, 4050), "", true, true},
		"a stall at rest":         {stall(3200, 3300), "", false, true},
		"a Cyton's limit": {func(f *fake) {
			floats.AddConst(-187_460, f.rows[2])
			fill(f.rows[2][4000:4005], -187_500.02)
		}, CauseRail, false, true},
	} {
		f := noise(250, 20, strip...)
		c.spoil(f)
		f.SortEvents()
		f.NoteBad()
		s := f.sitting(t)
		got := must(s.Trial(1))(t)
		if got.Cause != c.cause || (got.Rest != nil) != c.rest || (got.Channel == "C4") != (c.cause == CauseRail) || s.Rejected(0) {
			t.Errorf("%s: rejected for %q (%s), rest %v", name, got.Cause, got.Rejected, got.Rest != nil)
		}
		if live, _ := stream(t, f, must(NewCutter(handSpec(), strip, 250, "uV", Options{}))(t), 0); c.live && !reflect.DeepEqual(live[1], got) {
			t.Errorf("%s: live is rejected for %q", name, live[1].Rejected)
		}
	}
}

func TestACueOfTwoClassesIsNotDecided(t *testing.T) {
	f := noise(128, 36, strip...)
	f.Events = slices.Concat(f.Events, []raw.Event{span(14.02, 0, "left_hand"), span(21.99, 0, "783")})
	f.SortEvents()
	s := f.sitting(t)
	wantWarning(t, s, "14 s (right_hand and left_hand)")
	if got := s.Labels(); !slices.Equal(got, []int{0, 0, 1}) {
		t.Errorf("the labels are %v", got)
	}
	live, warnings := stream(t, f, must(NewCutter(handSpec(), strip, 128, "uV", Options{}))(t), 0)
	if len(live) != 4 || live[1].Cause != CauseConflict || !strings.Contains(warnings, "both") || !reflect.DeepEqual(live[2], must(s.Trial(1))(t)) {
		t.Errorf("live gives %d trials, and warns %q", len(live), warnings)
	}
}

func TestAWindowMayStartAndEndWithItsSegment(t *testing.T) {
	for _, rate := range []float64{160, 250, 500} {
		f := noise(rate, 40, strip...)
		f.Events = nil
		for first := 101.0; first < 30*rate; first += 3*rate + 1 {
			rounded := math.Floor(first/rate*1e4) / 1e4
			f.Gaps, f.Events = append(f.Gaps, raw.Gap{At: first / rate}), append(f.Events, span(rounded, 0, "left"))
		}
		spec := handSpec()
		spec.From, spec.To = 0, 3
		s := must(f.cut(Options{}, spec))(t)
		for i := range f.Events {
			if why := must(s.Trial(i))(t).Rejected; why != "" {
				t.Errorf("%g Hz, trial %d: %s", rate, i, why)
			}
		}
	}
}
