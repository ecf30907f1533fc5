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
	keys  []string // as Bubble Tea names them
	label string   // how they are written, if not keys joined by "/"
	modes mode
	needs need
	brief string // for the footer; "" leaves it out
	rank  int    // the footer drops high ranks first
	help  string // "" leaves it out of the help
	// do is given the position in keys of the one pressed.
	do func(d *dashboard, key int) tea.Cmd
}

// need is what a key cannot work without. The footer leaves out such a key, and
// pressing it says why it is off.
type need int

const (
	nothing need = iota
	anEngine
	aRecording
)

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

func keyTable() []binding {
	keys := strings.Fields
	table := []binding{
		{keys("left right up down"), "arrows", inWhatIf, nothing, "move", 1, "choose a cell", act(func(d *dashboard, key int) {
			d.moveCell([]int{0, 0, -1, 1}[key], []int{-1, 1, 0, 0}[key])
		})},
		{keys("enter"), "", inWhatIf, nothing, "adopt", 1, "adopt the cell's settings", act((*dashboard).adopt)},
		{keys("tab W"), "tab", inWhatIf, nothing, "buffer/ratio", 1, "map lr against buffer, or against ratio", act((*dashboard).turnMap)},
		{keys("w esc"), "", inWhatIf, nothing, "close", 1, "close the map", act((*dashboard).closeMap)},

		{keys("up down shift+tab tab"), "↑/↓", inSettings, nothing, "choose", 1, "", act((*dashboard).chooseSetting)},
		{keys("left right"), "←/→", inSettings, nothing, "step", 1, "", act((*dashboard).stepSetting)},
		{keys("enter"), "", typing, nothing, "apply what is typed", 1, "", act((*dashboard).apply)},
		{keys("backspace ctrl+h"), "", typing, nothing, "", 0, "", act((*dashboard).erase)},
		{keys("up down pgup pgdown space"), "↑/↓", inHelp, nothing, "scroll", 1, "", act(func(d *dashboard, key int) {
			page := max(d.height-6, 1)
			d.row += []int{-1, 1, -page, page, page}[key]
		})},
		{keys("esc ? h"), "esc", inHelp, nothing, "close", 0, "", act((*dashboard).closeOverlay)},
		{keys("esc"), "", typing, nothing, "close", 0, "", act((*dashboard).closeOverlay)},
	}
	for i, s := range engine.Table() {
		if s.Keys[0] == "" {
			continue
		}
		b := binding{keys: s.Keys[:], modes: playing, needs: anEngine, help: s.Name + ", " + s.Help,
			do: sends(engine.Nudge{Name: s.Name, By: -1}, engine.Nudge{Name: s.Name, By: 1})}
		if s.Playlist {
			b.needs = aRecording
		}
		if i < 3 {
			b.brief, b.rank = s.Name, 2
		}
		table = append(table, b)
	}
	return append(table, []binding{
		{keys("e"), "", playing, anEngine, "settings", 6, "list the settings; type an exact value", act(func(d *dashboard, _ int) { d.prompt(inSettings) })},
		{keys("x"), "", playing, anEngine, "reset bias", 9, "reset the bias to I", sends(engine.ResetBias{})},
		{keys("space"), "", playing, aRecording, "pause", 2, "pause, or play on", sends(engine.Pause{})},
		{keys("n"), "", playing, aRecording, "next", 4, "skip to the next decision", sends(engine.Next{})},
		{keys("- + ="), "+/-", playing, aRecording, "speed", 4, "faster, slower", sends(engine.Speed{By: -1}, engine.Speed{By: 1})},
		{keys("u U"), "", playing, aRecording, "rewind", 5, "rewind by one trial, by ten", sends(engine.Back{By: 1}, engine.Back{By: 10})},
		{keys("g"), "", playing, aRecording, "", 0, "rewind to a trial typed by number", act(func(d *dashboard, _ int) { d.prompt(inGoTo) })},
		{keys("a"), "", playing, aRecording, "restart", 8, "restart, keeping the settings", sends(engine.Restart{})},
		{keys("w"), "", inPanes, aRecording, "what-if", 3, "open the what-if map", act((*dashboard).openMap)},
		{keys("left right"), "←/→", inPanes, nothing, "cursor", 7, "move a cursor over the trials", act(func(d *dashboard, key int) { d.moveCursor(2*key - 1) })},
		{keys("pgup pgdown"), "", inPanes, nothing, "", 0, "move it by ten", act(func(d *dashboard, key int) { d.moveCursor(20*key - 10) })},
		{keys("home end"), "", inPanes, nothing, "", 0, "move it to the first, the latest", act(func(d *dashboard, key int) { d.moveCursor((2*key - 1) * d.view.Next) })},
		{keys("enter"), "", inPanes, aRecording, "", 0, "rewind to the cursor", act((*dashboard).rewindToCursor)},
		{keys("z Z"), "", inPanes, nothing, "zoom", 10, "show fewer, more trials", act((*dashboard).zoom)},
		{keys("1 2 3 4 5"), "1-5", inPanes, nothing, "enlarge", 7, "enlarge a pane; 4 adds the confusion matrix", act(func(d *dashboard, key int) { d.enlarge(key + 1) })},
		{keys("esc 0"), "esc", inPanes, nothing, "", 0, "drop the cursor, or show all panes", act((*dashboard).back)},
		{keys("s"), "", playing, nothing, "save", 8, "save a figure, and the trials as CSV", (*dashboard).save},
		{keys("d"), "", playing | inHelp, nothing, "", 0, "draw in braille, blocks or ASCII", act(func(d *dashboard, _ int) {
			d.glyphs = (d.glyphs + 1) % chart.Glyphs(len(glyphNames))
			d.say(chart.Plain, "drawing as with --glyphs "+glyphNames[d.glyphs])
		})},
		{keys("ctrl+l"), "", always, nothing, "", 0, "redraw", runs(tea.ClearScreen)},
		{keys("ctrl+z"), "", always, nothing, "", 0, "suspend", (*dashboard).suspend},
		{keys("? h"), "?", playing, nothing, "help", 0, "this help", act(func(d *dashboard, _ int) { d.openOverlay(inHelp) })},
		{keys("q"), "", playing | inHelp, nothing, "quit", 0, "quit, and print the summary", runs(tea.Quit)},
		{keys("ctrl+c"), "", always, nothing, "", 0, "", runs(tea.Quit)},
	}...)
}

func (b binding) written() string { return cmp.Or(b.label, strings.Join(b.keys, "/")) }

func (d *dashboard) press(key tea.KeyPressMsg) tea.Cmd {
	d.flash = flash{}
	for _, b := range d.keys {
		if i := slices.Index(b.keys, key.String()); i >= 0 && b.modes&d.mode != 0 {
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
		off := b.needs != nothing && d.send == nil || b.needs == aRecording && d.view.Start.Input.Live
		if b.brief != "" && b.modes&d.mode != 0 && !off {
			items = append(items, item{line: chart.Join(" ", chart.Blue.Stress(b.written()), chart.Dim.Say(b.brief)), rank: b.rank})
		}
	}
	line, _ := fit(items, width)
	return line
}
