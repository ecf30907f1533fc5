package sender

import (
	"regexp"
	"slices"
	"strings"

	"github.com/ospdim/ospdim/replay/internal/raw"
	"github.com/ospdim/ospdim/replay/internal/text"
)

// The same value again within so many seconds is that value held. Once a stream
// is seen to hold its values, a stall must not make an event of one.
const holdSeconds, stallSeconds = 0.25, 1

const transitSeconds = 0.75 // by which a marker may arrive after the EEG of its time

// counter is what BrainVision RDA puts before each marker.
var counter = regexp.MustCompile(`^mk\d+=`)

// Markers turns the samples of a marker stream into events, whose onsets are the stamps.
type Markers struct {
	cue     func(label string) bool
	rate    float64
	columns []Channel // if each is one kind of event
	code    int       // the one channel that holds the code, or -1

	previous string
	stamp    float64
	samples  int
	holds    bool
	first    []raw.Event // of the first sample, until it is seen not to be held
}

// NewMarkers returns the state before a stream's first sample. isCue tells which of
// a sample's channels matters, and whether 0 is a code; it may be nil.
func NewMarkers(s Stream, channels []Channel, isCue func(label string) bool) *Markers {
	m := &Markers{cue: isCue, rate: s.Rate}
	// Programs written for EmotivPRO send the code between two times.
	m.code = slices.IndexFunc(channels, func(c Channel) bool { return strings.EqualFold(c.Name, "MarkerValue") })
	// MNE-LSL's player has a channel for each annotation, whose value is the duration.
	if strings.EqualFold(s.Type, "annotations") && s.Format != "string" && s.Rate == 0 &&
		!slices.ContainsFunc(channels, func(c Channel) bool { return c.Name == "" }) {
		m.columns = channels
	}
	return m
}

// Next takes one sample, of texts or of values. An irregular stream's every
// sample is an event. In a regular one an event is a change, to anything but rest.
func (m *Markers) Next(stamp float64, texts []string, values []float64) (events []raw.Event) {
	if m.columns != nil {
		for k, v := range values {
			if v > 0 || v < 0 {
				events = append(events, raw.Event{Onset: stamp, Label: m.columns[k].Name, Duration: max(v, 0)})
			}
		}
		return events
	}
	if m.code >= 0 && m.code < len(values) {
		values = values[m.code : m.code+1]
	}
	label := m.label(texts, values)
	if label != "" {
		events = []raw.Event{{Onset: stamp, Label: label}}
	}
	if m.rate == 0 {
		return events
	}
	held := m.samples > 0 && label == m.previous && stamp-m.stamp < m.hold()
	resting := values != nil && !slices.ContainsFunc(values, func(v float64) bool { return v != 0 && v != raw.Unchanged }) && !m.isCue(label)
	m.previous, m.stamp, m.samples = label, stamp, m.samples+1
	switch {
	case held:
		m.first, m.holds = nil, true
		return nil
	case resting:
		events = nil
	case m.samples == 1: // if it is held, it began before we looked
		m.first = events
		return nil
	}
	events, m.first = append(m.first, events...), nil
	return events
}

// Until says that no further sample has come by this stamp, and returns the events that this settles.
func (m *Markers) Until(stamp float64) (events []raw.Event) {
	if m.first != nil && stamp-m.stamp > m.hold()+transitSeconds {
		events, m.first = m.first, nil
	}
	return events
}

func (m *Markers) hold() float64 {
	if m.holds {
		return max(1.5/m.rate, stallSeconds)
	}
	return max(1.5/m.rate, holdSeconds)
}

func (m *Markers) isCue(label string) bool { return m.cue != nil && m.cue(label) }

// label joins a sample's channels with spaces, unless only one of them is a cue.
func (m *Markers) label(texts []string, values []float64) string {
	parts := make([]string, 0, len(texts)+len(values))
	for _, t := range texts {
		if t = text.Field([]byte(t)); strings.HasPrefix(t, "mk") {
			t = counter.ReplaceAllString(t, "")
		}
		parts = append(parts, t)
	}
	for _, v := range values {
		parts = append(parts, raw.Code(v))
	}
	joined := text.Trim(strings.Join(parts, " "))
	if len(parts) > 1 && !m.isCue(joined) {
		if i := slices.IndexFunc(parts, m.isCue); i >= 0 {
			return parts[i]
		}
	}
	return joined
}
