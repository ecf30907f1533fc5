package engine

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
)

// refusal is a command that cannot be followed. The run goes on.
type refusal struct{ error }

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
			e.emit(Refused{err.Error()})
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
		return e.nudge(c.Name, c.By)
	case ResetBias:
		e.press(Change{Index: e.decided, Name: BiasReset}, e.settings)
		return nil
	case Detach:
		e.config.Hold, e.explorer.over = false, ""
		if e.paused {
			e.setPaused(false)
		}
		return nil
	}
	if e.config.Live != nil {
		if c == (Explore{}) {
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
		e.stepSpeed(c.By)
	case Rewind:
		return e.rewind(ctx, c.To, true)
	case Back:
		return e.rewind(ctx, e.decided-c.By, true)
	case Restart:
		return e.rewind(ctx, 0, false)
	case Explore:
		return e.wonder(c.Over)
	}
	return nil
}

func (e *Engine) setPaused(paused bool) {
	e.paused = paused
	e.pacer.Anchor(e.time)
}

func (e *Engine) stepSpeed(by int) {
	speed := e.pacer.Speed
	if speed == 0 {
		speed = math.Inf(1)
	}
	speed = stepLadder([]float64{0.25, 0.5, 1, 2, 4, 8, 16, 32, 64, math.Inf(1)}, speed, by)
	if math.IsInf(speed, 1) {
		speed = 0
	}
	e.pacer.Speed = speed
	e.pacer.Anchor(e.time)
}

func (e *Engine) nudge(name string, by int) error {
	d, err := lookup(name)
	if err != nil {
		return refusal{err}
	}
	if v, ok := e.settings.value(name).(float64); ok {
		return e.set(name, number(stepLadder(d.ladder, v, by)))
	}
	choices := e.start.Methods
	if name == "majority" {
		choices = append([]string{autoMajority}, e.config.Model.Classes...)
	}
	i := slices.Index(choices, e.settings.Get(name)) + by%len(choices) + len(choices)
	return e.set(name, choices[i%len(choices)])
}

// changed returns set with one setting changed, if this run allows that midway.
func (e *Engine) changed(set Settings, name, value string) (Settings, error) {
	d, err := lookup(name)
	switch {
	case err != nil:
		return set, err
	case d.Keys[0] == "":
		return set, fmt.Errorf("%s is fixed for a whole run; start again with --%s", name, name)
	case d.Playlist && e.config.Live != nil:
		return set, fmt.Errorf("%s is off in a live run: the person decides which trials come", name)
	case d.Playlist && e.start.Input.Unlabelled != "":
		return set, fmt.Errorf("%s needs labels: %s", name, e.start.Input.Unlabelled)
	}
	if err := set.Set(name, value); err != nil {
		return set, err
	}
	return set, errors.Join(set.Check(e.config.Model.Classes), e.offers(set.Method))
}

func (e *Engine) set(name, value string) error {
	set, err := e.changed(e.settings, name, value)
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
	for _, a := range e.adapters {
		if a.Tune(set.adaptation()); c.Name == BiasReset {
			a.ResetBias()
		}
	}
	e.emit(Changed{Change: c, Time: e.time, Scheduled: scheduled, Settings: set})
}
