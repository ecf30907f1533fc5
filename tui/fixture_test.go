package tui

import (
	"math"
	"strings"
	"testing"

	tea "charm.land/bubbletea/v2"

	"github.com/ospdim/ospdim/adapt"
	"github.com/ospdim/ospdim/engine"
)

// bench is a dashboard fed by made-up events, with no terminal.
type bench struct {
	*dashboard
	t    testing.TB
	sent []engine.Command
}

func start(classes ...string) engine.Start {
	if classes == nil {
		classes = []string{"left_hand", "right_hand"}
	}
	return engine.Start{
		Model: engine.Decoder{Name: "made-up", Classes: classes}, Settings: engine.Defaults(),
		Input:    engine.Input{Name: "S01", Kind: "signal", Shown: []string{"C3", "Cz", "C4"}},
		Compared: []string{"ospdim", "rct"}, Methods: []string{"ospdim", "rct", "none"},
	}
}

func newBench(t testing.TB, s engine.Start, trials int) *bench {
	b := &bench{t: t}
	send := func(c engine.Command) { b.sent = append(b.sent, c) }
	b.dashboard = newDashboard(Config{Send: send, Look: Look{Glyphs: "braille", Colour: "256"}}, func(string) string { return "" })
	b.resize(120, 36)
	b.feed(s, engine.Status{Speed: 1})
	b.play(trials)
	return b
}

func (b *bench) feed(events ...engine.Event) { b.Update(events) }
func (b *bench) resize(w, h int)             { b.Update(tea.WindowSizeMsg{Width: w, Height: h}) }
func (b *bench) screen() string              { return b.draw().Render(nil) }

// play adds trials of four seconds each, with their signal.
func (b *bench) play(trials int) {
	for range trials {
		t := trial(b.view.Start, b.view.Next)
		signal := engine.Signal{Time: t.Time - 4, Rate: 64, Samples: make([][]float32, 3)}
		for i := range 3 * 256 {
			signal.Samples[i%3] = append(signal.Samples[i%3], float32(20*math.Sin(float64(i)/3)))
		}
		b.feed(engine.Cue{Time: t.Time - 3.5, From: t.Time - 3, To: t.Time, Label: t.Label}, signal, t)
	}
}

// trial has classes in turn, always decided rightly, and an accuracy of 0.60 + index/100.
func trial(s engine.Start, index int) engine.Trial {
	classes, wave := s.Model.Classes, math.Sin(float64(index))
	class := index % len(classes)
	t := engine.Trial{
		Index: index, Time: 4 * float64(index+1), Label: &classes[class], Method: "ospdim", Prediction: classes[class],
		Probabilities: make([]float64, len(classes)), Loss: []adapt.Loss{{CEM: 0.6, MEM: -0.6}, {CEM: 0.5 + wave/20, MEM: -0.65}},
		BiasEigenvalues: []float64{0.5, 1 + wave/10, 1.8}, BiasDistance: float64(index) / 10, Methods: map[string]engine.Verdict{},
		Buffer: &engine.Buffer{Axis: 1, Before: []float64{-1, wave}, After: []float64{-2, wave}, Labels: []int{0, 1}, Decided: []int{1, 1}},
	}
	t.Probabilities[class] = 1
	for c := range classes {
		t.Confusion = append(t.Confusion, make([]int, len(classes)))
		t.Confusion[c][c] = (index + len(classes) - c) / len(classes)
	}
	for i, method := range s.Compared {
		v := engine.Verdict{Prediction: t.Prediction}
		if index+1 >= len(classes) {
			value := 0.6 + float64(index%40)/100 - float64(i)/10
			v.Rolling = &engine.Accuracy{Value: value, Low: value - 0.1, High: min(value+0.1, 1)}
			v.Overall = v.Rolling
		}
		t.Methods[method] = v
	}
	return t
}

var namedKeys = map[string]rune{
	"left": tea.KeyLeft, "right": tea.KeyRight, "up": tea.KeyUp, "down": tea.KeyDown, "enter": tea.KeyEnter,
	"esc": tea.KeyEscape, "tab": tea.KeyTab, "space": tea.KeySpace, "backspace": tea.KeyBackspace,
	"pgup": tea.KeyPgUp, "pgdown": tea.KeyPgDown, "home": tea.KeyHome, "end": tea.KeyEnd,
}

// keys presses named keys, and types any other word.
func (b *bench) keys(words string) {
	for word := range strings.FieldsSeq(words) {
		if code, ok := namedKeys[word]; ok {
			b.Update(tea.KeyPressMsg{Code: code})
			continue
		}
		for _, r := range word {
			b.Update(tea.KeyPressMsg{Code: r, Text: string(r)})
		}
	}
}

// shows fails unless the screen holds each text, and none that begins with "!".
func (b *bench) shows(texts ...string) {
	b.t.Helper()
	screen := b.screen()
	for _, text := range texts {
		if want, absent := strings.CutPrefix(text, "!"); strings.Contains(screen, want) == absent {
			b.t.Fatalf("want %q:\n%s", text, screen)
		}
	}
}
