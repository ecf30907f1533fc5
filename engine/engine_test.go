package engine

import (
	"cmp"
	"context"
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/ospdim/ospdim/adapt"
	"github.com/ospdim/ospdim/assets"
	"github.com/ospdim/ospdim/model"
	"github.com/ospdim/ospdim/replay"
	"github.com/ospdim/ospdim/replay/sim"
)

func TestDashboardHeadlessRunAndStudyAgree(t *testing.T) {
	base := simulated(t, 40)
	stream, err := Prepare(t.Context(), base.Model, base.Sittings[0])
	if err != nil {
		t.Fatal(err)
	}
	for i, m := range adapt.Methods() {
		if m.Name == model.Conformer {
			continue
		}
		t.Run(m.Name, func(t *testing.T) {
			c := base
			c.Settings.Method, c.Settings.Ratio, c.Settings.Seed = m.Name, 0.3, i
			c.Settings.Order = []string{replay.Recorded, replay.Shuffled, replay.Blocks}[i%3]
			events := play(t, c, nil)
			headless, summary := only[Trial](events), events[len(events)-1].(Summary)

			c.Watched, c.Hold, c.Speed, c.Clock, c.LeadIn = true, true, 16, &tardyClock{}, 5
			sameDecisions(t, only[Trial](play(t, c, after(nil))), headless)

			study, err := stream.Play(t.Context(), c.Settings)
			if err != nil || len(study.Predictions) != len(headless) {
				t.Fatal(len(study.Predictions), err)
			}
			for i, trial := range headless {
				if c.Model.Classes[study.Predictions[i]] != trial.Prediction {
					t.Fatalf("trial %d differs in the study", i)
				}
			}
			if study.BalancedAccuracy() != *summary.BalancedAccuracy[m.Name] || study.Rejected != summary.Rejected || study.Rejected == 0 {
				t.Errorf("study %v with %d rejected; summary %+v", study.BalancedAccuracy(), study.Rejected, summary)
			}
		})
	}
}

func TestNoLabelAndNoLaterTrialChangesAPrediction(t *testing.T) {
	for _, m := range adapt.Methods() {
		if !m.Causal || m.Name == model.Conformer {
			continue
		}
		c := simulated(t, 24)
		c.Settings.Method = m.Name
		want := only[Trial](play(t, c, nil))

		e, _ := New(c)
		cut := e.streams[0].cut
		e.streams[0].cut = func(cue int) (observation, error) {
			if cue >= 16 {
				cue -= 16
			}
			o, err := cut(cue)
			o.label = cue % 2
			return o, err
		}
		var got []Event
		if err := e.Run(t.Context(), func(event Event) { got = append(got, event) }); err != nil {
			t.Fatal(err)
		}
		n := slices.IndexFunc(want, func(trial Trial) bool { return trial.Time > c.Sittings[0].Cues()[16].Onset })
		sameDecisions(t, only[Trial](got)[:n], want[:n])
		if slices.Equal(only[Trial](got)[n].Probabilities, want[n].Probabilities) {
			t.Errorf("%s: the later trials were not changed", m.Name)
		}
	}
}

func TestPacingDoesNotDriftAndTheSignalIsWhole(t *testing.T) {
	c, clock := simulated(t, 30), &tardyClock{}
	c.Settings.Ratio, c.Watched, c.Speed, c.Clock = 0.2, true, 2, clock
	events := play(t, c, func(_ *Engine, event Event) {
		if trial, ok := event.(Trial); ok {
			if late := clock.Now().Sub(time.Time{}).Seconds() - trial.Time/2; late < -1e-6 || late > 1.01*tardiness.Seconds() {
				t.Errorf("trial %d is %.3f s late", trial.Index, late)
			}
		}
	})
	statuses := only[Status](events)
	first, last := statuses[0], statuses[len(statuses)-1]
	if !last.Ended || first.Planned != len(only[Trial](events)) || !near(first.Duration, last.Time) {
		t.Errorf("forecast %+v, end %+v", first, last)
	}
	shown := 0.0
	for _, s := range only[Signal](events) {
		if math.Abs(s.Time-shown) > 1.01/s.Rate {
			t.Fatalf("signal at %.3f s follows %.3f s", s.Time, shown)
		}
		shown = s.Time + float64(len(s.Samples[0]))/s.Rate
	}
	if math.Abs(shown-last.Time) > 0.05 || len(only[Splice](events)) == 0 {
		t.Errorf("signal ends at %.2f of %.2f s, with %d splices", shown, last.Time, len(only[Splice](events)))
	}
}

func TestEachSittingIsItsOwnStream(t *testing.T) {
	c := simulated(t, 10, 12)
	events := play(t, c, nil)
	c.Sittings = c.Sittings[1:]
	second := only[Trial](events)[only[Sitting](events)[1].Index:]
	for i := range second {
		second[i].Index = i
	}
	sameDecisions(t, second, only[Trial](play(t, c, nil)))
}

