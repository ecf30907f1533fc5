package engine

import (
	"errors"
	"slices"

	"github.com/ospdim/ospdim/replay"
)

// Waiting says why a live run is deciding no trial. One without a Reason ends the wait.
type Waiting struct {
	Time   float64 `json:"time"`
	Reason string  `json:"reason"`
}

// Markers is what a live run's markers have been. Each replaces the one before.
type Markers struct {
	Time    float64        `json:"time"`
	Seen    []replay.Event `json:"seen"`              // the counts may lag
	Unclear bool           `json:"unclear,omitempty"` // the user has to say which are the cues
	Events  string         `json:"events,omitempty"`  // as last given by SetEvents
}

// SetEvents says which of a live run's markers are cues, as replay.Options.Events does.
type SetEvents struct{ Events string }

func (Waiting) Type() string { return "waiting" }
func (Markers) Type() string { return "markers" }
func (SetEvents) command()   {}

// passOn emits what has changed in a live source's status.
func (e *Engine) passOn(now replay.LiveStatus) {
	was := e.live.status
	e.live.status = now
	if now.Unclear != was.Unclear || now.Events != was.Events || !slices.Equal(now.Markers, was.Markers) {
		e.emit(Markers{Time: e.time, Seen: now.Markers, Unclear: now.Unclear, Events: now.Events})
	}
	if now.Waiting != was.Waiting {
		e.emit(Waiting{Time: e.time, Reason: now.Waiting})
	}
}

func (e *Engine) setEvents(c SetEvents) error {
	if e.config.SetEvents == nil {
		return refusal{errors.New("the cues of this input were settled when it was opened")}
	}
	if err := e.config.SetEvents(c.Events); err != nil {
		return refusal{err}
	}
	return nil
}
