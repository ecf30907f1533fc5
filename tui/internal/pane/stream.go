package pane

import (
	"fmt"
	"math"
	"slices"

	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/tui/internal/chart"
	"github.com/ospdim/ospdim/tui/internal/history"
)

// Stream draws the signal, or the channels' power for covariances, under the
// latest cues and decisions.
func Stream(c chart.Canvas, v View) {
	ribbon := 1
	if c.H >= 10 {
		ribbon = 2
	}
	area := c.Part(1, 1+ribbon, c.W-2, c.H-2-ribbon)
	if v.Start.Input.Kind == "covariances" {
		v.streamBox(c, "channel power, µV²")
		v.power(area, c.Part(1, c.H-1, area.W, 1))
	} else {
		v.sweep(c, area)
	}
	v.ribbon(c.Part(1, 1, c.W-3, ribbon))
}

// Trained warns that the scores flatter.
const Trained = "the model was trained on this subject"

func (v View) streamBox(c chart.Canvas, scale string) {
	trained := chart.Yellow.Say(Trained).If(v.Start.Input.Trained)
	Box(c, 1, "Stream", chart.Join("  ", trained, chart.Dim.Say(scale)), trained, chart.Dim.Say(scale))
}

// A sweep overwrites its oldest signal from left to right like a monitor, so a
// frame changes a few columns; scrolling would send eight times the bytes.
type sweep struct {
	chart.Plot
	from, now float64 // the times on show
}

// at is where a time falls on the X axis.
func (s sweep) at(time float64) float64 { return time - s.X.Max*math.Floor(time/s.X.Max) }

// columns calls f with each column from one time to another that is on show.
func (s sweep) columns(from, to float64, f func(x int)) {
	cell := s.X.Max / float64(s.W)
	from, to = max(from, s.from), min(to, s.now)
	for i := 0; i < s.W && from+float64(i)*cell < to+cell && from <= to; i++ {
		f(s.Column(s.at(min(from+float64(i)*cell, to))))
	}
}

func (v View) sweep(c, area chart.Canvas) {
	seconds := float64(min(max(area.W/17, 4), history.Seconds))
	scale := amplitude(v.Stream.Level)
	if len(v.Stream.Chunks) == 0 {
		v.streamBox(c, "")
		area.Notice(v.noSignal(), chart.Dim)
		return
	}
	v.streamBox(c, fmt.Sprintf("%g s sweep, %s%s µV", seconds, c.Glyphs.PlusMinus(), chart.Number(scale)))
	const gutter = chart.Gutter
	s := sweep{Plot: chart.Plot{Canvas: area.Part(gutter, 0, area.W-gutter, area.H), X: chart.Axis{Max: seconds}}, now: v.Stream.Now}
	if s.W < 8 {
		return
	}
	s.from = s.now - seconds*(1-2.5/float64(s.W))
	lane := c.Part(1+gutter, c.H-1, s.W, 1)
	if area.H >= 7 {
		s.Scale(lane, 1, func(t float64) string { return chart.Number(t) + " s" })
		lane, s.Canvas = s.Part(0, s.H-1, s.W, 1), s.Part(0, 0, s.W, s.H-1)
	}

	shown := v.Start.Input.Shown
	channels, every := min(len(shown), max(s.H/3, 3)), 1
	if s.H < 6 && channels == 3 {
		channels, every = 2, 2 // C3 and C4, without Cz
	}
	s.Y = chart.Axis{Min: -float64(channels), Max: 0}
	for i := range channels {
		middle := -0.5 - float64(i)
		area.Text(0, s.Row(middle), chart.Fit(shown[i*every], gutter-1), chart.Style{Ink: chart.Dim})
		s.trace(v.Stream.Chunks, i*every, middle, scale)
	}
	for _, cue := range v.Stream.Cues {
		s.columns(cue.From, cue.To, func(x int) { s.Part(x, 0, 1, s.H).Shade(chart.Wash) })
		v.underline(lane, s, cue)
	}
	for _, splice := range v.Stream.Splices {
		s.columns(splice.Time, splice.Time, func(x int) {
			s.Part(x, 0, 1, s.H).Fill('╎', chart.Style{Ink: chart.Yellow})
			lane.Print(min(x, lane.W-len("splice")), 0, chart.Yellow.Say("splice").If(lane.Blank(x, 0, len("splice"))))
		})
	}
	s.Part(s.Column(s.at(s.now))+1, 0, 1, s.H).Fill('│', chart.Style{Ink: chart.Dim})
}

// amplitude is a round half-height for a trace, in µV: about 3.5 standard deviations.
func amplitude(level float64) float64 {
	step := chart.Ceil(4.4*level) / 5
	return step * max(math.Ceil(4.4*level/step), 1)
}

// trace draws one channel in a lane one unit high, which an artefact may overrun a little.
func (s sweep) trace(chunks []engine.Signal, channel int, middle, scale float64) {
	stroke := s.Stroke(chart.Pen{Ink: chart.Blue})
	last := math.NaN()
	for _, chunk := range chunks {
		if channel >= len(chunk.Samples) || chunk.Time+float64(len(chunk.Samples[channel]))/chunk.Rate < s.from {
			continue
		}
		for i, sample := range chunk.Samples[channel] {
			time := chunk.Time + float64(i)/chunk.Rate
			if time < s.from || time > s.now {
				continue
			}
			x := s.at(time)
			if !(x >= last && x-last < 3/chunk.Rate) {
				stroke.Lift() // at the right edge, or where signal was dropped
			}
			stroke.To(x, middle+min(max(float64(sample)/(2*scale), -0.7), 0.7))
			last = x
		}
	}
}

// underline marks a cue's window, and names the cue and what became of it.
func (v View) underline(lane chart.Canvas, s sweep, cue engine.Cue) {
	class := v.Class(cue.Label)
	var columns []int
	s.columns(cue.From, cue.To, func(x int) {
		lane.Set(x, 0, '━', chart.Style{Ink: classInk(class)})
		columns = append(columns, x)
	})
	columns = slices.Compact(columns)
	if wrap := slices.Index(columns, 0); wrap > len(columns)/2 {
		columns = columns[:wrap]
	} else if wrap > 0 {
		columns = columns[wrap:]
	}
	if len(columns) == 0 {
		return
	}
	var name chart.Line
	if cue.Label != nil {
		name = classInk(class).Stress(*cue.Label)
	}
	outcome := v.outcome(cue)
	lane.Print(columns[0]+1, 0, chart.First(len(columns)-2, chart.Join(" ", name, outcome).Padded(),
		chart.Join(" ", v.letter(class), outcome).Padded(), v.letter(class)))
}

// outcome is the decision or rejection that came as a cue's window closed.
func (v View) outcome(cue engine.Cue) chart.Line {
	const slack = 0.5 // seconds
	closes := func(time float64) bool { return math.Abs(time-cue.To) < slack }
	recent := v.Trials[max(len(v.Trials)-64, 0):]
	if i := slices.IndexFunc(recent, func(t engine.Trial) bool { return closes(t.Time) }); i >= 0 {
		return append(chart.Dim.Say("→"), v.judged(recent[i].Label, recent[i].Prediction)...)
	}
	if slices.ContainsFunc(v.Rejects, func(r engine.Rejected) bool { return closes(r.Time) }) {
		return chart.Red.Stress("× rejected")
	}
	return nil
}

func (v View) noSignal() string {
	switch {
	case v.Status.Paused:
		return "paused: the signal goes on from here"
	case v.Ended():
		return "no signal to show"
	}
	return "waiting for signal"
}
