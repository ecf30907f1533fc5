package engine

import (
	"context"
	"errors"
	"fmt"
	"slices"
)

const (
	maxCheckpoints = 12
	recapTrials    = 4 // whose signal and cues are sent again after a rewind
)

var errOtherTrials = errors.New("the input no longer gives the trials that were played")

// checkpoints are states just after evenly spaced decisions. The spacing
// doubles whenever there are too many, so their memory is bounded.
type checkpoints struct {
	every  int
	states []state
}

// offer keeps a copy of the state just after a decision, if one is due.
func (c *checkpoints) offer(s *state) {
	if c.every = max(c.every, 4); s.decided%c.every != 0 {
		return
	}
	if c.states = append(c.states, s.clone()); len(c.states) > maxCheckpoints {
		c.every *= 2
		c.states = slices.DeleteFunc(c.states, func(s state) bool { return s.decided%c.every != 0 })
	}
}

// rewind goes to the last checkpoint before trial to, and plays on to it without emitting events.
func (e *Engine) rewind(ctx context.Context, to int, pause bool) error {
	if to = max(to, 0); to > e.decided {
		return refusal{fmt.Errorf("only %d trials have been played", e.decided)}
	}
	e.pressed = e.pressed.rewound(to)
	c := &e.checkpoints
	c.states = slices.DeleteFunc(c.states, func(s state) bool { return s.decided > to-recapTrials })
	e.state, e.rushTo = state{player: player{streams: e.streams, window: e.window}, settings: e.start.Settings}, 0
	if len(c.states) > 0 {
		e.state = c.states[len(c.states)-1].clone()
	}
	e.scope.stretch, e.scope.until = nil, e.time
	if err := e.catchUp(ctx, to-recapTrials, 0); err != nil {
		return err
	}
	e.recap = []Event{nil}
	err := e.catchUp(ctx, to, 0)
	recap := e.recap
	if e.recap = nil; err != nil {
		return err
	}
	recap[0] = Rewound{Index: to, Time: e.time, Rejected: e.rejected, Settings: e.settings}
	for _, event := range recap {
		e.emit(event)
	}
	e.forecast = forecast{}
	e.setPaused(pause)
	e.applyChanges()
	return e.checkRecording(ctx)
}

// catchUp plays, without emitting events, until so many trials have been decided and rejected.
func (e *Engine) catchUp(ctx context.Context, decided, rejected int) error {
	e.silent = true
	defer func() { e.silent = false }()
	for e.decided < decided || e.rejected < rejected {
		if e.ended || e.decided > decided {
			return errOtherTrials
		}
		e.applyChanges()
		if err := errors.Join(e.advance(ctx, e.nextStep()), ctx.Err()); err != nil {
			return err
		}
	}
	return nil
}
