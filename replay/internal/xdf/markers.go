package xdf

import (
	"math"

	"github.com/ospdim/ospdim/replay/internal/raw"
	"github.com/ospdim/ospdim/replay/internal/sender"
)

// Markers that all miss the signal are on another clock if they are this many, or this far off.
const astrayCount, astraySeconds = 4, 600

// A feed is a marker stream that is being read.
type feed struct {
	*stream
	markers *sender.Markers
	events  int
	first   float64 // the times of its earliest and latest events
	last    float64
}

func newFeed(s *stream, o raw.Options) *feed {
	channels, _ := s.Desc.Channels(s.header())
	return &feed{stream: s, markers: sender.NewMarkers(s.header(), channels, o.IsCue), first: math.Inf(1), last: math.Inf(-1)}
}

// add adds the events of one sample, at the recorder's time.
func (f *feed) add(rec *raw.Recording, stamp float64, c cursor) {
	var texts []string
	var values []float64
	for range f.count {
		if f.isText() {
			texts = append(texts, string(c.bytes(c.length())))
		} else if b := c.bytes(int64(f.number.Width)); b != nil {
			values = append(values, f.number.Value(b))
		}
	}
	f.note(rec, f.markers.Next(f.clock.correct(stamp, raw.Seconds(1, f.rate)), texts, values))
}

func (f *feed) note(rec *raw.Recording, events []raw.Event) {
	for _, e := range events {
		rec.AddSpan(e.Onset, e.Duration, e.Label)
		f.events, f.first, f.last = f.events+1, min(f.first, e.Onset), max(f.last, e.Onset)
	}
}

// finish ends the stream, and says so if its clock cannot be the signal's.
func (f *feed) finish(rec *raw.Recording, s *signal) {
	f.note(rec, f.markers.Until(math.Inf(1)))
	begin := s.knots[0].time - s.knots[0].sample()/s.rate
	apart := max(f.first-s.last, begin-f.last)
	if f.events > 0 && (apart > astraySeconds || apart > 0 && f.events >= astrayCount) {
		rec.Astray = sender.ClocksDiffer(f.Name, s.Name, f.first-begin)
		rec.Warnf("%s", rec.Astray)
	}
}
