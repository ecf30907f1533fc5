package replay

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/ospdim/ospdim/internal/option"
	"github.com/ospdim/ospdim/internal/plain"
	"github.com/ospdim/ospdim/replay/internal/cut"
	"github.com/ospdim/ospdim/replay/internal/marker"
	"github.com/ospdim/ospdim/replay/internal/raw"
)

const (
	mostNoted   = 8   // kinds of marker that are warned of
	mostUnknown = 256 // markers kept in case they turn out to be cues
	enoughCues  = 10  // before a class that has had none is missed
)

// LiveStatus is what a live source knows beyond its trials. Each replaces the one before.
type LiveStatus struct {
	Waiting string  // why no trial is being decided, or ""
	Markers []Event // the kinds seen so far; the counts may lag
	Unclear bool    // the user has to say which of them are the cues
	Events  string  // what has replaced Options.Events, if anything has
}

// liveMarkers is what a cutter knows of its stream's markers.
type liveMarkers struct {
	marker.Live
	held     marker.Held
	unknown  []raw.Event    // the latest that were no cue
	spelling map[int]string // of each label's cues
	rivals   []int          // labels with a second spelling
	cues     int
	noted    []string // markers that have been warned of
}

// Events returns every kind of marker so far, in natural order.
func (c *Cutter) Events() []Event { return eventsOf(c.markers.Events()) }

// Unclear reports whether the user has to say which markers are the cues: none
// is one though enough have come, or two spell the same class at different times.
func (c *Cutter) Unclear() bool {
	m := &c.markers
	return m.rivals != nil || m.cues == 0 && !m.Rules.None && len(marker.Possible(m.Events())) >= len(m.Classes)
}

// SetEvents replaces Options.Events. Markers of the last 30 s that it makes cues are taken now.
func (c *Cutter) SetEvents(events string) ([]Item, error) {
	rules, err := marker.ParseRules(events)
	if err == nil {
		err = rules.Check(c.spec.Classes)
	}
	if err != nil {
		return nil, err
	}
	m := &c.markers
	m.Rules, m.Classes, m.spelling, m.rivals, m.cues = rules, c.spec.Classes, map[int]string{}, nil, 0
	return c.reconsider(), nil
}

// reconsider takes the recent markers that have become cues.
func (c *Cutter) reconsider() (items []Item) {
	unknown := c.markers.unknown
	c.markers.unknown = nil
	for _, e := range unknown {
		if _, isCue := c.label(e.Label); isCue && c.near(e) && e.Onset > c.latest.Onset {
			items = append(items, c.cue(e)...)
		}
	}
	return items
}

func (c *Cutter) label(event string) (label int, isCue bool) {
	class := c.markers.Class(event)
	label = marker.ClassIndex(c.spec.Classes, class)
	return label, label >= 0 || class == marker.Withheld
}

func (c *Cutter) near(e raw.Event) bool { return math.Abs(e.Onset-c.track.Length) <= lateMarker }

// Marker adds an event at a time on the cutter's clock. It may come before its
// samples, or up to 30 s after them.
func (c *Cutter) Marker(onset float64, event string) []Item { return c.Span(onset, 0, event) }

// Span is Marker for an event that lasts so many seconds: a cue whose task the
// next rest must avoid, or a span that is marked as bad.
func (c *Cutter) Span(onset, duration float64, event string) (items []Item) {
	if event == "" {
		return nil
	}
	e, first := raw.Event{Onset: onset, Label: event, Duration: duration}, c.markers.Count(event)
	if _, isCue := c.label(event); !isCue {
		return c.other(e)
	}
	if first { // an R makes a cue of the L before it
		items = c.reconsider()
	}
	return append(items, c.cue(e)...)
}

