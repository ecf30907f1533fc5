package tui

import (
	"flag"
	"math"
	"slices"
	"strings"
	"testing"
	"unicode"

	"charm.land/lipgloss/v2"
	"pgregory.net/rapid"

	"github.com/ospdim/ospdim/adapt"
	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/replay"
	"github.com/ospdim/ospdim/tui/internal/chart"
)

func grid() []engine.Event {
	return []engine.Event{
		engine.Grid{Plane: plane(), Seeds: 4},
		engine.Cell{Row: 1, Column: 1, Seeds: 4, Mean: 0.71, SD: 0.02, RCT: 0.66, Curve: []float64{math.NaN(), 0.5, 0.7}},
		engine.Cell{Row: 2, Column: 0, Seeds: 2, Mean: 0.55, SD: 0.09, RCT: 0.66, Curve: []float64{math.NaN(), 0.5, 0.52, 0.9}},
	}
}

func TestUsualSizesShowEverythingUnclipped(t *testing.T) {
	s := start()
	s.Compared, s.Input.Simulated = []string{"ospdim", "rct", "anchored"}, true
	for _, size := range [][2]int{{80, 24}, {120, 36}, {200, 55}} {
		b := newBench(t, s, 25)
		last := trial(s, 25)
		last.Share = []float64{0.83, 0.17}
		b.feed(last)
		b.resize(size[0], size[1])
		b.shows("1 Stream", "2 IM loss", "3 Bias eigenvalues", "4 Balanced accuracy", "5 Buffer", "simulated", "trial 26",
			"lr 0.005", "buffer 32", "ratio 1", "C3", "C4", "µV", "total", "CEM", "MEM", "floor −ln 2", "rct", "anchored",
			".85 o", ".75 r", ".65 a", ".75–.95", "before", "after", "L 83% R 17%", "l/L lr", "b/B buffer", "r/R ratio", "? help", "q quit", "!…")
		for _, keys := range []string{"1", "2", "3", "4", "5", "5 left", "esc e", "esc ?", "esc w"} {
			b.keys(keys)
			b.feed(grid()...)
			b.shows("simulated", "!…")
		}
	}
}

func TestTheClockRunsBetweenTrials(t *testing.T) {
	b := newBench(t, start(), 1)
	b.feed(engine.Status{Time: 4, Duration: 60}, engine.Signal{Time: 4, Rate: 1, Samples: [][]float32{{1, 2, 3}}})
	b.shows("00:07/01:00")
}

func TestHistoryPanesShareTheTrialAxis(t *testing.T) {
	b := newBench(t, start(), 12)
	b.feed(engine.Changed{Change: engine.Change{Index: 12, Name: "lr", Value: 0.01}, Settings: engine.Defaults()})
	b.play(3)
	for _, width := range []int{80, 121} {
		b.resize(width, 36)
		rows := strings.Split(b.screen(), "\n")[headerRows:]
		var columns []int
		for _, number := range []int{2, 3, 4} {
			place := b.places[number]
			for _, row := range rows[place.Min.Y:place.Max.Y] {
				if x := slices.Index([]rune(row)[place.Min.X:place.Max.X], '┊'); x >= 0 {
					columns = append(columns, x)
					break
				}
			}
		}
		if len(columns) != 3 || slices.Min(columns) != slices.Max(columns) {
			t.Errorf("the mark is in columns %v:\n%s", columns, b.screen())
		}
	}
}

func TestEmptyPanesSayWhy(t *testing.T) {
	b := newBench(t, start(), 0)
	b.shows("waiting for signal", "not yet: waiting for the first trial")
	b.play(1)
	b.shows("not yet: no right_hand trial so far")
	b.play(1)
	b.shows("!not yet")

	s := start()
	s.Input.Unlabelled = "the file has no cues"
	b = newBench(t, s, 0)
	b.feed(engine.Trial{Method: "rct", Prediction: "left_hand"}, engine.Trial{Index: 1, Method: "rct", Prediction: "left_hand"})
	b.shows("No accuracy without labels: the file has no cues", "rct has no IM loss", "rct has no bias", "rct keeps no buffer")
}

func TestMethodsWithoutALossAtEachTrial(t *testing.T) {
	s := start("left_hand", "right_hand", "feet", "tongue")
	s.Compared, s.Settings.Method = []string{"ospdim", "rct", "anchored"}, "oracle"
	for firstSteps, want := range map[int][]string{0: {"2 Class share", "oracle has no IM loss", ".55 L"}, 2: {"2 IM loss", " step", "-.150"}} {
		b := newBench(t, s, 0)
		b.resize(80, 24)
		for i := range 8 {
			e := trial(s, i)
			e.Method, e.Methods["oracle"], e.Share, e.Buffer = "oracle", e.Methods["rct"], []float64{0.55, 0.25, 0.1, 0.1}, nil
			if e.Loss = e.Loss[:firstSteps]; i > 0 {
				e.Loss = nil
			}
			b.feed(e)
		}
		b.shows(append(want, " oracle ", ".57 O", ".67 o", "L55% R25% F10% T10%", "!…")...)
	}
}

