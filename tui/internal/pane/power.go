package pane

import (
	"math"
	"strconv"

	"github.com/ospdim/ospdim/tui/internal/chart"
)

// power draws a bar for each channel of the trial in focus, on a log axis that
// holds the recent trials, and names the channels in the border below.
func (v View) power(area, foot chart.Canvas) {
	t := v.Focus()
	if t == nil {
		area.Notice(v.waiting(), chart.Dim)
		return
	}
	low, high := math.Inf(1), 0.0
	for _, trial := range append(v.Trials[max(len(v.Trials)-8, 0):len(v.Trials):len(v.Trials)], *t) {
		for _, p := range trial.Power {
			if p > 0 {
				low, high = min(low, p), max(high, p)
			}
		}
	}
	if len(t.Power) == 0 || high == 0 {
		area.Notice("the power of this trial is not kept", chart.Dim)
		return
	}
	y := chart.Axis{Max: chart.Ceil(high), Log: true}
	y.Min = max(1/chart.Ceil(1.2/low), y.Max/1e4) // a flat channel must not squash the rest
	p := chart.Frame(area, chart.Axis{}, y)
	slot := max(p.W/len(t.Power), 1)
	free := 0
	for ch, power := range t.Power {
		x := ch * p.W / len(t.Power)
		if slot > 1 {
			x = (p.W-slot*len(t.Power))/2 + ch*slot + 1
		}
		bar(p.Part(x, 0, max(slot-1, 1), p.H), math.Log(power/y.Min)/math.Log(y.Max/y.Min), chart.Blue)
		name := strconv.Itoa(ch + 1)
		if ch < len(v.Start.Input.Channels) {
			name = chart.Fit(v.Start.Input.Channels[ch], 8)
		}
		if x += chart.Gutter; x >= free && x+chart.Width(name) < foot.W {
			free = foot.Print(x-1, 0, chart.Dim.Say(name).Padded())
		}
	}
}
