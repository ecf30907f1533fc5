package tui

import (
	"time"

	tea "charm.land/bubbletea/v2"

	"github.com/ospdim/ospdim/tui/internal/chart"
	"github.com/ospdim/ospdim/tui/internal/export"
)

// save writes the run as it now stands into the current folder, in the
// background. Run waits for it before it returns.
func (d *dashboard) save(int) tea.Cmd {
	if len(d.view.Trials) == 0 {
		d.say(chart.Orange, "nothing to save before the first trial")
		return nil
	}
	run := d.view.Copy()
	if d.mode != inWhatIf {
		run.Grid = nil // a closed map is not kept current
	}
	return d.saveInBackground(func() (string, error) { return export.Save(".", run, time.Now()) })
}

func (d *dashboard) saveInBackground(save func() (string, error)) tea.Cmd {
	d.say(chart.Plain, "saving…")
	result := make(chan flash, 1)
	d.saving.Go(func() {
		saved, err := save()
		if err != nil {
			result <- flash{text: "not saved: " + err.Error(), ink: chart.Red}
			return
		}
		result <- flash{text: "saved " + saved, ink: chart.Green}
	})
	return func() tea.Msg { return <-result }
}
