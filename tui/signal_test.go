package tui

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/replay"
	"github.com/ospdim/ospdim/tui/internal/chart"
)

// check has C3, then E1 and so on. E2 hums and the last is railed.
func check(channels int) (c engine.SignalCheck) {
	for i := range channels {
		c.Channels = append(c.Channels, replay.ChannelCheck{
			Name: fmt.Sprint("E", i), Verdict: replay.VerdictOK, Amplitude: 12, Mains: 2.5, MainsHz: 60, Spectrum: bytes.Repeat([]byte{105}, 70),
		})
	}
	c.Channels[0].Name, c.Channels[channels-1].Verdict = "C3", replay.VerdictRailed
	c.Channels[2].Verdict, c.Channels[2].Mains, c.Channels[2].MainsHz = replay.VerdictMains, 212, 50
	return c
}

func TestTheSignalCheckHasARowForEveryChannelBeforeAnyTrial(t *testing.T) {
	s := start()
	s.Input.Channels = []string{"C3"}
	b := newBench(t, s, 0)
	b.keys("6 down tab")
	b.shows("waiting for two seconds")
	b.feed(engine.SignalCheck{Channels: []replay.ChannelCheck{{Name: "C3", Verdict: replay.VerdictChecking}}})
	b.shows("!no fault")
	b.feed(check(128))
	b.shows("▶ C3*", "E2 mains; E127 railed", "212 50", "of 128", "!E127 ok")
	b.keys("tab")
	b.shows("▶ E2 ", "E2: mains hum; check the ground", "E2  dB")
	for _, size := range [][2]int{{200, 55}, {120, 36}, {80, 24}, {50, 20}, {40, 12}} {
		b.resize(size[0], size[1])
		b.keys("tab")
		b.shows("▶ E127    railed")
		b.keys("down")
		b.shows("▶ C3*     ok")
		b.keys("tab")
	}
	b.glyphs = chart.ASCII
	b.shows("> E2 ", "!? E", "!dB ?")
}

func TestThePaneSaysWhyCovariancesHaveNoSignalCheck(t *testing.T) {
	s := start()
	s.Input.Kind = "covariances"
	b := newBench(t, s, 0)
	b.keys("6")
	b.shows("Covariances have no signal")
}

func TestTheBarLeansAndItsAccuracyFollowsARewind(t *testing.T) {
	b := newBench(t, start(), 6)
	b.shows("Decisions", "!Feedback")
	b.keys("7")
	b.shows("--feedback")
	b.keys("7")
	lean := func(left float64) (cells [2]int) {
		b.feed(engine.Feedback{Time: b.view.Stream.Now, Probabilities: []float64{left, 1 - left}, Method: "ospdim"})
		for row := range strings.Lines(b.refresh().Render(nil)) {
			if _, bar, ok := strings.Cut(row, "│ L "); ok && strings.Contains(bar, " R ") {
				l, r, _ := strings.Cut(bar, "│")
				return [2]int{strings.Count(l, "█"), strings.Count(r, "█")}
			}
		}
		t.Fatalf("no bar:\n%s", b.screen())
		return cells
	}
	if got := [3][2]int{lean(1), lean(0.5), lean(0.25)}; got != [3][2]int{{8, 0}, {0, 0}, {0, 4}} {
		t.Errorf("the bar fills %v", got)
	}
	for index, from := range []int{24, 12} {
		score := engine.FeedbackAccuracy{Index: 4 + index, Trials: 5 + index}
		for step := range 29 {
			a := engine.Accuracy{Value: 0.5, Low: 0.3, High: 0.7}
			if step >= from || step == 3 { // one lucky step is not enough
				a = engine.Accuracy{Value: 0.9, Low: 0.7, High: 1}
			}
			score.Accuracy = append(score.Accuracy, &a)
		}
		b.feed(score)
	}
	b.keys("7")
	b.shows("6 trials", "above chance from 1.5 s", "3.5 s")
	b.feed(engine.Rewound{Index: 5, Time: 20})
	b.shows("5 trials", "above chance from 3.0 s")
}

func TestEachOfFourClassesHasABar(t *testing.T) {
	s := start("left_hand", "right_hand", "feet", "tongue")
	s.Feedback = true
	b := newBench(t, s, 1)
	b.feed(engine.Feedback{Time: 4, Probabilities: []float64{0.1, 0.2, 0.3, 0.4}, Artefact: true})
	b.keys("7")
	b.shows("tongue", "0.40", "artefact")
	b.play(1) // the signal goes on, and the feedback does not
	b.shows("!0.40", "waiting for 2 s")
}
