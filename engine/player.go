package engine

import (
	"context"
	"math"

	"github.com/ospdim/ospdim/replay"
)

// stage is the next thing to happen in a replay.
type stage int

const (
	picking  stage = iota // the next cue is chosen
	cueing                // it is announced
	deciding              // its window ends
	trailing              // its stretch of signal ends
)

// cursor is a place in the playlists.
type cursor struct {
	sitting int
	list    *replay.Playlist // nil before the sitting begins
	next    int              // into list.Order()
	played  []int            // the cues decided in this sitting
	stage   stage
	cue     int
	offset  float64 // play time less the sitting's clock

	// The mix is latched by the first pick after a decision and holds until the
	// next decision. A change of ratio thus falls between two trials, where a
	// schedule can repeat it exactly.
	mix     mix
	latched bool
}

func (e *Engine) stream() *Stream { return e.streams[e.sitting] }

// nextStep returns the play time at which the current stage is due.
func (e *Engine) nextStep() float64 {
	if e.stage == picking {
		return e.time
	}
	cue := e.stream().cues[e.cue]
	at := cue.End
	switch e.stage {
	case cueing:
		at = cue.Onset
	case deciding:
		at = cue.Onset + e.config.Preprocessing.To
	}
	return max(e.time, min(at, cue.End)+e.offset)
}

// advance plays up to a time no later than nextStep.
func (e *Engine) advance(ctx context.Context, to float64) error {
	due, before := to >= e.nextStep(), e.time
	e.time = to
	if err := e.showStretch(); err != nil {
		return err
	}
	if !due {
		if e.start.Input.Kind != "signal" && math.Floor(to) > math.Floor(before) {
			e.report(ctx) // no signal moves the screen's clock
		}
		return nil
	}
	switch e.stage {
	case picking:
		return e.pick(ctx)
	case cueing:
		e.stage = deciding
		cue := e.stream().cues[e.cue]
		e.announce(cue.Onset+e.offset, cue.Label)
	case deciding:
		e.stage = trailing
		o, err := e.stream().observe(e.cue)
		if err != nil {
			return err
		}
		return e.decide(ctx, o)
	case trailing:
		e.stage = picking
	}
	return nil
}

func (e *Engine) announce(onset float64, label int) {
	p := e.config.Preprocessing
	e.emit(Cue{Time: onset, From: onset + p.From, To: onset + p.To, Label: e.className(label)})
}

// pick moves to the next cue that the playlist keeps, or to the next sitting, or to the end.
func (e *Engine) pick(ctx context.Context) error {
	s := e.stream()
	first := e.list == nil
	if first {
		if err := e.beginSitting(s.name); err != nil {
			return err
		}
		e.list = s.playlist(ctx, e.settings)
	}
	if !e.latched {
		e.mix, e.latched = s.mix(e.settings), true
	}
	order := e.list.Order()
	for e.next < len(order) && !e.list.Keeps(order[e.next], e.mix.ratio, e.mix.majority) {
		e.next++
	}
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case e.next == len(order) && e.sitting+1 < len(e.streams):
		e.cursor = cursor{sitting: e.sitting + 1}
		return nil
	case e.next == len(order):
		e.finish(ctx)
		return nil
	}
	cue := order[e.next]
	if first || !s.adjacent(e.cue, cue) {
		e.offset = e.time - s.cues[cue].Begin
		if !first {
			e.emit(Splice{e.time, "trials skipped"})
		}
	}
	e.cue, e.stage = cue, cueing
	e.next++
	e.scope.stretch = nil
	if first {
		e.report(ctx)
		e.pacer.Anchor(e.time) // thinning has just cut every trial, which is no lateness
		e.explore(ctx)
	}
	return nil
}

// adjacent reports whether cue b's stretch runs on from cue a's.
func (s *Stream) adjacent(a, b int) bool {
	return b == a+1 && s.cues[b].Begin <= s.cues[a].End+1e-6
}

func (e *Engine) finish(ctx context.Context) {
	e.ended, e.rushTo, e.forecast = true, 0, forecast{}
	e.warnOfRejections(1)
	e.report(ctx)
}

// ahead returns the cues of this sitting as the latched mix will have played them.
func (e *Engine) ahead() []int {
	return append(e.played[:len(e.played):len(e.played)], thin(e.list, e.list.Order()[e.next-1:], e.mix)...)
}

// forecast is what the playlists hold in all. The zero value is out of date.
type forecast struct {
	trials   int
	duration float64
}

// plan walks what is left of the playlists. A trial that has not been cut yet counts as sound.
func (e *Engine) plan(ctx context.Context) forecast {
	f := forecast{e.decided, e.time}
	if e.ended {
		return f
	}
	set, changes := e.settings, e.planned.with(e.pressed...)
	for i, s := range e.streams[e.sitting:] {
		count := func(cue int) {
			if rejected, _ := s.judged(cue); rejected {
				return
			}
			f.trials++
			for _, c := range changes.at(f.trials) {
				_ = set.Set(c.Name, c.Text()) // fails for a bias reset only
			}
		}
		list, next, last := e.list, e.next, e.cue
		if i > 0 || list == nil {
			list, next, last = s.playlist(ctx, set), 0, -2
		} else {
			f.duration = max(e.time, s.cues[last].End+e.offset)
			if e.stage == cueing || e.stage == deciding {
				count(last)
			}
		}
		for _, cue := range list.Order()[next:] {
			if m := s.mix(set); list.Keeps(cue, m.ratio, m.majority) {
				from := s.cues[cue].Begin
				if s.adjacent(last, cue) {
					from = s.cues[last].End
				}
				f.duration, last = f.duration+s.cues[cue].End-from, cue
				count(cue)
			}
		}
	}
	return f
}
