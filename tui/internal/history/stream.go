package history

import (
	"math"

	"github.com/ospdim/ospdim/engine"
)

// Seconds is how much signal is kept.
const Seconds = 24

// mostRecent bounds each list of a Stream even if its clock stands still.
const mostRecent = 2048

// Stream is the last Seconds of signal, cues and splices, oldest first.
type Stream struct {
	Chunks  []engine.Signal
	Cues    []engine.Cue
	Splices []engine.Splice
	Now     float64 // the end of the latest signal
	Level   float64 // µV; the recent mean amplitude, held still until it is far off
	mean    float64
	seen    float64 // seconds that mean rests on
}

func (s *Stream) apply(event engine.Event) {
	switch e := event.(type) {
	case engine.Signal:
		if len(e.Samples) == 0 || !(e.Rate > 0) {
			return
		}
		seconds := float64(len(e.Samples[0])) / e.Rate
		s.Chunks, s.Now = append(s.Chunks, e), e.Time+seconds
		s.follow(e, seconds)
	case engine.Cue:
		s.Cues = append(s.Cues, e)
	case engine.Splice:
		s.Splices = append(s.Splices, e)
	case engine.Rewound:
		s.Chunks, s.Cues, s.Splices, s.Now = nil, nil, nil, e.Time // the engine sends them again
	default:
		return
	}
	s.Chunks = since(s.Chunks, s.Now-Seconds, func(c engine.Signal) float64 { return c.Time })
	s.Cues = since(s.Cues, s.Now-Seconds, func(c engine.Cue) float64 { return c.To })
	s.Splices = since(s.Splices, s.Now-Seconds, func(c engine.Splice) float64 { return c.Time })
}

func since[T any](s []T, from float64, time func(T) float64) []T {
	n := len(s)
	for n > 0 && time(s[len(s)-n]) < from {
		n--
	}
	return latest(s, min(n, mostRecent))
}

// follow sets the scale of the trace. A new scale redraws the whole pane, so
// neither a blink nor a drift of a few tenths may change it.
func (s *Stream) follow(e engine.Signal, seconds float64) {
	sum, n := 0.0, 0.0
	for _, channel := range e.Samples {
		for _, v := range channel {
			if a := math.Abs(float64(v)); a <= math.MaxFloat32 {
				sum, n = sum+a, n+1
			}
		}
	}
	if n == 0 || seconds == 0 {
		return
	}
	s.seen = min(s.seen+seconds, Seconds)
	s.mean += (sum/n - s.mean) * min(seconds/s.seen, 1)
	if s.mean > 1.5*s.Level || s.mean < s.Level/1.5 {
		s.Level = s.mean
	}
}
