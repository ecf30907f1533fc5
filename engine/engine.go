// Package engine runs a stream of trials through the adapters: commands go in,
// and events come out.
//
// One goroutine, the caller of Run, owns all state. A run's predictions are a
// pure function of its model, its input, its first Settings and the changes made
// to them at each trial; speed, pauses and who is watching play no part. Labels
// are used to thin a playlist and to score, and never reach an adapter.
package engine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"time"

	"github.com/ospdim/ospdim/adapt"
	"github.com/ospdim/ospdim/model"
	"github.com/ospdim/ospdim/replay"
)

// Config describes a run. It needs Model, Settings and an input: Sittings,
// Live, or the Past of a live run.
type Config struct {
	Model         *model.Model
	Preprocessing replay.Preprocessing // that live input is cut with; the model's if zero
	Settings      Settings
	Schedule      []Change

	Input    Input              // whatever Sittings cannot tell: Origin, and for Live the rest
	Sittings []*replay.Sitting  // played one after another
	Live     <-chan replay.Item // the run ends when it is closed

	// Past is a log to repeat: it supplies Settings and Schedule. With Resume,
	// what it holds is passed over in silence and the run goes on from there.
	Past   *Record
	Resume bool

	Speed   float64 // 1 is real time; 0 is flat out
	LeadIn  int     // trials played flat out before Speed applies
	Hold    bool    // wait for commands at the end of the input, instead of finishing
	Watched bool    // add what only a dashboard needs: Signal, Status and Trial.Buffer
	Clock   replay.Clock
}

// Engine is one run.
type Engine struct {
	config   Config
	start    Start
	streams  []*Stream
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
	rushTo   int     // trials up to this count are not paced
	silent   bool    // events are dropped, while catching up
	recap    []Event // unless nil, it collects the dropped events that a stream pane shows
	differed bool    // from Past
	gaps     int
	millis   []float64 // what the latest trials cost the chosen method
	forecast forecast
	scope    scope
	live     liveClock
	explorer explorer
}

// New checks a configuration and returns its run, not yet started.
func New(c Config) (*Engine, error) {
	if len(c.Sittings) > 0 {
		c.Preprocessing = c.Sittings[0].Spec().Preprocessing
	} else if c.Preprocessing == (replay.Preprocessing{}) {
		c.Preprocessing = c.Model.Preprocessing
	}
	e := &Engine{config: c, wake: make(chan struct{}, 1), rushTo: c.LeadIn, pacer: replay.NewPacer(c.Clock, c.Speed)}
	e.settings, e.planned = c.Settings, schedule(nil).with(c.Schedule...)
	for _, s := range c.Sittings {
		e.streams = append(e.streams, streamOf(c.Model, s))
	}
	if c.Past != nil {
		if err := e.recall(c.Past); err != nil {
			return nil, err
		}
	}
	if len(e.streams) == 0 && c.Live == nil {
		return nil, errors.New("there is nothing to play")
	}
	e.describe()
	return e, e.check()
}

// describe fills in the Start event.
func (e *Engine) describe() {
	c, m := e.config, e.config.Model
	in := c.Input
	in.Live, in.Kind = c.Live != nil, "signal"
	if len(c.Sittings) > 0 {
		first := c.Sittings[0]
		in.Channels, in.Unlabelled = first.Channels(), first.Unlabelled()
		if first.Covariances() {
			in.Kind = "covariances"
		}
		for _, s := range c.Sittings {
			in.Simulated = in.Simulated || s.Simulated()
			in.Trained = in.Trained || m.TrainedOn(s.Group().Subject)
		}
		in.Name = cmp.Or(in.Name, first.Name())
	} else if !in.Live {
		in.Kind = "features"
	}
	if in.Kind == "signal" {
		e.scope = newScope(in.Channels, c.Preprocessing.Rate)
		in.Shown = e.scope.names
	}
	var present []int
	for _, s := range e.streams {
		present = append(present, s.present...)
	}
	slices.Sort(present)
	if e.expected = max(2, len(slices.Compact(present))); len(present) > 0 {
		in.Unlabelled = ""
	}
	if in.Live {
		e.expected = 2
	}
	e.start = Start{
		Version: logVersion, Input: in, Settings: e.settings, Schedule: e.planned,
		Model: Decoder{Name: m.Name, Arch: m.Arch, Classes: m.Classes, Dim: m.Dim()},
	}
	for _, candidate := range adapt.Methods() {
		if e.offers(candidate.Name) == nil {
			e.start.Methods = append(e.start.Methods, candidate.Name)
		}
		if slices.Contains(compared, candidate.Name) {
			e.start.Compared = append(e.start.Compared, candidate.Name)
		}
	}
}

