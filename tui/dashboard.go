package tui

import (
	"fmt"
	"image"
	"slices"
	"sync"
	"time"

	tea "charm.land/bubbletea/v2"
	"github.com/charmbracelet/colorprofile"

	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/engine/cohort"
	"github.com/ospdim/ospdim/tui/internal/chart"
	"github.com/ospdim/ospdim/tui/internal/history"
	"github.com/ospdim/ospdim/tui/internal/pane"
)

// A mode is what the keyboard is talking to. Modes are bits, so a key can serve several.
type mode uint16

const (
	inPanes mode = 1 << iota
	inWhatIf
	inHelp
	inSettings
	inGoTo
	inCues     // the list of a live run's markers
	inPeople   // the list of a cohort
	inFilter   // the same, while a name is being typed
	inEveryone // the what-if map of a cohort

	playing = inPanes | inWhatIf
	mapping = inWhatIf | inEveryone
	tuning  = playing | inEveryone
	listing = inPeople | inFilter
	typing  = inSettings | inGoTo
	always  = ^mode(0)
)

// dashboard is the Bubble Tea model.
type dashboard struct {
	view   pane.View
	send   func(engine.Command)
	keys   []binding
	keyed  chan struct{} // tells the pump that a key was hit
	saving sync.WaitGroup

	mode     mode
	under    mode         // what help or a prompt returns to
	enlarged int          // a pane's number, or 0
	sweep    engine.Sweep // the axes of the what-if map
	cell     [2]int       // the chosen cell of that map
	around   mapKey       // the map in which that was chosen
	row      int          // the chosen setting, or the first line of help
	typed    string
	flash    flash
	cues     cueChoice
	crowd    crowd

	width, height int
	glyphs        chart.Glyphs
	depth         colorprofile.Profile
	theme         chart.Theme
	palette       *chart.Palette
	askBackground bool
	mouse         bool
	canvas        chart.Canvas
	current       bool                       // the canvas shows the run, but for its signal and clock
	places        map[int]image.Rectangle    // of the panes last drawn, by number
	cells         map[[2]int]image.Rectangle // of the map last drawn
}

// A flash is a passing message on the status line.
type flash struct {
	text  string
	ink   chart.Ink
	until time.Time
}

// fade comes when a flash may have had its time.
type fade struct{}

func newDashboard(c Config, getenv func(string) string) *dashboard {
	d := &dashboard{
		view: pane.View{Run: &history.Run{}}, send: c.Send, keys: keyTable(), keyed: make(chan struct{}, 1),
		mode: inPanes, sweep: engine.Sweep{Rows: "lr", Columns: "buffer"}, glyphs: c.Look.glyphs(getenv), depth: c.Look.depth(getenv), mouse: c.Look.Mouse,
	}
	if d.crowd = newCrowd(c.People); c.People != nil {
		d.mode = inPeople
	}
	theme, ask := c.Look.theme(getenv)
	d.setTheme(theme)
	d.askBackground = ask && d.depth > colorprofile.ASCII
	return d
}

func (d *dashboard) Init() tea.Cmd {
	if d.askBackground {
		return tea.RequestBackgroundColor
	}
	return nil
}

func (d *dashboard) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	var cmd tea.Cmd
	shown, current := d.flash, d.current
	d.current = false
	switch msg := msg.(type) {
	case []engine.Event:
		for _, event := range msg {
			current = current && d.onlyTime(event)
			d.receive(event)
		}
		d.current = current
	case *cohort.View:
		d.crowd.list.View, d.current = msg, current
		d.followPlane()
	case tea.KeyPressMsg:
		cmd = d.press(msg)
	case tea.PasteMsg:
		d.enter(msg.Content)
	case tea.MouseMsg:
		d.point(msg)
	case tea.WindowSizeMsg:
		d.width, d.height = msg.Width, msg.Height
	case tea.BackgroundColorMsg:
		if d.askBackground {
			d.setTheme(themeOf(!msg.IsDark()))
		}
	case flash:
		d.say(msg.ink, msg.text)
	case fade:
		if !time.Now().Before(d.flash.until) {
			d.flash = flash{}
		}
	}
	if d.flash != shown && d.flash.text != "" {
		cmd = tea.Batch(cmd, tea.Tick(time.Until(d.flash.until), func(time.Time) tea.Msg { return fade{} }))
	}
	return d, cmd
}

// say flashes a message for long enough to read it.
func (d *dashboard) say(ink chart.Ink, text string) {
	d.flash = flash{text, ink, time.Now().Add(3*time.Second + time.Duration(min(len(text), 200))*40*time.Millisecond)}
}

// onlyTime reports whether an event moves nothing but the stream, the feedback and the header.
func (d *dashboard) onlyTime(event engine.Event) bool {
	switch e := event.(type) {
	case engine.Signal, engine.Cue, engine.Splice:
		return true
	case engine.Feedback:
		return d.view.GivesFeedback()
	case engine.SignalCheck:
		return !checkingSignal(d) && len(e.Channels) == len(d.view.Monitor.Check.Channels)
	case engine.Status:
		old := d.view.Status
		return e.Planned == old.Planned && e.Speed == old.Speed && e.Paused == old.Paused && e.Ended == old.Ended && slices.Equal(e.Trouble, old.Trouble)
	}
	return false
}

// receive records an event, and flashes a message for those that the user should notice.
func (d *dashboard) receive(event engine.Event) {
	if d.awaited(event) {
		return
	}
	before := d.view.Status
	markers := d.view.Markers
	d.view.Apply(event)
	if _, refused := event.(engine.Refused); d.amongPeople() && !refused {
		return // the run is out of sight
	}
	switch e := event.(type) {
	case engine.Markers:
		d.noteMarkers(markers)
	case engine.Changed:
		d.say(chart.Plain, fmt.Sprintf("%s from trial %d", history.Describe(e.Change), e.Index+1))
	case engine.Rewound:
		d.view.Cursor = 0
		d.say(chart.Plain, fmt.Sprintf("back before trial %d; the earlier run stays as a dotted trace", e.Index+1))
	case engine.Status:
		if e.Speed != before.Speed && (before.Paused || before.Ended) { // otherwise the header shows it
			d.say(chart.Plain, "speed "+pace(e.Speed))
		}
	case engine.Warning:
		d.say(chart.Orange, "warning: "+e.Message)
	case engine.Refused:
		d.say(chart.Orange, e.Reason)
		if d.mode == inWhatIf && d.view.Grid == nil {
			d.closeMap(0)
		}
	case engine.Grid:
		d.followPlane()
	}
}

// steerable reports whether there is an engine to steer, and says so if not.
func (d *dashboard) steerable() bool {
	if d.send == nil {
		d.say(chart.Orange, "read-only: this is a log, and only the run itself can be steered")
	}
	return d.send != nil
}

func (d *dashboard) command(c engine.Command) {
	if d.steerable() {
		d.send(c)
		d.hurry()
	}
}

// hurry has the next events shown as soon as they come.
func (d *dashboard) hurry() {
	select {
	case d.keyed <- struct{}{}:
	default:
	}
}
