package pane

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ospdim/ospdim/replay"
	"github.com/ospdim/ospdim/tui/internal/chart"
)

const (
	rowWidth, levelWidth = 37, 10 // of a channel's row, and of the bar that is added if there is room
	leastSpectrum        = 24     // columns
	roomySpectrum        = 40
)

// Signal draws a row for each channel of the cap, and the spectrum of the chosen one.
func Signal(c chart.Canvas, v View) {
	check := v.Monitor.Check
	channels := check.Channels
	if len(channels) == 0 {
		Box(c, 6, "Signal check").Notice(v.noCheck(), chart.Dim)
		return
	}
	headlines := []chart.Line{chart.Green.Say(fmt.Sprintf("no fault on %d channels", len(channels))), chart.Green.Say("no fault")}
	if faults := check.Faults(); faults != "" {
		n := len(slices.DeleteFunc(slices.Clone(channels), func(ch replay.ChannelCheck) bool { return !ch.Verdict.Faulty() }))
		headlines = []chart.Line{chart.Orange.Stress(faults), chart.Orange.Stress(fmt.Sprintf("%d of %d faulty", n, len(channels)))}
	} else if slices.ContainsFunc(channels, func(ch replay.ChannelCheck) bool { return ch.Verdict == replay.VerdictChecking }) {
		headlines = []chart.Line{chart.Dim.Say("checking")}
	}
	inside := Box(c, 6, "Signal check", headlines...)
	chosen := min(v.Channel, len(channels)-1)

	table, width, columns := inside, rowWidth, 1
	if inside.W >= rowWidth+leastSpectrum {
		needed := (len(channels)-1)/max(inside.H-1, 1) + 1
		columns = max(min(needed, (inside.W-roomySpectrum)/(rowWidth+1)), 1)
		if inside.W-columns*(rowWidth+levelWidth+1) >= roomySpectrum {
			width += levelWidth
		}
		left := columns * (width + 1)
		v.spectrum(inside.Part(left+1, 0, inside.W-left-2, inside.H), chosen)
	} else if inside.H >= 14 {
		table = inside.Part(0, 0, inside.W, min(inside.H-7, len(channels)+1))
		v.spectrum(inside.Part(0, table.H, inside.W, inside.H-table.H), chosen)
	}
	rows := max(table.H-1, 1)
	first := chosen - chosen%(rows*columns)
	end := min(first+rows*columns, len(channels))
	for i := first; i < end; i++ {
		x, y := (i-first)/rows*(width+1), (i-first)%rows
		if y == 0 {
			table.Print(x, 0, chart.Dim.Say("  channel state    RMS µV"+strings.Repeat(" ", width-rowWidth)+" mains µV Hz"))
		}
		table.Print(x, 1+y, v.channelRow(channels[i], i == chosen, width-rowWidth))
	}
	page := chart.Yellow.Say(fmt.Sprintf("%d–%d of %d", first+1, end, len(channels))).If(end-first < len(channels))
	c.Print(1, c.H-1, chart.Pack(c.W-4, "  ", page, chart.Dim.Say("* used by the model")).Padded())
}

func (v View) channelRow(ch replay.ChannelCheck, chosen bool, room int) chart.Line {
	name := chart.Fit(ch.Name, 6)
	if slices.ContainsFunc(v.Start.Input.Channels, func(used string) bool { return strings.EqualFold(used, ch.Name) }) {
		name += "*"
	}
	row := chart.Plain.Say("  " + pad(name, 8))
	if chosen {
		row = chart.Blue.Stress("▶ " + pad(name, 8))
	}
	ink, hum := verdictInk(ch.Verdict), chart.Dim
	row = append(row, chart.Span{Text: pad(string(ch.Verdict), 9), Style: chart.Style{Ink: ink, Bold: ch.Verdict.Faulty()}})
	row = append(row, chart.Plain.Say(fmt.Sprintf("%6s", microvolts(ch.Amplitude)))...)
	if room > 0 { // a log scale from 1 to 1000 µV
		filled := cellsOf(math.Log10(ch.Amplitude)/3, room-1)
		row = slices.Concat(row, ink.Say(" "+strings.Repeat("■", filled)), chart.Faint.Say(strings.Repeat("·", room-1-filled)))
	}
	if ch.Verdict == replay.VerdictMains {
		hum = ink
	}
	if ch.Mains >= 1 {
		return append(row, hum.Say(fmt.Sprintf("%9s %2d", microvolts(ch.Mains), ch.MainsHz))...)
	}
	return append(row, hum.Say(fmt.Sprintf("%9s", "<1")).If(ch.MainsHz > 0)...)
}

