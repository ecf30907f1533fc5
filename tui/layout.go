package tui

import (
	"fmt"
	"image"

	tea "charm.land/bubbletea/v2"

	"github.com/ospdim/ospdim/tui/internal/chart"
	"github.com/ospdim/ospdim/tui/internal/pane"
)

// The smallest screen, and the least that shows all five panes.
const (
	leastWidth, leastHeight = 40, 12
	fullWidth, fullHeight   = 64, 21
	headerRows, bottomRows  = 1, 2
)

// A screen is what fills the space between the header and the status line in some modes.
type screen struct {
	mode mode
	draw func(*dashboard, chart.Canvas)
	name string // heads its own keys in the help; "" lists them with the general ones
}

func screens() []screen {
	return []screen{
		{mode: inPanes, draw: (*dashboard).drawPanes},
		{mode: mapping, draw: (*dashboard).drawMap, name: "the what-if map"},
		{mode: listing, draw: (*dashboard).drawList, name: "the list of people"},
		{mode: inHelp, draw: (*dashboard).drawHelp},
	}
}

func (d *dashboard) View() tea.View {
	view := tea.NewView(d.refresh().Render(d.palette))
	view.AltScreen = true
	if d.mouse {
		view.MouseMode = tea.MouseModeCellMotion
	}
	return view
}

// refresh brings the canvas up to date. In most frames only time has passed,
// and then only the header and the panes that move are drawn again.
func (d *dashboard) refresh() chart.Canvas {
	if !d.current || d.mode != inPanes || d.places == nil {
		return d.draw()
	}
	header := d.canvas.Part(1, 0, d.width-2, headerRows)
	header.Fill(0, chart.Style{})
	d.drawHeader(header)
	for number, r := range d.places {
		if p := panes[number-1]; p.moves {
			part := d.canvas.Part(r.Min.X, headerRows+r.Min.Y, r.Dx(), r.Dy())
			part.Fill(0, chart.Style{})
			p.draw(part, d.view)
		}
	}
	return d.canvas
}

func (d *dashboard) draw() chart.Canvas {
	d.current, d.places = true, nil
	d.canvas.Reset(d.width, d.height, d.glyphs)
	c := d.canvas
	if c.W < leastWidth || c.H < leastHeight {
		c.Notice(fmt.Sprintf("Terminal too small: %d×%d, needs %d×%d. q quits.", c.W, c.H, leastWidth, leastHeight), chart.Plain)
		return c
	}
	d.drawHeader(c.Part(1, 0, c.W-2, headerRows))
	body := c.Part(0, headerRows, c.W, c.H-headerRows-bottomRows)
	for i, line := range append(d.status(c.W-2), d.footer(c.W-2))[:bottomRows] {
		c.Print(1, headerRows+body.H+i, line)
	}

	shown := d.mode
	if shown&(typing|inCues) != 0 {
		shown = d.under
	}
	for _, s := range screens() {
		if s.mode&shown != 0 {
			s.draw(d, body)
		}
	}
	switch d.mode {
	case inSettings:
		d.drawSettings(body)
	case inCues:
		d.drawCues(body)
	}
	return c
}

// beneath is the mode under the help or a prompt, or else the present one.
func (d *dashboard) beneath() mode {
	if d.mode&(typing|inHelp|inCues) != 0 {
		return d.under
	}
	return d.mode
}

func (d *dashboard) cramped() bool { return d.width < fullWidth || d.height < fullHeight }

func (d *dashboard) drawPanes(c chart.Canvas) {
	d.places = map[int]image.Rectangle{}
	whole := c.H
	c = d.drawWaiting(c)
	above := whole - c.H
	if d.enlarged > 0 && !d.cramped() {
		c = d.drawExplanation(c)
	}
	place := func(number, x, y, w, h int) {
		d.places[number] = image.Rect(x, above+y, x+w, above+y+h)
		panes[number-1].draw(c.Part(x, y, w, h), d.view)
	}
	// beside puts the decisions to the right of a pane that can keep the given width.
	beside := func(number, least, h int) {
		w := c.W
		if side := max(d.view.DecisionsWidth(), c.W/5); w-side >= least {
			w -= side
			pane.Decisions(c.Part(w, 0, side, h), d.view)
		}
		place(number, 0, 0, w, h)
	}
	switch {
	case d.enlarged == accuracyPane || d.enlarged == 0 && d.cramped():
		beside(accuracyPane, leastWidth, c.H)
	case d.enlarged > 0:
		place(d.enlarged, 0, 0, c.W, c.H)
	default:
		row := max((whole*31+50)/100, min(whole/3, 8)) // a wait takes its rows from the stream alone
		top := c.H - 2*row
		if side := min(max(34, c.W/4), c.W-leastWidth); d.view.GivesFeedback() {
			place(streamPane, 0, 0, c.W-side, top)
			place(feedbackPane, c.W-side, 0, side, top)
		} else {
			beside(streamPane, 72, top)
		}
		left := c.W / 2
		for i := range 4 {
			place(2+i, i%2*left, top+i/2*row, left+i%2*(c.W%2), row)
		}
	}
}

// drawExplanation reads the enlarged pane in plain words at the foot of c, and returns the rest of c.
func (d *dashboard) drawExplanation(c chart.Canvas) chart.Canvas {
	explain := panes[d.enlarged-1].explain
	if explain == nil {
		return c
	}
	// The rows do not depend on the words, so that the pane stays still.
	rows, filled := 1, c.W-2-len("classes") // a wrapped row ends short
	if c.W-2 < pane.LongestExplanation {
		rows = (pane.LongestExplanation + filled - 1) / filled
	}
	for i, text := range chart.Wrap(explain(d.view), c.W-2) {
		c.Print(1, c.H-rows+i, chart.Plain.Say(text))
	}
	return c.Part(0, 0, c.W, c.H-rows)
}