func TestSplicesRejectionsAndTrouble(t *testing.T) {
	s := start()
	s.Input.Trained = true
	b := newBench(t, s, 5)
	b.shows("the model was trained on this subject", "!╎", "!rejected")
	b.feed(engine.Splice{Time: 16.2}, engine.Rejected{Index: 5, Time: 30, Reason: "612 µV on Fz"})
	b.shows("╎", "L R L R L ×", "1 rejected", "612 µV on Fz")
	b.resize(80, 24)
	b.feed(engine.Status{Trouble: []string{"predictions have collapsed: the last 15 were all left_hand", "no signal on Cz"}})
	b.shows("predictions have collapsed", "1 more", "trained")
	b.keys("?")
	b.shows("no signal on Cz")
	b.feed(engine.Status{})
	b.keys("esc 3")
	b.shows("the model was trained on this subject")
}

func TestCovariancesShowChannelPower(t *testing.T) {
	s := start()
	s.Input = engine.Input{Kind: "covariances", Channels: []string{"Fz", "C3", "Pz"}}
	b := newBench(t, s, 0)
	first := trial(s, 0)
	first.Power = []float64{12, 80, 0}
	b.feed(first)
	b.shows("channel power", "Fz", "C3", "Pz", "100┤", "█")
}

func TestConfusionMatrixOfFourClasses(t *testing.T) {
	b := newBench(t, start("left_hand", "right_hand", "feet", "tongue"), 9)
	b.resize(80, 26)
	b.keys("4")
	b.shows("→L   →R   →F   →T", "3    0    0    0", "0    0    0    2", "trial cue ospdim rct", "9  L   L ✓   L ✓", "!…")
	b = newBench(t, start("feet", "fists"), 2)
	b.shows("1 feet", "2 fists")
}

func TestTooSmall(t *testing.T) {
	b := newBench(t, start(), 3)
	b.resize(30, 8)
	b.shows("too small", "30×8")
	b.resize(60, 14)
	b.shows("Balanced accuracy", "one pane fits")
	b.keys("w")
	b.resize(50, 14)
	b.feed(grid()...)
	b.shows("●[0.71", "chosen 0.71 ±.02", "online RCT 0.66", "hindsight", "!…")
	b.resize(leastWidth, leastHeight)
	b.keys("w e up feet")
	b.shows("▶ j/J", "type majority: feet")
}

func TestASCIIHasAStandInForEverySymbol(t *testing.T) {
	b := newBench(t, start(), 12)
	b.feed(engine.Splice{Time: 47}, engine.Rejected{Index: 12}, engine.Changed{Change: engine.Change{Index: 5, Name: engine.BiasReset}})
	b.resize(200, 55)
	for _, keys := range []string{"left", "e", "esc ?", "esc w"} {
		b.keys(keys)
		b.feed(grid()...)
		b.glyphs = chart.Braille
		asked := strings.Count(b.screen(), "?")
		b.glyphs = chart.ASCII
		if screen := b.screen(); strings.Count(screen, "?") != asked || strings.ContainsFunc(screen, func(r rune) bool { return r > unicode.MaxASCII }) {
			t.Errorf("after %q:\n%s", keys, screen)
		}
	}
}