// other takes a marker that is no cue for the model.
func (c *Cutter) other(e raw.Event) []Item {
	m := &c.markers
	class := marker.Recognise(cmp.Or(m.Class(e.Label), e.Label))
	switch {
	case !c.near(e):
	case class != "":
		c.tasks.Cue(e.Onset, e.Duration)
	case (raw.IsBad(e.Label) || raw.IsJoin(e.Label)) && len(c.track.Bad) < mostPending:
		c.track.Bad = c.track.Bad.Add(cut.Span{From: e.Onset, To: e.Onset + max(e.Duration, 0), Label: e.Label})
	case marker.MayCue(e.Label):
		c.tasks.Other(e.Onset, e.Duration)
	}
	m.unknown = append(m.unknown[max(len(m.unknown)+1-mostUnknown, 0):], e)
	switch classes := plain.List(c.spec.Classes); {
	case m.Rules.None:
	case m.Class(e.Label) != "" && !m.Rules.Given():
		return c.warnOf(e, "skipping the cues %.60q, whose class the model lacks", e.Label)
	case m.cues > 0 || marker.IsHousekeeping(e.Label) || e.Label == "0":
	case m.Rules.Given():
		return c.warnOf(e, "no cue has come yet, and the marker %.60q matches nothing in --events", e.Label)
	default:
		return c.warnOf(e, "the marker %.60q is no cue for %s; if it is one, map it with --events", e.Label, classes)
	}
	return nil
}

// warnOf warns once of each of the first few kinds of marker.
func (c *Cutter) warnOf(e raw.Event, format string, args ...any) []Item {
	m := &c.markers
	if len(m.noted) >= mostNoted || slices.Contains(m.noted, e.Label) {
		return nil
	}
	m.noted = append(m.noted, e.Label)
	return c.warnf(format, args...)
}

func (c *Cutter) cue(e raw.Event) []Item {
	m := &c.markers
	label, _ := c.label(e.Label)
	spelling, spelt := m.spelling[label]
	switch {
	case m.held.Again(e.Label, e.Onset, cut.SameMoment) && e.Duration == 0:
		return nil
	case math.Abs(e.Onset-c.latest.Onset) < cut.SameMoment && c.every == 0:
		c.tasks.Cue(e.Onset, e.Duration)
		return c.repeated(label)
	case !c.near(e):
		return c.warnf("skipping a cue %.3g s away from the signal; check that both streams use LSL's clock", math.Abs(e.Onset-c.track.Length))
	case len(c.pending) >= mostPending:
		return c.warnf("skipping a cue: %d are waiting for their samples", mostPending)
	case spelt && label >= 0 && !m.Rules.Given() && !strings.EqualFold(spelling, e.Label):
		// One may be the instruction and the other the imagery: taking both would cut wrong trials.
		if !slices.Contains(m.rivals, label) {
			m.rivals = append(m.rivals, label)
			return c.warnf("both %.40q and %.40q could be the cue for %s, and only the first is taken; choose with %s", spelling, e.Label,
				c.spec.Classes[label], option.Flag(option.Name("events")))
		}
		return nil
	}
	m.spelling[label], m.cues, c.every = e.Label, m.cues+1, 0
	items := []Item{c.expect(cut.Cue{Label: label, Onset: e.Onset, RestFrom: c.tasks.Cue(e.Onset, e.Duration)})}
	if m.cues == enoughCues {
		items = append(items, c.missedClasses()...)
	}
	if c.judged {
		items = append(items, c.advance(false)...)
	}
	return items
}

// missedClasses warns if a class has had no cue while some marker is unexplained.
func (c *Cutter) missedClasses() (items []Item) {
	var unexplained []string
	for _, e := range marker.Possible(c.markers.Events()) {
		if e.Class == "" {
			unexplained = append(unexplained, e.Label)
		}
	}
	for label, class := range c.spec.Classes {
		_, withheld := c.markers.spelling[-1]
		if _, cued := c.markers.spelling[label]; !cued && !withheld && unexplained != nil {
			items = append(items, c.warnf("no cue has been for %s; if one of the markers %s is, map it with --events", class, plain.FirstFew(unexplained))...)
		}
	}
	return items
}

// repeated takes a second marker for the latest cue.
func (c *Cutter) repeated(label int) []Item {
	if label < 0 || label == c.latest.Label || len(c.pending) == 0 {
		return nil
	}
	waiting := &c.pending[len(c.pending)-1]
	if waiting.Label < 0 {
		waiting.Label, c.latest.Label = label, label
		return nil
	}
	waiting.contradicted = true
	return c.warnf("a cue is marked as both %s and %s, and is not decided; check the program that sends the markers", c.spec.Classes[waiting.Label], c.spec.Classes[label])
}
