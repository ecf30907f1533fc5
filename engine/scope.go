package engine

import (
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"
)

const (
	scopeRate     = 64 // Hz, about; a terminal draws far fewer dots a second
	scopeChannels = 6
)

// scope thins the filtered signal to a few channels for the screen and the log.
type scope struct {
	names []string
	rows  []int
	rate  float64 // of the signal
	every int     // samples to each one shown

	stretch *mat.Dense // of the cue being played, once fetched
	until   float64    // the play time shown so far
}

func newScope(channels []string, rate float64) scope {
	s := scope{rate: rate, every: max(1, int(math.Round(rate/scopeRate)))}
	motor := []string{"C3", "Cz", "C4", "CP3", "CP4", "FCz", "Fz", "Pz"}
	for _, want := range slices.Concat(motor, channels) {
		i := slices.IndexFunc(channels, func(name string) bool { return strings.EqualFold(name, want) })
		if i >= 0 && len(s.rows) < scopeChannels && !slices.Contains(s.rows, i) {
			s.rows, s.names = append(s.rows, i), append(s.names, channels[i])
		}
	}
	return s
}

// signal returns an empty event that begins at t.
func (s *scope) signal(t float64) Signal {
	return Signal{Time: t, Rate: s.rate / float64(s.every), Samples: make([][]float32, len(s.rows))}
}

// add appends one column of x to an event, to 0.1 µV. A missing sample is drawn as 0.
func (s *scope) add(dst Signal, x *mat.Dense, column int) {
	for i, row := range s.rows {
		v := x.At(row, column)
		if !(math.Abs(v) < 1e30) {
			v = 0
		}
		dst.Samples[i] = append(dst.Samples[i], float32(math.Round(10*v)/10))
	}
}

// showStretch emits the current cue's signal up to the play time.
func (e *Engine) showStretch() error {
	s := &e.scope
	from := s.until
	s.until = e.time
	const leadInShown = 8 // trials: enough to fill the widest pane
	if !e.watched() && e.recap == nil || e.start.Input.Kind != signalInput || e.stage == picking || e.decided < e.rushTo-leadInShown {
		return nil
	}
	if s.stretch == nil {
		var err error
		if s.stretch, err = e.stream().stretch(e.cue); err != nil || s.stretch == nil {
			return err
		}
	}
	begin := e.stream().cues[e.cue].Begin + e.offset
	column := func(t float64) int { return s.every * int(math.Ceil(max(0, t-begin)*s.rate/float64(s.every)-1e-6)) }
	_, n := s.stretch.Dims()
	first, end := column(from), min(n, column(e.time))
	if first < end {
		event := s.signal(begin + float64(first)/s.rate)
		for j := first; j < end; j += s.every {
			s.add(event, s.stretch, j)
		}
		e.emit(event)
	}
	return nil
}