// damaged makes events that no engine would send but a spoilt log might hold.
func damaged(t *rapid.T) engine.Event {
	number := rapid.OneOf(rapid.Float64Range(-2, 60), rapid.Float64(), rapid.SampledFrom([]float64{0, math.NaN(), math.Inf(1)}))
	numbers := func() []float64 { return rapid.SliceOfN(number, 0, 4).Draw(t, "numbers") }
	whole := rapid.OneOf(rapid.IntRange(-2, 9), rapid.Int())
	wholes := rapid.SliceOfN(whole, 0, 4)
	text := rapid.SampledFrom([]string{"", "ospdim", "left_hand", "左手", "\x1b]0;x\a\n", strings.Repeat("long ", 60)})
	x, y, n, word := number.Draw(t, "x"), number.Draw(t, "y"), whole.Draw(t, "n"), text.Draw(t, "word")
	s := start(rapid.SliceOfN(text, 0, 12).Draw(t, "classes")...)
	s.Input.Kind = rapid.SampledFrom([]string{"signal", "covariances"}).Draw(t, "kind")
	a := &engine.Accuracy{Value: x, Low: y, High: x}
	return rapid.SampledFrom([]engine.Event{
		s, engine.Sitting{Index: n, Name: word}, engine.Splice{Time: x}, engine.Cue{From: x, To: y, Label: &word},
		engine.Signal{Time: x, Rate: y, Samples: [][]float32{{1, float32(x)}, {}}}, engine.Rejected{Index: n, Reason: word},
		engine.Rewound{Index: n, Time: x}, engine.Status{Time: x, Duration: y, Planned: n, Speed: x, Trouble: []string{word}},
		engine.Changed{Change: engine.Change{Index: n, Name: word, Value: x}}, engine.Warning{Message: word}, engine.Summary{},
		engine.SignalCheck{Channels: slices.Repeat([]replay.ChannelCheck{{Name: word, Verdict: replay.Verdict(word), Amplitude: x, Mains: y, MainsHz: n, Spectrum: []byte(word)}}, len(word))},
		engine.Feedback{Time: x, Probabilities: numbers(), Method: word}, engine.FeedbackAccuracy{Index: n, Trials: n, Accuracy: []*engine.Accuracy{nil, a, a}[:len(numbers())%4]},
		engine.Trial{Index: n, Time: x, Label: &word, Method: word, Prediction: word, Probabilities: numbers(), Power: numbers(),
			Loss: []adapt.Loss{{CEM: x, MEM: y}}, BiasEigenvalues: numbers(), Share: numbers(),
			Methods: map[string]engine.Verdict{word: {Rolling: a, Overall: a}}, Confusion: rapid.SliceOfN(wholes, 0, 3).Draw(t, "confusion"),
			Buffer: &engine.Buffer{Axis: n, Before: numbers(), After: numbers(), Labels: wholes.Draw(t, "labels"), Decided: wholes.Draw(t, "decided")}},
	}).Draw(t, "event")
}

func TestAnySizeKeyAndEventGivesAWholeScreen(t *testing.T) {
	keys := strings.Fields("1 2 3 4 5 6 6 7 7 left right up down pgup home end enter esc tab backspace z Z w e g ? d l")
	if f := flag.Lookup("rapid.seed"); f.Value.String() == "0" {
		_ = f.Value.Set("1") // the same cases every time, unless a seed is given
	}
	rapid.Check(t, func(rt *rapid.T) {
		b := newBench(t, start(), rapid.IntRange(0, 6).Draw(rt, "trials"))
		b.feed(grid()...)
		for range 6 {
			w, h := rapid.IntRange(0, 130).Draw(rt, "width"), rapid.IntRange(1, 40).Draw(rt, "height")
			if rapid.Bool().Draw(rt, "usable") {
				w, h = max(w, fullWidth), max(h, fullHeight)
			}
			b.resize(w, h)
			b.feed(damaged(rt))
			b.keys(rapid.SampledFrom(keys).Draw(rt, "key"))
			rows := strings.Split(b.screen(), "\n")
			b.feed(damaged(rt))
			if partly := b.refresh().Render(nil); partly != b.screen() {
				rt.Fatalf("drawn in part:\n%s\nand in full:\n%s", partly, b.screen())
			}
			for _, row := range rows {
				if len(rows) != h || lipgloss.Width(row) != w || strings.ContainsFunc(row, unicode.IsControl) {
					rt.Fatalf("at %d×%d there are %d rows, one %q", w, h, len(rows), row)
				}
			}
		}
	})
}

func TestAWarningLeavesTheChartsWhereTheyAre(t *testing.T) {
	b := newBench(t, start(), 25)
	b.resize(80, 24)
	charts := func() string { return strings.Join(strings.Split(b.screen(), "\n")[:22], "\n") }
	before, long := charts(), strings.Repeat("a long message, ", 7)+"to its end"
	b.feed(engine.Status{Speed: 1, Trouble: []string{long}})
	b.shows(" ! a long message", "(see ?)", "q quit")
	if charts() != before {
		t.Errorf("trouble moved the charts:\n%s", b.screen())
	}
	b.feed(engine.Warning{Message: long})
	if b.shows("to its end"); charts() != before {
		t.Errorf("a warning moved the charts:\n%s", b.screen())
	}
}

func TestALongMethodNamePushesNoOtherOutOfTheLegend(t *testing.T) {
	s := start()
	s.Compared, s.Settings.Method = []string{"ospdim", "anchored", "rct"}, "rct-offline"
	b := newBench(t, s, 0)
	for i := range 9 {
		chosen := trial(s, i)
		chosen.Method = "rct-offline"
		b.feed(chosen)
	}
	for width, want := range map[int]string{80: "⠂rct-offline ⠶ospdim ⠒anchored ⠒rct", 64: "⠶ospdim ⠒anchor… ⠒rct"} {
		b.resize(width, 24)
		b.shows(want)
	}
}

func TestAPersonalModelIsNamedAsSuch(t *testing.T) {
	s := start()
	newBench(t, s, 3).shows("!personal")
	s.Model.Personal = true
	b := newBench(t, s, 3)
	b.resize(80, 24)
	b.shows("S01  personal", "personal model made-up, calibrated with earlier labels")
}