func TestAKeyTakesEffectOnTheNextTrial(t *testing.T) {
	c := simulated(t, 16)
	plain := only[Trial](play(t, c, nil))
	events := play(t, c, after(map[int][]Command{
		5: {Nudge{"lr", 1}, Set{"steps", "2"}, Set{"buffer", "0"}, Set{"seed", "4"}},
		9: {Set{"steps", "0"}, ResetBias{}},
	}))
	got := only[Trial](events)
	sameDecisions(t, got[:6], plain[:6])
	if len(got[6].Loss) != 2 || got[9].BiasDistance == 0 || got[10].BiasDistance > 1e-12 {
		t.Errorf("%d steps; the bias is %v from I, then %v", len(got[6].Loss), got[9].BiasDistance, got[10].BiasDistance)
	}
	if first := only[Changed](events)[0]; first.Change != (Change{6, "lr", 0.05}) {
		t.Errorf("first change: %+v", first)
	}
	if refused := only[Refused](events); len(refused) != 2 || !strings.Contains(refused[0].Reason, "1 to 512") {
		t.Errorf("refused: %v", refused)
	}
}

func TestTheSummarysScheduleRepeatsAnyKeypresses(t *testing.T) {
	for _, method := range []string{"ospdim", "spdim"} {
		c := simulated(t, 60)
		c.Settings.Method, c.Watched = method, true
		cues := 0
		steered := play(t, c, func(e *Engine, event Event) {
			if _, ok := event.(Cue); ok { // in the middle of a trial, when its cue has been picked
				for _, command := range map[int][]Command{
					4: {Set{"ratio", "0.1"}}, 9: {Nudge{"majority", -1}, ResetBias{}}, 14: {Set{"ratio", "0.7"}, Nudge{"buffer", -1}},
				}[cues] {
					e.Send(command)
				}
				cues++
			}
		})
		if c.Schedule = steered[len(steered)-1].(Summary).Schedule; len(c.Schedule) != 5 {
			t.Fatalf("schedule: %v", c.Schedule)
		}
		sameDecisions(t, only[Trial](play(t, c, nil)), only[Trial](steered))
	}
}

func TestRewindRestoresTheExactState(t *testing.T) {
	c := simulated(t, 20, 130) // long enough for the checkpoints to be thinned
	c.Schedule, c.Watched = []Change{{10, "temperature", 1.0}, {30, "ratio", 0.9}}, true
	whole := play(t, c, nil)
	c.Hold = true
	events := play(t, c, after(map[int][]Command{
		3: {Restart{}}, 25: {Rewind{7}, Pause{}}, 40: {Back{1}, Back{1}, Pause{}}, 115: {Rewind{29}, Rewind{999}, Pause{}},
	}))
	if n := len(only[Rewound](events)); n != 5 || len(only[Refused](events)) != 1 {
		t.Fatalf("%d rewinds", n)
	}
	if !reflect.DeepEqual(standing(events), only[Trial](whole)) || !reflect.DeepEqual(events[len(events)-1], whole[len(whole)-1]) {
		t.Error("the rewound run differs from the unbroken one")
	}
}

func TestAKeysValueSurvivesARewind(t *testing.T) {
	c := simulated(t, 20)
	c.Watched, c.Hold = true, true
	events := play(t, c, after(map[int][]Command{9: {Set{"lr", "0.1"}, ResetBias{}}, 12: {Rewind{5}, Pause{}}}))
	c.Hold, c.Schedule = false, []Change{{5, "lr", 0.1}}
	sameDecisions(t, standing(events), only[Trial](play(t, c, nil)))
}

func TestNextDecidesOneTrialWhilePaused(t *testing.T) {
	c := simulated(t, 12)
	c.Watched, c.Speed, c.Clock = true, 1, &tardyClock{}
	e, _ := New(c)
	e.Send(Pause{})
	e.Send(Next{})
	e.Send(Next{})
	ctx, stop := context.WithCancel(t.Context())
	err := e.Run(ctx, func(event Event) {
		if trial, ok := event.(Trial); ok && trial.Index == 1 {
			time.AfterFunc(20*time.Millisecond, stop) // a run that is not paused would go on meanwhile
		}
	})
	if err != nil || e.decided != 2 || !c.Clock.Now().IsZero() {
		t.Errorf("%d trials by %v: %v", e.decided, c.Clock.Now(), err)
	}
}

