package engine

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/ospdim/ospdim/adapt"
	"github.com/ospdim/ospdim/replay"
)

// repeated plays a log again.
func repeated(t *testing.T, c Config, log []byte) []Trial {
	t.Helper()
	past, err := ReadLog(file(t, log))
	if err != nil {
		t.Fatal(err)
	}
	events := play(t, Config{Model: c.Model, Sittings: c.Sittings, Past: past}, nil)
	return only[Trial](events)
}

// rejecting makes a run reject these cues of its first sitting.
func rejecting(e *Engine, cues ...int) {
	for _, cue := range cues {
		e.streams[0].kept[cue] = observation{label: e.streams[0].labels[cue], rejected: "spoilt"}
		e.streams[0].sound[cue] = false
	}
}

func TestARatioChangedDuringASittingsLastRejectedCueRepeats(t *testing.T) {
	for seed := range 4 { // so that the second sitting begins with either class, kept or not
		c := simulated(t, 6, 16)
		c.Settings.Seed = seed
		run := func(c Config, press bool) (events []Event) {
			e, _ := New(c)
			rejecting(e, 5)
			err := e.Run(t.Context(), func(event Event) {
				events = append(events, event)
				if _, ok := event.(Cue); ok && press && len(only[Cue](events)) == 6 {
					e.Send(Set{"ratio", "0.1"})
				}
			})
			if err != nil {
				t.Fatal(err)
			}
			return events
		}
		steered := run(c, true)
		c.Schedule = steered[len(steered)-1].(Summary).Schedule
		sameDecisions(t, only[Trial](run(c, false)), only[Trial](steered))
	}
}

// anyKeys presses random keys at random moments, up to a number of them.
func anyKeys(random *rand.Rand, presses int) func(*Engine, Event) {
	return func(e *Engine, event Event) {
		if status, ok := event.(Status); ok && status.Ended {
			e.Send(Detach{})
		}
		switch event.(type) {
		case Cue, Trial, Rejected, Sitting:
		default:
			return
		}
		for ; presses > 0 && random.IntN(3) == 0; presses-- {
			name := table[random.IntN(8)].Name
			by := 2*random.IntN(2) - 1
			keys := [][]Command{
				{Nudge{name, by}}, {Nudge{name, by}, Nudge{name, by}, Nudge{name, -by}, Nudge{name, -by}},
				{Set{"buffer", "1"}, Set{"buffer", "8"}}, {Set{"ratio", fmt.Sprint(float64(1+random.IntN(10)) / 10)}},
				{Nudge{"majority", by}}, {Set{"method", adapt.SPDIM}}, {ResetBias{}}, {Back{random.IntN(6)}, Pause{}},
			}
			for _, key := range keys[random.IntN(len(keys))] {
				e.Send(key)
			}
		}
	}
}

func TestAnyKeysRewindsAndKillsRepeatAndResumeExactly(t *testing.T) {
	base := simulated(t, 5, 4, 14)
	seeds := 18
	if testing.Short() {
		seeds = 3
	}
	for seed := range seeds {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			c, random := base, rand.New(rand.NewPCG(uint64(seed), 12))
			c.Settings.Seed, c.Settings.Order = seed, []string{replay.Recorded, replay.Shuffled, replay.Blocks}[seed%3]
			c.Watched, c.Hold, c.Schedule = true, true, []Change{{7, "ratio", 0.5}, {9, "lr", 0.05}}
			events := play(t, c, anyKeys(random, 12))
			text := encoded(t, events)
			sameDecisions(t, repeated(t, c, text), standing(events))

			for range 2 { // killed at any byte, then resumed and steered again
				first := bytes.IndexByte(text, '\n') + 1
				path := file(t, text[:first+random.IntN(len(text)-first)])
				before := standing(readAll(t, path))
				log, past, err := ReopenLog(path)
				if err != nil {
					t.Fatal(err)
				}
				c.Past, c.Resume = past, true
				keys, undone := anyKeys(random, 6), len(before)
				play(t, c, func(e *Engine, event Event) {
					if r, ok := event.(Rewound); ok {
						undone = min(undone, r.Index)
					}
					log.Write(event)
					keys(e, event)
				})
				if err := log.Close(); err != nil {
					t.Fatal(err)
				}
				events = readAll(t, path)
				text = encoded(t, events)
				if undone > 0 {
					sameDecisions(t, standing(events)[:undone], before[:undone])
				}
				sameDecisions(t, repeated(t, c, text), standing(events))
			}
		})
	}
}

func TestAResetHoldsSPDIMsBiasAtIUntilASettingChanges(t *testing.T) {
	c := simulated(t, 16)
	c.Settings.Method, c.Schedule = adapt.SPDIM, []Change{{4, BiasReset, nil}, {8, "lr", 0.01}}
	for _, trial := range only[Trial](play(t, c, nil)) {
		if atI := trial.BiasDistance < 1e-12; atI != (trial.Index >= 4 && trial.Index < 8) {
			t.Errorf("trial %d: the bias is %v from I", trial.Index, trial.BiasDistance)
		}
	}
}
