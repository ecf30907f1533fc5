package tui

import tea "charm.land/bubbletea/v2"

func (d *dashboard) save(int) tea.Cmd { return nil }