func TestWhatIfCellsAreWhatThoseSettingsGive(t *testing.T) {
	c := simulated(t, 30)
	c.Settings.Ratio, c.Watched, c.Hold = 0.5, true, true
	done := 0
	events := play(t, c, func(e *Engine, event Event) {
		switch event := event.(type) {
		case Start:
			e.Send(Explore{"buffer"})
		case Cell:
			if event.Seeds == whatIfSeeds {
				if done++; done == 30 {
					e.Send(Detach{})
				}
			}
		}
	})
	grids := only[Grid](events)
	g := grids[0]
	if len(grids) != 1 || g.LRs[g.Row] != 0.02 || g.Columns[g.Column] != 8 {
		t.Fatalf("grids: %+v", grids)
	}
	c.Settings.LR, c.Settings.Buffer, c.Hold = g.LRs[5], int(g.Columns[0]), false
	direct := play(t, c, nil)
	want, last := direct[len(direct)-1].(Summary), only[Trial](direct)
	cells := slices.DeleteFunc(only[Cell](events), func(c Cell) bool { return c.Row != 5 || c.Column != 0 })
	if got := cells[0]; got.Mean != *want.BalancedAccuracy["ospdim"] || got.RCT != *want.BalancedAccuracy["rct"] ||
		got.Curve[len(last)-1] != last[len(last)-1].Methods["ospdim"].Rolling.Value {
		t.Errorf("cell %+v", got)
	}
	if cells[len(cells)-1].SD == 0 {
		t.Error("no spread across seeds")
	}
}

func TestSettingsThatARunCannotTake(t *testing.T) {
	for want, change := range map[string]func(*Config){
		"give a number from 0 to 1":  func(c *Config) { c.Settings.LR = math.NaN() },
		"did you mean left_hand":     func(c *Config) { c.Settings.Majority = "left" },
		"conformer":                  func(c *Config) { c.Schedule = []Change{{4, "method", "conformer"}} },
		"seed is fixed":              func(c *Config) { c.Schedule = []Change{{4, "seed", 2.0}} },
		"method oracle looks ahead,": func(c *Config) { c.Settings.Method, c.Sittings, c.Live = "oracle", nil, make(chan replay.Item) },
	} {
		c := simulated(t, 4)
		change(&c)
		if _, err := New(c); !errors.As(err, new(SettingError)) || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want %q", err, want)
		}
	}
}

func TestTroubleIsNamed(t *testing.T) {
	for want, change := range map[string]func(*Config){
		"collapsed": func(c *Config) { c.Model.HeadBias[0] = 1e3 },
		"at its floor": func(c *Config) {
			c.Model, _ = assets.Named("eegmmidb-22")
			c.Sittings[0], _ = c.Model.Cut(simulatedInput(t, 0, 12), c.Model.Spec().Preprocessing)
			c.Settings.BiasFloor = 0.99
		},
		"running away": func(c *Config) { c.Settings.LR, c.Settings.Temperature = 1, 30 },
		"--reject": func(c *Config) {
			in, _ := replay.Simulate("simulated", sim.NewPerson(1, 2, 30), replay.Options{})
			spec := c.Model.Spec()
			spec.Reject = 1
			c.Sittings[0], _ = in.Cut(spec)
		},
		"nothing wrong": func(c *Config) { c.Settings.LR = 0 },
	} {
		c := simulated(t, 30)
		c.Watched = true
		change(&c)
		trouble := ""
		for _, s := range only[Status](play(t, c, nil)) {
			trouble += strings.Join(s.Trouble, ";")
		}
		if !strings.Contains(cmp.Or(trouble, "nothing wrong"), want) {
			t.Errorf("trouble %q, want %q", trouble, want)
		}
	}
}

func TestRollingAccuracyKeepsTheMinority(t *testing.T) {
	var s tally
	for range 5 {
		s = s.add(0, 0)
	}
	if s.rolling(2) != nil || s.overall(1).Value != 1 {
		t.Fatal("one class gave a rolling accuracy")
	}
	s = s.add(1, 0).add(1, 1).add(-1, 0)
	for i := range 100 {
		s = s.add(0, min(1, max(0, i-94))) // the last five are wrong
	}
	rolling, overall := s.rolling(2), s.overall(2)
	if !near(rolling.Value, (15./20+0.5)/2) || !near(overall.Value, (100./105+0.5)/2) {
		t.Errorf("rolling %v, overall %v", rolling, overall)
	}
	// (16/22 + 2/4)/2 ∓ 1.96 √(16·6/22³ + 1/16)/2
	if !near(rolling.Low, 0.351561) || !near(rolling.High, 0.875712) {
		t.Errorf("interval %v", rolling)
	}
}

func TestASlowReaderLosesOnlySignal(t *testing.T) {
	m := NewMailbox()
	for i := range 1000 {
		for j := range 50 {
			m.Put(Signal{Time: float64(50*i + j)})
		}
		m.Put(Trial{Index: i})
		m.Put(Status{Planned: i})
	}
	events := m.Take(t.Context())
	signals := only[Signal](events)
	if len(only[Trial](events)) != 1000 || len(signals) > 2000 || signals[len(signals)-1].Time != 49999 || events[len(events)-1].(Status).Planned != 999 {
		t.Errorf("%d trials and %d signals", len(only[Trial](events)), len(signals))
	}
}