// offers says why this run cannot use a method, or returns nil.
func (e *Engine) offers(name string) error {
	switch {
	case e.config.Live != nil && !method(name).Causal:
		return fmt.Errorf("method %s looks ahead, which a live stream does not allow; use it in a replay", name)
	case name == model.Conformer && e.config.Model.Arch != model.Conformer:
		return errors.New("method conformer needs a model trained with --arch conformer")
	}
	return nil
}

// SettingError is a setting that this run cannot take.
type SettingError struct{ error }

// check tries the first settings and every planned change.
func (e *Engine) check() error {
	set := e.settings
	err := errors.Join(set.Check(e.config.Model.Classes), e.offers(set.Method))
	for _, c := range e.planned.with(e.pressed...) {
		if err == nil && c.Name != BiasReset {
			set, err = e.changed(set, c.Name, c.Text())
		}
	}
	if err != nil {
		return SettingError{err}
	}
	return nil
}

// Send hands the engine a command. It never blocks, and may be called from any goroutine.
func (e *Engine) Send(c Command) {
	e.mu.Lock()
	e.pending = append(e.pending, c)
	e.mu.Unlock()
	select {
	case e.wake <- struct{}{}:
	default:
	}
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
		e.warnOfInput()
	}
	err := e.loop(ctx)
	if ctx.Err() != nil && errors.Is(err, ctx.Err()) {
		err = nil
	}
	if err != nil {
		e.emit(Warning{"the run stopped: " + err.Error()})
	}
	e.emit(e.summary())
	return err
}

func (e *Engine) warnOfInput() {
	for _, s := range e.config.Sittings {
		for _, w := range s.Warnings() {
			e.emit(Warning{w})
		}
	}
	if e.start.Input.Unlabelled != "" && e.settings.Ratio < 1 {
		e.emit(Warning{"--ratio has no effect without labels"})
	}
}

// loop waits for whichever comes first: a command, a live item, a what-if result, or the next step's time.
func (e *Engine) loop(ctx context.Context) error {
	now := make(chan time.Time)
	close(now)
	if e.config.Live != nil && e.adapters == nil {
		if err := e.beginSitting(e.start.Input.Name); err != nil {
			return err
		}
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
		if e.ended && !e.config.Hold {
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
			if e.config.Watched {
				target = min(target, e.pacer.Frame(e.time))
			}
			if due = e.pacer.Until(target); due == nil {
				due = now
			}
		}
		var err error
		select {
		case <-ctx.Done():
		case <-e.wake:
		case cell := <-e.explorer.cells:
			e.emit(cell)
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

func (e *Engine) summary() Summary {
	s := Summary{
		Trials: e.decided, Rejected: e.rejected, Gaps: e.gaps, Complete: e.ended,
		BalancedAccuracy: map[string]*float64{}, Schedule: e.planned.with(e.pressed...),
	}
	for _, name := range append([]string{e.settings.Method}, e.start.Compared...) {
		if t := e.tallies[name]; t.decided == e.decided {
			s.BalancedAccuracy[name] = nil
			if a := t.overall(1); a != nil {
				s.BalancedAccuracy[name] = &a.Value
			}
		}
	}
	return s
}
