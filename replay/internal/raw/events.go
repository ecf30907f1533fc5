package raw

import (
	"fmt"
	"math"
	"regexp"
)

// Limits on what one recording may hold.
const (
	MaxChannels = 4096
	MaxEvents   = 1 << 20
	MinRate     = 1e-6 // Hz
	MaxRate     = 1e6
)

// ErrEvents reports more than MaxEvents events.
var ErrEvents = fmt.Errorf("it has over %d events; if they come from a channel, name the right one with --markers", MaxEvents)

// CheckChannels refuses a stated channel count before anything is allocated for it.
func CheckChannels(n int) error {
	if n < 1 || n > MaxChannels {
		return fmt.Errorf("it claims %d channels, and 1 to %d are read; the header is probably damaged", n, MaxChannels)
	}
	return nil
}

// AddEvent adds an event. Past MaxEvents it keeps just one more, so that a
// reader can go on and the count can be checked once.
func (r *Recording) AddEvent(onset float64, label string) {
	if len(r.Events) <= MaxEvents && !math.IsNaN(onset) && !math.IsInf(onset, 0) {
		r.Events = append(r.Events, Event{Onset: onset, Label: label})
	}
}

var triggerName = regexp.MustCompile(`(?i)^(status|trig(ger)?s?|stim(ulus)?|sti ?\d*|markers?|events?)([ _]?(channel|id|code|value))?$`)

// IsTrigger reports whether a channel's name says that it holds event codes.
func IsTrigger(name string) bool { return triggerName.MatchString(name) }

// AddTriggers adds an event wherever a channel changes to a code other than 0.
// The code at the first sample is the resting state, not an event.
func (r *Recording) AddTriggers(channel int) error {
	c := &r.Channels[channel]
	c.Kind = Trigger
	block, previous := make([]float64, min(c.Count, 1<<15)), 0.0
	for from := 0; from < c.Count && len(r.Events) <= MaxEvents; from += len(block) {
		block = block[:min(len(block), c.Count-from)]
		if err := r.Read([][]float64{block}, []int{channel}, from); err != nil {
			return err
		}
		for i, v := range block {
			if v = math.Round(v); math.IsNaN(v) {
				continue
			}
			if v != previous && v != 0 && from+i > 0 {
				r.AddEvent(Seconds(float64(from+i), c.Rate), Code(v))
			}
			previous = v
		}
	}
	return nil
}

// Seconds returns the time of a sample, or 0 while the rate is unknown.
func Seconds(sample, rate float64) float64 {
	if rate == 0 {
		return 0
	}
	return sample / rate
}
