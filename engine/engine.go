package engine

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"

	"github.com/ospdim/ospdim/internal/option"
	"github.com/ospdim/ospdim/replay"
)

// Engine is one run.
type Engine struct {
	config   Config
	start    Start
	allowed  allowed
	expected int // classes that must occur before an accuracy is shown
	sink     func(Event)

	mu      sync.Mutex
	pending []Command
	wake    chan struct{}

	state
	planned, pressed schedule // changes given at the start, and by command
	checkpoints      checkpoints

	pacer    *replay.Pacer
	paused   bool
	stopped  bool
	rushTo   int     // trials up to this count are not paced
	silent   bool    // events are dropped, while catching up
	recap    []Event // unless nil, it collects the dropped events that a stream pane shows
	audit    audit
	gaps     int
	millis   []float64 // what the latest trials cost the chosen method
	forecast forecast
	scope    scope
	monitor  monitor
	feedback feedbackScore
	live     liveClock
	explorer explorer
}

// state is everything that a rewind restores. Apart from the decider, what it
// points to is replaced and never changed in place.
type state struct {
	player
	scoreboard
	decider  decider
	symptoms symptoms
	settings Settings
	applied  bool // the changes due at the next trial
	resetDue bool // the bias is reset before the next trial
	ended    bool
	fed      float64 // the play time of the latest feedback window
}

func (s *state) clone() state {
	c := *s
	c.played, c.decider = slices.Clip(s.played), s.decider.clone()
	return c
}

// New checks a configuration and returns its run, not yet started.
func New(c Config) (*Engine, error) {
	if err := c.complete(); err != nil {
		return nil, err
	}
	e := &Engine{config: c, wake: make(chan struct{}, 1), rushTo: c.LeadIn, pacer: replay.NewPacer(c.Clock, c.Speed)}
	e.settings, e.planned, e.window = c.Settings, schedule(nil).with(c.Schedule...), c.Preprocessing.To
	for _, s := range c.Sittings {
		e.streams = append(e.streams, streamOf(c.Model, s))
	}
	if past := c.Past; past != nil {
		e.settings = past.Start.Settings
		e.planned, e.pressed = schedule(nil).with(past.Start.Schedule...), past.pressed
		if !c.Resume {
			e.planned, e.pressed = e.planned.with(e.pressed...), nil
		}
		if past.Start.Input.Live {
			e.streams = []*Stream{past.stream(c.Model, e.window)}
		}
	}

	in, cued := c.input(), e.classesCued()
	if e.expected = 2; cued > 0 && !in.Live {
		e.expected = max(2, cued)
	}
	if cued > 0 {
		in.Unlabelled = ""
	}
	if c.Feedback && in.Kind != signalInput {
		return nil, option.Errorf("%v needs the signal, and this input holds only %s; give a recording or a live stream", option.Name("feedback"), in.Kind)
	}
	if in.Kind == signalInput {
		e.scope = newScope(in.Channels, c.Preprocessing.Rate)
		in.Shown = e.scope.names
	}
	e.allowed = c.allowed(in)
	e.start = c.start(in, e.allowed)
	e.start.Settings, e.start.Schedule = e.settings, e.planned

	logged := e.allowed
	if in.Kind == featureInput && c.Model.Network != nil {
		logged.noSignal = nil // the log has the network's answers for the trials on which it was chosen
	}
	return e, logged.run(e.settings, e.planned.with(e.pressed...))
}

// Send hands the engine a command. It never blocks, and may be called from any goroutine.
func (e *Engine) Send(c Command) {
	e.mu.Lock()
	e.pending = append(e.pending, c)
	e.mu.Unlock()
	notify(e.wake)
}

// Run plays the input, passing each event to emit, until the input ends or ctx
// does; neither is an error. The last event is a Summary. Run may be called once.
func (e *Engine) Run(ctx context.Context, emit func(Event)) error {
	e.sink = emit
	defer e.explorer.stop()
	if e.config.Resume {
		// Nothing is emitted unless the log is matched, so that a failure leaves it as it was.
		if err := e.resume(ctx); err != nil {
			return err
		}
	} else {
		e.emit(e.start)
		for _, w := range e.config.warnings(e.start) {
			e.emit(Warning{w})
		}
	}
	err := e.loop(ctx)
	if ctx.Err() != nil && errors.Is(err, ctx.Err()) {
		err = nil
	}
	if err != nil {
		e.emit(Warning{"the run stopped: " + option.Word(err, option.Flag)})
	}
	summary := e.summary(e.config.Model.Classes, append([]string{e.settings.Method}, e.start.Compared...))
	summary.Gaps, summary.Complete, summary.Schedule = e.gaps, e.ended, e.planned.with(e.pressed...)
	e.emit(summary)
	return err
}

// loop waits for whichever comes first: a command, a live item, a what-if result, or the next step's time.
func (e *Engine) loop(ctx context.Context) error {
	now := make(chan time.Time)
	close(now)
	if e.config.Live != nil && e.decider.model == nil {
		e.beginSitting(e.start.Input.Name)
	}
	var seconds <-chan time.Time
	if e.config.Live != nil {
		seconds = time.Tick(time.Second)
	}
	e.pacer.Anchor(e.time)
	for ctx.Err() == nil {
		if err := e.obey(ctx); err != nil {
			return err
		}
		if e.stopped || e.ended && !e.config.Hold {
			return nil
		}
		e.applyChanges()
		var due <-chan time.Time
		target := e.nextStep()
		rushing := e.decided < e.rushTo
		switch {
		case e.ended || e.config.Live != nil:
		case rushing:
			due = now
		case !e.paused:
			if e.config.Watched || e.config.Feedback {
				target = min(target, e.nextFrame())
			}
			if due = e.pacer.Until(target); due == nil {
				due = now
			}
		}
		var err error
		select {
		case <-ctx.Done():
		case <-e.wake:
		case event := <-e.explorer.events:
			e.emit(event)
		case item, open := <-e.config.Live:
			err = e.receive(ctx, item, open)
		case <-seconds:
			if e.live.quiet++; e.live.quiet == quietSeconds {
				e.report(ctx)
			}
		case <-due:
			if err = e.advance(ctx, target); rushing {
				e.pacer.Anchor(e.time)
			}
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (e *Engine) emit(event Event) {
	if !e.silent {
		e.sink(event)
		return
	}
	switch event.(type) {
	case Signal, Cue, Splice:
		if e.recap != nil {
			e.recap = append(e.recap, event)
		}
	}
}

// watched reports whether the details of a dashboard are wanted now.
func (e *Engine) watched() bool { return e.config.Watched && !e.silent }

// beginSitting starts every method afresh.
func (e *Engine) beginSitting(name string) {
	e.decider, e.forecast = decider{model: e.config.Model, compared: e.start.Compared}, forecast{}
	e.emit(Sitting{Index: e.decided, Time: e.time, Name: name})
}

func (e *Engine) finish(ctx context.Context) {
	e.ended, e.rushTo, e.forecast = true, 0, forecast{}
	e.warnOfRejections(1)
	e.report(ctx)
}
