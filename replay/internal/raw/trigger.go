package raw

import "math"

// Unchanged is what Brain Products' programs put in a trigger channel between changes.
const Unchanged = -1

// A TriggerLine finds the events in a trigger channel, in a file or a live
// stream. The zero value is the state before the first sample.
type TriggerLine struct {
	previous        float64
	samples, events int
	status          bool // the bits above the 16 of the code are the amplifier's state, as BioSemi's are
	sparse          bool // it rests at Unchanged
}

// Next takes one sample, and returns its code if that is a change to anything
// but 0. The code at the first sample is the resting state, not an event.
func (l *TriggerLine) Next(v float64) (code string) {
	l.samples++
	if v = math.Round(v); !(math.Abs(v) < 1<<53) {
		return ""
	}
	l.status = l.status || l.samples == 1 && math.Abs(v) >= 1<<16
	l.sparse = l.sparse || l.samples <= 2 && v == Unchanged
	switch {
	case l.sparse && v == Unchanged:
		v = 0
	case l.status:
		v = float64(int64(v) & 0xffff)
	}
	if v != l.previous && v != 0 && l.samples > 1 {
		code, l.events = Code(v), l.events+1
	}
	l.previous = v
	return code
}

// Restless reports whether the line has changed too often to hold events.
func (l *TriggerLine) Restless() bool { return tooManyEvents(l.events, l.samples) }

func tooManyEvents(events, samples int) bool { return events > 100+samples/4 }
