package tui

import "github.com/ospdim/ospdim/tui/internal/chart"

const signalPane, feedbackPane = 6, 7

func checkingSignal(d *dashboard) bool { return d.enlarged == signalPane }

func aHiddenCheck(d *dashboard) bool {
	return len(d.view.Monitor.Check.Channels) > 0 && !checkingSignal(d)
}

func signalKeys() []binding {
	return []binding{
		{label: "6", modes: inPanes, needs: aHiddenCheck, footer: "signal", rank: 4}, // only a hint; the pane keys act on it
		{keys: "up down", label: "↑/↓", modes: inPanes, needs: checkingSignal, footer: "channel", rank: 1,
			help: "in the signal check, choose a channel", do: act(func(d *dashboard, key int) { d.moveChannel(2*key-1, false) })},
		{keys: "tab", modes: inPanes, needs: checkingSignal, footer: "next fault", rank: 2,
			help: "in the signal check, go to the next faulty channel", do: act(func(d *dashboard, _ int) { d.moveChannel(1, true) })},
	}
}

// moveChannel chooses the next channel, or the next faulty one, going round at the ends.
func (d *dashboard) moveChannel(by int, faulty bool) {
	channels := d.view.Monitor.Check.Channels
	if !checkingSignal(d) || len(channels) == 0 {
		return
	}
	at := min(d.view.Channel, len(channels)-1)
	for range channels {
		if at = (at + by + len(channels)) % len(channels); !faulty || channels[at].Verdict.Faulty() {
			d.view.Channel = at
			return
		}
	}
	d.say(chart.Plain, "no channel has a fault")
}
