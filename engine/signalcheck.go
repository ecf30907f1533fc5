package engine

import (
	"context"
	"math"
	"slices"
	"strings"

	"github.com/ospdim/ospdim/internal/plain"
	"github.com/ospdim/ospdim/replay"
)

const flatOutCheck = 30 // seconds of signal between checks, at most

// SignalCheck is the state of every EEG channel of the input, whether or not the
// model uses it, over the 2 s up to Time. Each replaces the one before.
type SignalCheck struct {
	Time     float64               `json:"time"`
	Channels []replay.ChannelCheck `json:"channels"`
}

func (SignalCheck) Type() string { return "signal_check" }

// Faults names the faulty channels by their verdict, such as "C4 railed; P1, P3 noisy", or returns "".
func (c SignalCheck) Faults() string {
	var verdicts []replay.Verdict
	names := map[replay.Verdict][]string{}
	for _, ch := range c.Channels {
		if ch.Verdict.Faulty() {
			if names[ch.Verdict] = append(names[ch.Verdict], ch.Name); len(names[ch.Verdict]) == 1 {
				verdicts = append(verdicts, ch.Verdict)
			}
		}
	}
	var parts []string
	for _, v := range verdicts {
		parts = append(parts, plain.FirstFew(names[v])+" "+string(v))
	}
	return strings.Join(parts, "; ")
}

// follows reports whether a log needs c after last. To keep a log small, a check that
// changes no verdict waits a quarter of a second for each channel.
func (c SignalCheck) follows(last SignalCheck) bool {
	return math.Abs(c.Time-last.Time) >= float64(len(c.Channels))/4 ||
		!slices.EqualFunc(c.Channels, last.Channels, func(a, b replay.ChannelCheck) bool { return a.Verdict == b.Verdict })
}

// monitor is what a run remembers of the signal check.
type monitor struct {
	latest   SignalCheck
	faults   string // of latest
	surveyed int    // sittings that have been warned of
}

// recording returns the sitting being played, or nil if the input is live or a live run's log.
func (e *Engine) recording() *replay.Sitting {
	if e.start.Input.Live || e.start.Input.Kind != signalInput {
		return nil
	}
	return e.config.Sittings[e.sitting]
}

// surveySitting warns of the faults of a whole recorded sitting, when it first begins.
func (e *Engine) surveySitting() error {
	s := e.recording()
	if s == nil || e.sitting < e.monitor.surveyed {
		return nil
	}
	if e.monitor.surveyed = e.sitting + 1; e.silent {
		return nil
	}
	check, err := s.Check()
	for _, warning := range check.Warnings {
		if len(e.streams) > 1 {
			warning = s.Name() + ": " + warning
		}
		e.emit(Warning{warning})
	}
	return err
}

// checkRecording shows the channels as they are at the play time, about once a second of the viewer's time.
func (e *Engine) checkRecording(ctx context.Context) error {
	s, last := e.recording(), e.monitor.latest
	if s == nil || !e.watched() || e.stage == picking || e.decided+1 < e.rushTo {
		return nil
	}
	every := min(max(e.pacer.Speed, 1), flatOutCheck)
	if e.stage == trailing && e.cue == len(s.Cues())-1 { // the last check stays on the screen
		every = 1
	} else if e.pacer.Speed == 0 {
		every = flatOutCheck
	}
	if last.Channels != nil && math.Floor(e.time/every) == math.Floor(last.Time/every) {
		return nil
	}
	channels, err := s.CheckAt(e.cue, e.time-e.offset)
	if err == nil && channels != nil {
		e.showCheck(ctx, SignalCheck{e.time, channels})
	}
	return err
}

func (e *Engine) showCheck(ctx context.Context, c SignalCheck) {
	if !e.watched() {
		return
	}
	before := e.monitor.faults
	e.monitor.latest, e.monitor.faults = c, c.Faults()
	if e.emit(c); e.monitor.faults != before {
		e.report(ctx)
	}
}

// withFaults adds the faulty channels to a list of trouble: first if the model
// uses any of them, and otherwise last.
func (e *Engine) withFaults(trouble []string) []string {
	used := func(c replay.ChannelCheck) bool {
		return c.Verdict.Faulty() && slices.ContainsFunc(e.start.Input.Channels, func(name string) bool { return strings.EqualFold(name, c.Name) })
	}
	switch m := e.monitor; {
	case slices.ContainsFunc(m.latest.Channels, used):
		return slices.Insert(trouble, 0, "signal check: "+m.faults)
	case m.faults != "":
		trouble = append(trouble, "signal check, on channels that the model does not use: "+m.faults)
	}
	if flat := e.symptoms.flat; len(flat) > 0 { // covariances have no signal check
		return slices.Insert(trouble, 0, "no signal on "+strings.Join(flat, ", ")+": check the electrode")
	}
	return trouble
}
