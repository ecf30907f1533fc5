package engine

import (
	"context"

	"github.com/ospdim/ospdim/replay"
)

// liveFrame is how many seconds of live signal go into one event.
const liveFrame = 1.0 / 12

// liveClock maps a live source's time, which starts at 0, onto the run's, and gathers its small chunks.
type liveClock struct {
	started bool
	offset  float64
	frame   Signal
	skip    int // samples until the next one shown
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
	case !l.started:
		l.started, l.offset = true, e.time
		e.report(ctx)
	}
	at := item.Time + l.offset
	e.time = max(e.time, at)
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
		e.announce(at, item.Cue.Label)
	case item.Trial != nil:
		return e.decide(ctx, observe(e.config.Model, *item.Trial))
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
