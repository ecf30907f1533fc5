package tui

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/internal/plain"
	"github.com/ospdim/ospdim/tui/internal/chart"
	"github.com/ospdim/ospdim/tui/internal/pane"
)

const mostTyped = 40 // characters

// adjustable are the settings that can change during a run.
func adjustable() []engine.Setting {
	return slices.DeleteFunc(engine.Table(), func(s engine.Setting) bool { return s.Keys[0] == "" })
}

// settingKeys come from the engine's table of settings.
func settingKeys() (keys []binding) {
	for i, s := range adjustable() {
		b := binding{keys: s.Keys[0] + " " + s.Keys[1], modes: tuning, needs: anEngine, help: s.Name + ", " + s.Help,
			do: sends(engine.Nudge{Name: s.Name, By: -1}, engine.Nudge{Name: s.Name, By: 1})}
		if s.Playlist {
			b.needs = aRecording
		}
		if i < 3 {
			b.footer, b.rank = s.Name, 2
		}
		keys = append(keys, b)
	}
	return append(keys, binding{keys: "e", modes: tuning, needs: anEngine, footer: "settings", rank: 6,
		help: "list the settings; type an exact value", do: act(func(d *dashboard, _ int) { d.prompt(inSettings) })})
}

func promptKeys() []binding {
	return []binding{
		{keys: "up down shift+tab tab", label: "↑/↓", modes: inSettings, footer: "choose", rank: 1, do: act((*dashboard).chooseSetting)},
		{keys: "left right", label: "←/→", modes: inSettings, footer: "step", rank: 1, do: act((*dashboard).stepSetting)},
		{keys: "enter", modes: typing, footer: "apply what is typed", rank: 1, do: act((*dashboard).apply)},
		{keys: "backspace ctrl+h", modes: typing, do: act((*dashboard).erase)},
		{keys: "esc", modes: typing, footer: "close", do: act((*dashboard).closeOverlay)},
	}
}

func (d *dashboard) openOverlay(m mode) { d.under, d.mode, d.row, d.typed = d.mode, m, 0, "" }
func (d *dashboard) closeOverlay(int)   { d.mode = d.under }

// prompt opens the settings or the question of which trial to rewind to.
func (d *dashboard) prompt(m mode) {
	switch {
	case !d.steerable():
	case m == inGoTo && d.view.Start.Input.Live:
		d.command(engine.Back{By: 1}) // for the engine's reason why not
	default:
		d.openOverlay(m)
	}
}

func (d *dashboard) chooseSetting(key int) {
	n := len(adjustable())
	d.row, d.typed = (d.row+n+2*(key%2)-1)%n, ""
}

func (d *dashboard) stepSetting(key int) {
	d.typed = ""
	d.command(engine.Nudge{Name: adjustable()[d.row].Name, By: 2*key - 1})
}

// enter adds typed or pasted text to the open prompt.
func (d *dashboard) enter(text string) {
	if d.mode&typing != 0 {
		d.typed = extended(d.typed, text)
	} else if d.mode&listing != 0 {
		d.filter(text)
	}
}

func (d *dashboard) erase(int) { d.typed = shortened(d.typed) }

func extended(typed, text string) string {
	runes := []rune(typed + plain.Text(text))
	return string(runes[:min(len(runes), mostTyped)])
}

func shortened(typed string) string {
	runes := []rune(typed)
	return string(runes[:max(len(runes)-1, 0)])
}

// apply acts on what is typed and closes the prompt, unless it needs correcting.
func (d *dashboard) apply(int) {
	text := strings.TrimSpace(d.typed)
	switch {
	case text == "":
	case d.mode == inGoTo:
		trial, err := strconv.Atoi(text)
		if err != nil || trial < 1 || trial > d.view.Next {
			d.say(chart.Orange, fmt.Sprintf("there is no trial %q to go back to; %d have been played", text, d.view.Next))
			d.typed = ""
			return
		}
		d.command(engine.Rewind{To: trial - 1})
	default:
		name, settings := adjustable()[d.row].Name, d.view.Settings
		if err := settings.Set(name, text); err != nil {
			d.say(chart.Orange, err.Error())
			return
		}
		d.command(engine.Set{Name: name, Value: text})
	}
	d.closeOverlay(0)
}

// field is what has been typed, and the caret.
func field(typed string) chart.Line {
	return append(chart.Plain.Stress(typed), chart.Span{Text: " ", Style: chart.Style{Reverse: true}})
}

// drawSettings lays the list of settings over the middle of c.
func (d *dashboard) drawSettings(c chart.Canvas) {
	settings := adjustable()
	w, h := min(c.W, 80), min(c.H, len(settings)+6)
	c = c.Part((c.W-w)/2, (c.H-h)/2, w, h)
	c.Fill(0, chart.Style{})
	inside := pane.Box(c, 0, "Settings", chart.Dim.Say("a change applies from the next trial"))
	listed := min(len(settings), inside.H-3)
	first := max(d.row+1-listed, 0)
	for i, s := range settings[first : first+listed] {
		if first+i == d.row {
			inside.Part(0, i, inside.W, 1).Shade(chart.Wash)
			inside.Print(0, i, chart.Blue.Stress("▶"))
		}
		inside.Print(2, i, chart.Blue.Stress(s.Keys[0]+"/"+s.Keys[1]))
		inside.Print(7, i, chart.Plain.Say(s.Name))
		inside.Print(20, i, chart.Plain.Stress(chart.Fit(d.view.Settings.Get(s.Name), 12)))
		inside.Print(33, i, chart.First(inside.W-33, chart.Dim.Say(s.Help)))
	}
	s := settings[d.row]
	choices := s.Range()
	switch s.Name {
	case "method":
		choices = strings.Join(d.view.Start.Methods, ", ")
	case "majority":
		choices = strings.Join(d.view.Start.Model.Classes, ", ") + ", auto"
	}
	y := listed + 1
	inside.Print(2, y, chart.Join(" ", chart.Plain.Say("type "+s.Name+":"), field(d.typed)))
	for i, line := range chart.Wrap(choices, inside.W-4) {
		inside.Print(2, y+1+i, chart.Dim.Say(line))
	}
}
