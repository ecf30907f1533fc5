package engine

import (
	"context"

	"github.com/ospdim/ospdim/replay"
)

const (
	liveFrame    = 1.0 / 12 // seconds of live signal that go into one event
	quietSeconds = 3        // without signal, before that is trouble
)

// liveClock maps a live source's time, which starts at 0, onto the run's, and gathers its small chunks.
type liveClock struct {
	started bool
	offset  float64
	frame   Signal
	skip    int // samples until the next one shown
	quiet   int // seconds since the last sample
	status  replay.LiveStatus
}

// receive handles one item of live input.
func (e *Engine) receive(ctx context.Context, item replay.Item, open bool) error {
	l := &e.live
	switch {
	case !open:
		e.showFrame()
		e.finish(ctx)
		e.config.Hold = false
		return nil
	case item.Warning != "":
		e.emit(Warning{item.Warning})
		return nil
	case item.Status != nil:
		e.passOn(*item.Status)
		return nil
	case !l.started:
		l.started, l.offset, l.quiet = true, e.time, 0
		e.report(ctx)
	case item.Signal != nil && l.quiet >= quietSeconds:
		l.quiet = 0
		e.report(ctx)
	case item.Signal != nil:
		l.quiet = 0
	}
	at := item.Time + l.offset
	if item.Check == nil && item.Feedback == nil { // they leave no trace in the time of a trial
		e.time = max(e.time, at)
	}
	switch {
	case item.Signal != nil && e.watched():
		_, n := item.Signal.Dims()
		for ; l.skip < n; l.skip += e.scope.every {
			if l.frame.Samples == nil {
				l.frame = e.scope.signal(at + float64(l.skip)/e.scope.rate)
			}
			e.scope.add(l.frame, item.Signal, l.skip)
		}
		if l.skip -= n; at+float64(n)/e.scope.rate >= l.frame.Time+liveFrame {
			e.showFrame()
		}
	case item.Cue != nil:
		e.emit(e.config.cue(at, item.Cue.Label))
	case item.Trial != nil:
		return e.decideCue(ctx, at-e.window, observe(e.config.Model, *item.Trial))
	case item.Feedback != nil && e.config.Feedback:
		e.giveFeedback(at, *item.Feedback)
	case item.Check != nil:
		e.showCheck(ctx, SignalCheck{at, item.Check.Channels})
	case item.Gap != "":
		e.showFrame()
		e.gaps++
		e.emit(Splice{at, item.Gap})
	}
	return nil
}

func (e *Engine) showFrame() {
	if e.live.frame.Samples != nil {
		e.emit(e.live.frame)
		e.live.frame = Signal{}
	}
}
