package tui

import (
	"context"
	"errors"
	"os"

	tea "charm.land/bubbletea/v2"

	"github.com/ospdim/ospdim/internal/plain"
	"github.com/ospdim/ospdim/tui/internal/chart"
	"github.com/ospdim/ospdim/tui/internal/pane"
)

// ErrNoChoice is returned by Choose when the user leaves without choosing.
var ErrNoChoice = errors.New("nothing was chosen")

// Choose asks a question on the terminal, and returns the index of the answer that the user picks.
func Choose(ctx context.Context, look Look, question string, answers []string) (int, error) {
	c := newChooser(look, os.Getenv, question, answers)
	_, err := tea.NewProgram(c, tea.WithContext(ctx), tea.WithoutSignalHandler(), tea.WithColorProfile(c.style.depth)).Run()
	if !c.chosen {
		return 0, errors.Join(ErrNoChoice, err)
	}
	return c.row, nil
}

// chooser is the Bubble Tea model of Choose.
type chooser struct {
	style    *dashboard // for its size, glyphs and colours
	question string
	answers  []chart.Line
	row      int
	chosen   bool
}

func newChooser(look Look, getenv func(string) string, question string, answers []string) *chooser {
	c := &chooser{style: newDashboard(Config{Look: look}, getenv), question: plain.Text(question)}
	for _, answer := range answers {
		c.answers = append(c.answers, chart.Plain.Say(plain.Text(answer)))
	}
	return c
}

func (c *chooser) Init() tea.Cmd { return nil }

func (c *chooser) Update(msg tea.Msg) (tea.Model, tea.Cmd) {
	switch msg := msg.(type) {
	case tea.WindowSizeMsg:
		c.style.width, c.style.height = msg.Width, msg.Height
	case tea.KeyPressMsg:
		switch key := msg.String(); {
		case c.chosen:
		case key == "up":
			c.row = max(c.row-1, 0)
		case key == "down":
			c.row = max(min(c.row+1, len(c.answers)-1), 0)
		case key == "enter", key == "esc", key == "q", key == "ctrl+c":
			c.chosen = key == "enter" && len(c.answers) > 0
			return c, tea.Quit
		}
	}
	return c, nil
}

func (c *chooser) View() tea.View {
	d := c.style
	d.canvas.Reset(d.width, d.height, d.glyphs)
	drawList(d.canvas.Part(0, 0, d.width, d.height-1), c.question, nil, c.answers, c.row)
	var keys []chart.Line
	for _, k := range [][2]string{{"↑/↓", "choose"}, {"enter", "take it"}, {"q", "quit"}} {
		keys = append(keys, chart.Join(" ", chart.Blue.Stress(k[0]), chart.Dim.Say(k[1])))
	}
	d.canvas.Print(1, d.height-1, chart.Pack(d.width-2, "  ", keys...))
	view := tea.NewView(d.canvas.Render(d.palette))
	view.AltScreen = true
	return view
}

// drawList lays a question and its answers over the middle of c, with one row marked.
func drawList(c chart.Canvas, question string, note chart.Line, answers []chart.Line, row int) {
	w := max(chart.Width(question), note.Width(), 30)
	for _, answer := range answers {
		w = max(w, answer.Width())
	}
	foot := 2 * min(len(note), 1)
	w, h := min(c.W, w+6), min(c.H, len(answers)+2+foot)
	c = c.Part((c.W-w)/2, (c.H-h)/2, w, h)
	c.Fill(0, chart.Style{})
	inside := pane.Box(c, 0, question)
	listed := max(inside.H-foot, 0)
	first := min(max(row+1-listed, 0), len(answers))
	for i, answer := range answers[first:min(first+listed, len(answers))] {
		if first+i == row {
			inside.Part(0, i, inside.W, 1).Shade(chart.Wash)
			inside.Print(0, i, chart.Blue.Stress("▶"))
		}
		inside.Print(2, i, answer)
	}
	inside.Print(2, inside.H-1, note)
}