// cellsOf returns how many of a bar's cells a share fills.
func cellsOf(share float64, cells int) int {
	if !(share > 0) {
		return 0
	}
	return int(math.Round(min(share, 1) * float64(cells)))
}

func verdictInk(v replay.Verdict) chart.Ink {
	switch v {
	case replay.VerdictOK:
		return chart.Green
	case replay.VerdictChecking:
		return chart.Dim
	case replay.VerdictRailed, replay.VerdictMissing, replay.VerdictFlat:
		return chart.Red
	}
	return chart.Orange
}

// microvolts writes a size in five cells at most.
func microvolts(v float64) string {
	switch {
	case v < 9.95:
		return fmt.Sprintf("%.1f", v)
	case v < 99_999:
		return fmt.Sprintf("%.0f", v)
	}
	return ">1e5"
}

// spectrum draws one channel's power density beside the median of all.
func (v View) spectrum(c chart.Canvas, chosen int) {
	channels := v.Monitor.Check.Channels
	own := channels[chosen].Spectrum
	pen, medianPen := chart.Pen{Ink: chart.Blue, Mark: '*'}, chart.Pen{Ink: chart.Dim, Pattern: chart.Dotted, Mark: '.'}
	c.Print(0, 0, chart.Pack(c.W, "  ", key(c, pen, channels[chosen].Name), chart.Dim.Say("dB µV²/Hz"), key(c, medianPen, "median")))
	if len(own) == 0 {
		return
	}
	decibels := func(level byte) float64 { return float64(level) - replay.SpectrumZero }
	y := chart.Axis{Min: -30, Max: max(40, 20*math.Ceil(decibels(slices.Max(own))/20))} // still, unless a fault outgrows it
	if c.H >= 18 && y.Max <= 60 {
		y.Step = 10
	}
	p := chart.Frame(c.Part(0, 1, c.W, c.H-2), chart.Axis{Max: 70}, y)
	p.Scale(c.Part(chart.Gutter, c.H-1, p.W, 1), 10, func(hz float64) string { return chart.Number(hz) + " Hz" })
	p.Curve(medianPen, len(own), func(i int) (float64, float64) {
		var levels []byte
		for _, ch := range channels {
			if i < len(ch.Spectrum) {
				levels = append(levels, ch.Spectrum[i])
			}
		}
		slices.Sort(levels)
		return float64(i + 1), decibels(levels[len(levels)/2])
	})
	p.Curve(pen, len(own), func(i int) (float64, float64) { return float64(i + 1), decibels(own[i]) })
	p.Rule(50, '┊', chart.Faint)
	p.Rule(60, '┊', chart.Faint)
}

func (v View) noCheck() string {
	switch {
	case v.Start.Input.Kind == "covariances":
		return "Covariances have no signal to check. Pane 1 shows each channel's power."
	case v.Start.Input.Kind == "features":
		return "A live run's log has no signal to check again. To see its checks, use ospdim watch."
	case v.Ended():
		return "no signal was checked"
	}
	return "waiting for two seconds of signal"
}

// ExplainSignal says what the chosen channel's verdict means, and what to do about it.
func ExplainSignal(v View) string {
	channels := v.Monitor.Check.Channels
	if len(channels) == 0 {
		return ""
	}
	ch := channels[min(v.Channel, len(channels)-1)]
	if ch.Verdict.Faulty() {
		return fmt.Sprintf("%s: %s.", ch.Name, ch.Verdict.Explain())
	}
	return fmt.Sprintf("%s has %s µV RMS between 4 and 36 Hz. Sound EEG has about 2 to 50 µV, and a spectrum that falls to the right.", ch.Name, microvolts(ch.Amplitude))
}
