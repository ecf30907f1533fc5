package tui

import (
	"image"
	"slices"

	tea "charm.land/bubbletea/v2"
)

// point handles the mouse: the wheel zooms or scrolls, a click on a title
// enlarges its pane, and a click on a chart or the map chooses what is there.
func (d *dashboard) point(msg tea.MouseMsg) {
	m := msg.Mouse()
	at := image.Pt(m.X, m.Y-headerRows)
	_, release := msg.(tea.MouseReleaseMsg)
	_, click := msg.(tea.MouseClickMsg)
	wheel := slices.Index([]tea.MouseButton{tea.MouseWheelUp, tea.MouseWheelDown}, m.Button)
	switch {
	case release: // the click may have put something else under the pointer
	case wheel >= 0 && d.mode == inHelp:
		d.row += 6*wheel - 3
	case wheel >= 0 && d.mode == inPanes:
		d.zoom(wheel)
	case wheel >= 0 && d.mode&listing != 0:
		d.crowd.list.Move(6*wheel - 3)
	case click && m.Button == tea.MouseLeft && d.mode&listing != 0:
		if person, ok := d.crowd.rows[at.Y]; ok {
			d.play(person, nil)
		}
	case m.Button == tea.MouseLeft && d.mode&mapping != 0:
		if person, ok := d.crowd.dots[at]; ok && click && d.mode == inEveryone {
			d.crowd.dot = person
			d.playDot()
			return
		}
		for cell, r := range d.cells {
			if at.In(r) {
				d.cell = cell
			}
		}
		d.moveCell(0, 0)
	case m.Button == tea.MouseLeft && d.mode == inPanes:
		for number, r := range d.places {
			if at.In(r) && at.Y == r.Min.Y && click {
				d.enlarge(number)
			} else if trial := d.view.TrialAt(at.X-r.Min.X, r.Dx()); at.In(r) && at.Y > r.Min.Y && panes[number-1].history && trial > 0 {
				d.placeCursor(trial)
			}
		}
	}
}
