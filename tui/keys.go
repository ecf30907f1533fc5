package tui

import (
	"cmp"
	"slices"
	"strings"

	tea "charm.land/bubbletea/v2"

	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/tui/internal/chart"
)

// A binding is one row of the key table, which feeds dispatch, the footer, the
// help screen and the manual.
type binding struct {
	keys   string // as Bubble Tea names them, with spaces between
	label  string // how they are written, if not as keys joined by "/"
	modes  mode
	needs  need
	footer string // "" leaves it out of the footer
	rank   int    // a narrow footer drops high ranks first
	help   string // "" leaves it out of the help and the manual
	// do is given the position in keys of the one pressed.
	do func(d *dashboard, key int) tea.Cmd
}

// need is what a key cannot work without; nil is nothing. The footer leaves out
// a key whose need is not met.
type need func(*dashboard) bool

func anEngine(d *dashboard) bool   { return d.send != nil }
func aRecording(d *dashboard) bool { return anEngine(d) && !d.view.Start.Input.Live }

// keyTable is every key, in the order of the footer and the help.
func keyTable() []binding {
	return slices.Concat(
		mapKeys(),
		everyoneKeys(),
		peopleKeys(),
		promptKeys(),
		helpKeys(),
		settingKeys(),
		playKeys(),
		paneKeys(),
		signalKeys(),
		cueKeys(),
		generalKeys(),
	)
}

// act adapts an action that starts nothing in the background.
func act(f func(d *dashboard, key int)) func(*dashboard, int) tea.Cmd {
	return func(d *dashboard, key int) tea.Cmd { f(d, key); return nil }
}

// sends gives each key its command; the last serves any further keys.
func sends(commands ...engine.Command) func(*dashboard, int) tea.Cmd {
	return act(func(d *dashboard, key int) { d.command(commands[min(key, len(commands)-1)]) })
}

func runs(cmd tea.Cmd) func(*dashboard, int) tea.Cmd {
	return func(*dashboard, int) tea.Cmd { return cmd }
}

func playKeys() []binding {
	return []binding{
		{keys: "x", modes: playing, needs: anEngine, footer: "reset bias", rank: 9,
			help: "reset the bias to I", do: sends(engine.ResetBias{})},
		{keys: "space", modes: playing, needs: aRecording, footer: "pause", rank: 2,
			help: "pause, or continue", do: sends(engine.Pause{})},
		{keys: "n", modes: playing, needs: aRecording, footer: "next", rank: 4,
			help: "skip to the next decision", do: sends(engine.Next{})},
		{keys: "- + =", label: "+/-", modes: playing, needs: aRecording, footer: "speed", rank: 4,
			help: "faster, slower", do: sends(engine.Speed{By: -1}, engine.Speed{By: 1})},
		{keys: "u U", modes: playing, needs: aRecording, footer: "rewind", rank: 5,
			help: "rewind by one trial, by ten", do: sends(engine.Back{By: 1}, engine.Back{By: 10})},
		{keys: "g", modes: playing, needs: aRecording,
			help: "rewind to a trial typed by number", do: act(func(d *dashboard, _ int) { d.prompt(inGoTo) })},
		{keys: "a", modes: playing, needs: aRecording, footer: "restart", rank: 8,
			help: "restart, keeping the settings", do: sends(engine.Restart{})},
	}
}

func generalKeys() []binding {
	return []binding{
		{keys: "p", modes: inPanes, needs: aCohort, footer: "people", rank: 1,
			help: "go back to the list of people, keeping the settings", do: act((*dashboard).backToList)},
		{keys: "s", modes: playing, footer: "save", rank: 8,
			help: "save a figure, and the trials as CSV", do: (*dashboard).save},
		{keys: "d", modes: tuning | inHelp, help: "draw in braille, blocks or ASCII", do: act((*dashboard).nextGlyphs)},
		{keys: "i", modes: tuning | inHelp, needs: anUnknownTheme, footer: "theme", rank: 4,
			help: "draw for a dark or a light background", do: act((*dashboard).nextTheme)},
		{keys: "ctrl+l", modes: always, help: "redraw", do: runs(tea.ClearScreen)},
		{keys: "ctrl+z", modes: always, help: "suspend", do: (*dashboard).suspend},
		{keys: "? h", label: "?", modes: tuning, footer: "help",
			help: "show the help", do: act(func(d *dashboard, _ int) { d.openOverlay(inHelp) })},
		{keys: "q", modes: tuning | inPeople | inHelp, footer: "quit", help: "quit, and print the summary", do: runs(tea.Quit)},
		{keys: "ctrl+c", modes: always, do: runs(tea.Quit)},
	}
}

func (d *dashboard) nextGlyphs(int) {
	d.glyphs = (d.glyphs + 1) % chart.Glyphs(len(glyphNames))
	d.say(chart.Plain, "drawing as with --glyphs "+glyphNames[d.glyphs])
}

func (d *dashboard) suspend(int) tea.Cmd {
	if !canSuspend() {
		d.say(chart.Orange, "cannot suspend: there is no shell here to return to")
		return nil
	}
	return tea.Suspend
}

func (b binding) written() string { return cmp.Or(b.label, strings.ReplaceAll(b.keys, " ", "/")) }

func (d *dashboard) press(key tea.KeyPressMsg) tea.Cmd {
	d.flash = flash{}
	for _, b := range d.keys {
		if i := slices.Index(strings.Fields(b.keys), key.String()); i >= 0 && b.modes&d.mode != 0 {
			return b.do(d, i)
		}
	}
	d.enter(key.Text)
	return nil
}

// footer lists the keys of the present mode, as many as fit.
func (d *dashboard) footer(width int) chart.Line {
	var items []item
	for _, b := range d.keys {
		if b.footer != "" && b.modes&d.mode != 0 && (b.needs == nil || b.needs(d)) {
			items = append(items, item{line: chart.Join(" ", chart.Blue.Stress(b.written()), chart.Dim.Say(b.footer)), rank: b.rank})
		}
	}
	line, _ := fit(items, width)
	return line
}
