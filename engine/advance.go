package engine

import (
	"cmp"
	"context"
	"math"
)

// advance plays a replay up to a time no later than nextStep.
func (e *Engine) advance(ctx context.Context, to float64) error {
	due, before := to >= e.nextStep(), e.time
	e.time = to
	if err := cmp.Or(e.playFeedback(due), e.showStretch(), e.checkRecording(ctx)); err != nil {
		return err
	}
	if !due {
		if e.start.Input.Kind != signalInput && math.Floor(to) > math.Floor(before) {
			e.report(ctx) // no signal moves the screen's clock
		}
		return nil
	}
	switch e.stage {
	case picking:
		return e.nextCue(ctx)
	case cueing:
		e.stage = deciding
		cue := e.stream().cues[e.cue]
		e.emit(e.config.cue(cue.Onset+e.offset, cue.Label))
	case deciding:
		e.stage = trailing
		o, err := e.stream().observeAfter(e.previous, e.cue)
		if err != nil {
			return err
		}
		return e.decideCue(ctx, e.stream().cues[e.cue].Onset+e.offset, o)
	case trailing:
		e.stage = picking
	}
	return nil
}

// nextCue moves to the next cue, or to the next sitting, or to the end.
func (e *Engine) nextCue(ctx context.Context) error {
	first := e.list == nil
	if first {
		e.beginSitting(e.stream().name)
		if err := e.surveySitting(); err != nil {
			return err
		}
	}
	found, spliced := e.pick(ctx, e.settings)
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case !found:
		if !e.nextSitting() {
			e.finish(ctx)
		}
		return nil
	case spliced:
		e.emit(Splice{e.time, "trials skipped"})
	}
	e.scope.stretch = nil
	if first {
		e.report(ctx)
		e.pacer.Anchor(e.time) // thinning has just cut every trial, which is no lateness
		e.explore(ctx)
	}
	return nil
}

// cue returns the event that announces a trial.
func (c *Config) cue(onset float64, label int) Cue {
	return Cue{Time: onset, From: onset + c.Preprocessing.From, To: onset + c.Preprocessing.To, Label: className(c.Model.Classes, label)}
}
