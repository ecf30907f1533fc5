package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/ospdim/ospdim/internal/option"
)

// refusal is a command that cannot be followed. The run goes on.
type refusal struct{ error }

func (r refusal) Unwrap() error { return r.error }

// obey follows the commands that are waiting.
func (e *Engine) obey(ctx context.Context) error {
	e.mu.Lock()
	commands := e.pending
	e.pending = nil
	e.mu.Unlock()
	for _, c := range commands {
		e.applyChanges()
		err := e.follow(ctx, c)
		if errors.As(err, new(refusal)) {
			e.emit(Refused{option.Word(err, option.Flag)})
		} else if err != nil {
			return err
		}
	}
	if len(commands) > 0 {
		e.report(ctx)
		e.explore(ctx)
	}
	return nil
}

func (e *Engine) follow(ctx context.Context, c Command) error {
	switch c := c.(type) {
	case Set:
		return e.set(c.Name, c.Value)
	case Nudge:
		return e.set(c.Name, e.settings.nudged(c, e.start))
	case ResetBias:
		e.press(Change{Index: e.decided, Name: BiasReset}, e.settings)
		return nil
	case SetEvents:
		return e.setEvents(c)
	case Detach:
		e.config.Hold = false
		if e.paused {
			e.setPaused(false)
		}
		return e.chooseMap(Sweep{})
	case Stop:
		e.stopped = true
		return nil
	}
	if e.config.Live != nil {
		if c == (Explore{}) || c == (Sweep{}) {
			return nil
		}
		return refusal{errors.New("a live stream goes at its own pace: replay its log to pause, rewind or ask what-if")}
	}
	switch c := c.(type) {
	case Pause:
		e.setPaused(!e.paused)
	case Next:
		if e.ended {
			return refusal{errors.New("that was the last trial")}
		}
		e.rushTo = max(e.rushTo, e.decided) + 1
	case Speed:
		e.pacer.Speed = stepSpeed(e.pacer.Speed, c.By)
		e.pacer.Anchor(e.time)
	case Rewind:
		return e.rewind(ctx, c.To, true)
	case Back:
		return e.rewind(ctx, e.decided-c.By, true)
	case Restart:
		return e.rewind(ctx, 0, false)
	case Explore:
		if c.Over == "" {
			return e.chooseMap(Sweep{})
		}
		return e.chooseMap(Sweep{"lr", c.Over})
	case Sweep:
		return e.chooseMap(c)
	}
	return nil
}

func (e *Engine) setPaused(paused bool) {
	e.paused = paused
	e.pacer.Anchor(e.time)
}

// stepSpeed returns the next pace up or down; 0 is flat out.
func stepSpeed(speed float64, by int) float64 {
	speed = stepLadder([]float64{0.25, 0.5, 1, 2, 4, 8, 16, 32, 64, math.Inf(1)}, cmp.Or(speed, math.Inf(1)), by)
	if math.IsInf(speed, 1) {
		return 0
	}
	return speed
}

// nudged returns the value one step from a setting's present one.
func (s Settings) nudged(n Nudge, start Start) string {
	d, _ := lookup(n.Name) // setting it says if there is none
	if v, ok := s.value(n.Name).(float64); ok {
		return number(stepLadder(d.ladder, v, n.By))
	}
	choices := start.Methods
	if n.Name == "majority" {
		choices = append([]string{autoMajority}, start.Model.Classes...)
	}
	i := slices.Index(choices, s.Get(n.Name)) + n.By%len(choices) + len(choices)
	return choices[i%len(choices)]
}

func (e *Engine) set(name, value string) error {
	set, err := e.allowed.change(e.settings, name, value)
	if err != nil {
		return refusal{err}
	}
	if set == e.settings {
		return refusal{fmt.Errorf("%s stays at %s", name, set.Get(name))}
	}
	c := set.Change(name, e.decided)
	if d, _ := lookup(name); d.Playlist && e.latched {
		c.Index++ // the trial under way has been picked already
	}
	e.press(c, set)
	return nil
}

func (e *Engine) press(c Change, set Settings) {
	e.pressed = e.pressed.with(c)
	e.apply(c, set, false)
}

// applyChanges makes the changes due at the next trial, once.
func (e *Engine) applyChanges() {
	if e.applied {
		return
	}
	e.applied = true
	pressed := e.pressed.at(e.decided)
	for _, c := range e.planned.at(e.decided).with(pressed...) {
		set := e.settings
		if c.Name == BiasReset || set.Set(c.Name, c.Text()) == nil && set != e.settings {
			e.apply(c, set, !slices.Contains(pressed, c))
		}
	}
}

func (e *Engine) apply(c Change, set Settings, scheduled bool) {
	e.settings, e.forecast = set, forecast{}
	e.resetDue = e.resetDue || c.Name == BiasReset
	e.emit(Changed{Change: c, Time: e.time, Scheduled: scheduled, Settings: set})
}
