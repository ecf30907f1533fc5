package raw

import (
	"cmp"
	"math"
	"regexp"
	"slices"
)

// AddEvent adds an event. Past MaxEvents it keeps just one more, so that a
// reader can go on and the count can be checked once.
func (r *Recording) AddEvent(onset float64, label string) { r.AddSpan(onset, 0, label) }

// AddSpan adds an event that lasts so many seconds. NaN is an unknown duration.
func (r *Recording) AddSpan(onset, duration float64, label string) {
	if !(duration > 0) {
		duration = 0
	}
	if len(r.Events) <= MaxEvents && !math.IsNaN(onset) && !math.IsInf(onset, 0) {
		r.Events = append(r.Events, Event{Onset: onset, Label: label, Duration: duration})
	}
}

// StartAtZero counts all times from the first stored sample.
func (r *Recording) StartAtZero() {
	for _, events := range [][]Event{r.Events, r.Bad} {
		for i := range events {
			events[i].Onset -= r.FirstTime
		}
	}
	for i := range r.Gaps {
		r.Gaps[i].At -= r.FirstTime
	}
	r.Cropped, r.FirstTime = r.FirstTime, 0
}

// SortEvents puts the events in order of onset.
func (r *Recording) SortEvents() {
	slices.SortStableFunc(r.Events, func(a, b Event) int { return cmp.Compare(a.Onset, b.Onset) })
}

var triggerName = regexp.MustCompile(`(?i)^(?:eeg\.)?(status|(device)?trig(ger)?s? ?\d*|trg|stim(ulus)?|sti ?\d*|(hardware)?markers?|events?)([ _]?(channel|id|code|value|valueint|hardware|stream))?$`)

// sumOfLines matches the channel in which Neuromag and MNE add up STI 001, STI 002 and so on.
var sumOfLines = regexp.MustCompile(`^STI ?(014|101)$`)

// IsTrigger reports whether a channel's name says that it holds event codes.
func IsTrigger(name string) bool { return triggerName.MatchString(name) }

// IsSumOfLines reports whether a trigger channel's name says that it combines the others.
func IsSumOfLines(name string) bool { return sumOfLines.MatchString(name) }

// AddTriggers adds the events that a TriggerLine finds in a channel.
func (r *Recording) AddTriggers(channel int) error {
	c := &r.Channels[channel]
	c.Kind, c.tapped = Trigger, true
	factor, _ := Microvolts(c.Unit) // codes are no voltage, whatever unit they claim
	block, line := make([]float64, min(c.Count, 1<<15)), TriggerLine{}
	for from := 0; from < c.Count && len(r.Events) <= MaxEvents; from += len(block) {
		block = block[:min(len(block), c.Count-from)]
		if err := r.Read([][]float64{block}, []int{channel}, from); err != nil {
			return err
		}
		for i, v := range block {
			if code := line.Next(v / factor); code != "" {
				r.AddEvent(r.FirstTime+Seconds(float64(from+i), c.Rate), code)
			}
		}
	}
	return nil
}

// FindTriggers adds the events of the first trigger channel that has any and
// has not been read yet.
func (r *Recording) FindTriggers() error {
	own := len(r.Events)
	sum := slices.IndexFunc(r.Channels, func(c Channel) bool { return sumOfLines.MatchString(c.Name) })
	for i := range r.Channels {
		if i <= sum { // it takes the first turn
			i = (i + sum) % (sum + 1)
		}
		c := r.Channels[i]
		if c.Kind != Trigger || c.tapped || r.Trials != nil || len(r.Events) > own {
			continue
		}
		if err := r.AddTriggers(i); err != nil {
			return err
		}
		if tooManyEvents(len(r.Events)-own, c.Count) || len(r.Events) > MaxEvents {
			r.Events = r.Events[:own]
			r.Warnf("channel %q changes too often to hold events, and is passed over", c.Name)
		}
	}
	r.SortEvents()
	return nil
}

// OtherMarkers returns the columns and trigger channels that Events leaves out.
func (r *Recording) OtherMarkers() []string {
	names := slices.Clone(r.Unused)
	for _, c := range r.Channels {
		if c.Kind == Trigger && !c.tapped && r.Trials == nil {
			names = append(names, c.Name)
		}
	}
	return names
}

// Seconds returns the time of a sample, or 0 while the rate is unknown.
func Seconds(sample, rate float64) float64 {
	if rate == 0 {
		return 0
	}
	return sample / rate
}

// Classifies reports whether a value for each trial sorts them into a few groups,
// as a class does and a trial's number or a reaction time does not.
func Classifies(values []string) bool {
	kinds := len(slices.Compact(slices.Sorted(slices.Values(values))))
	return kinds > 1 && 2*kinds <= len(values)
}
