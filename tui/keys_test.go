package tui

import (
	"reflect"
	"strings"
	"testing"

	tea "charm.land/bubbletea/v2"
	"github.com/charmbracelet/colorprofile"

	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/tui/internal/chart"
)

func TestKeysSendTheirCommands(t *testing.T) {
	type commands = []engine.Command
	for keys, want := range map[string]commands{
		"l B r":                    {engine.Nudge{Name: "lr", By: -1}, engine.Nudge{Name: "buffer", By: 1}, engine.Nudge{Name: "ratio", By: -1}},
		"space n + - x a U":        {engine.Pause{}, engine.Next{}, engine.Speed{By: 1}, engine.Speed{By: -1}, engine.ResetBias{}, engine.Restart{}, engine.Back{By: 10}},
		"left left enter":          {engine.Rewind{To: 18}},
		"g 7 enter":                {engine.Rewind{To: 6}},
		"g 21 enter":               nil,
		"e 0.0429 backspace enter": {engine.Set{Name: "lr", Value: "0.042"}},
		"e down right 1.5 enter":   {engine.Nudge{Name: "buffer", By: 1}},
		"e up left_hand enter":     {engine.Set{Name: "majority", Value: "left_hand"}},
		"w tab esc":                {sweep("lr", "buffer"), sweep("lr", "ratio"), engine.Sweep{}},
		"w v O tab":                {sweep("lr", "buffer"), sweep("ratio", "buffer"), sweep("ratio", "lr"), sweep("ratio", "buffer")},
		"w v tab V":                {sweep("lr", "buffer"), sweep("ratio", "buffer"), sweep("buffer", "ratio"), sweep("lr", "ratio")},
		"? l space":                nil,
	} {
		b := newBench(t, start(), 20)
		if b.keys(keys); !reflect.DeepEqual(b.sent, want) {
			t.Errorf("%s sent %+v, want %+v", keys, b.sent, want)
		}
	}
}

func TestNoKeyHasTwoMeanings(t *testing.T) {
	taken := map[string]mode{}
	for _, b := range keyTable() {
		for _, key := range strings.Fields(b.keys) {
			if taken[key]&b.modes != 0 {
				t.Errorf("%s is bound twice", key)
			}
			taken[key] |= b.modes
		}
	}
}

func TestCursorReadsOneTrialInEveryPane(t *testing.T) {
	b := newBench(t, start(), 20)
	b.shows("ospdim 0.79", "distance from I 1.90")
	b.keys("left pgup")
	b.play(1)
	b.shows(" trial 10 ", "cue right_hand", "rct R ✓", "ospdim 0.69", "distance from I 0.90", "at 00:40")
	b.keys("esc")
	b.shows("ospdim 0.80")
}

func TestKeysThatAreOffSayWhy(t *testing.T) {
	s := start()
	s.Input.Live = true
	b := newBench(t, s, 3)
	b.shows("● live", "l/L lr", "!ratio", "!what-if", "!pause")
	b.keys("w")
	b.feed(engine.Refused{Reason: "what-if needs a recording"})
	b.shows("what-if needs a recording", "1 Stream")

	b.send = nil
	for _, key := range strings.Fields("L space w u x e g") {
		b.keys(key)
		b.shows("read-only: this is a log", "1 Stream", "!l/L lr", "!Settings")
	}
}

func TestSpeedShowsWhilePaused(t *testing.T) {
	b := newBench(t, start(), 3)
	b.feed(engine.Status{Speed: 1, Paused: true}, engine.Status{Speed: 4, Paused: true})
	b.shows("paused", "speed 4×")
}

func TestMouse(t *testing.T) {
	b := newBench(t, start(), 15)
	b.screen()
	b.Update(tea.MouseClickMsg{X: 25, Y: 30, Button: tea.MouseLeft}) // half-way along 20 trials
	b.shows(" trial 10 ")
	title := tea.Mouse{X: 70, Y: 1 + b.places[3].Min.Y, Button: tea.MouseLeft}
	b.Update(tea.MouseClickMsg(title))
	b.shows("3 Bias eigenvalues", "!IM loss")
	b.Update(tea.MouseReleaseMsg(title))
	b.shows(" trial 10 ")
	b.Update(tea.MouseWheelMsg{Button: tea.MouseWheelUp})
	if axis := b.view.Axis(); axis.Max-axis.Min != 10 {
		t.Errorf("the wheel zoomed to %+v", axis)
	}
}

func TestLookSuitsTheTerminal(t *testing.T) {
	for _, c := range []struct {
		env    string
		look   Look
		glyphs chart.Glyphs
		depth  colorprofile.Profile
		theme  chart.Theme
	}{
		{"TERM=xterm-256color LANG=en_GB.UTF-8 COLORTERM=truecolor", Look{}, chart.Braille, colorprofile.TrueColor, chart.Either},
		{"TERM=tmux-256color LANG=C LC_CTYPE=de_DE.utf8 COLORFGBG=0;15", Look{}, chart.Braille, colorprofile.ANSI256, chart.Light},
		{"TERM=xterm LANG=en_GB.UTF-8 LC_ALL=de_DE.ISO-8859-1 COLORFGBG=15;default;0", Look{}, chart.ASCII, colorprofile.ANSI, chart.Dark},
		{"TERM=linux LANG=C.UTF-8", Look{}, chart.Block, colorprofile.ANSI, chart.Either},
		{"TERM=vt100 LANG=C.UTF-8", Look{}, chart.ASCII, colorprofile.ASCII, chart.Either},
		{"TERM=xterm-256color LANG=C NO_COLOR=please", Look{}, chart.ASCII, colorprofile.ASCII, chart.Either},
		{"TERM=vt100 LANG=C NO_COLOR=1", Look{Glyphs: "block", Colour: "256", Theme: "light"}, chart.Block, colorprofile.ANSI256, chart.Light},
	} {
		getenv := func(name string) string {
			_, rest, _ := strings.Cut(" "+c.env+" ", " "+name+"=")
			value, _, _ := strings.Cut(rest, " ")
			return value
		}
		theme, _ := c.look.theme(getenv)
		if glyphs, depth := c.look.glyphs(getenv), c.look.depth(getenv); glyphs != c.glyphs || depth != c.depth || theme != c.theme {
			t.Errorf("%s: glyphs %s, depth %v, theme %v", c.env, glyphNames[glyphs], depth, theme)
		}
	}
}
