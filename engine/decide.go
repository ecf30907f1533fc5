package engine

import (
	"context"
	"maps"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/ospdim/ospdim/adapt"
)

// compared are the methods that learn from each trial. They always run, so that
// any of them can be chosen midway; the others hold no running state, and are
// started when they are chosen.
var compared = []string{"ospdim", "rct", "anchored"}

// state is everything that a rewind restores. Apart from the adapters, what it
// points to is replaced and never changed in place.
type state struct {
	cursor
	time              float64
	decided, rejected int
	ended             bool
	settings          Settings
	applied           bool // the changes due at the next trial

	adapters map[string]adapt.Adapter
	guest    adapt.Adapter // the chosen method, when it is not among the compared
	guestFor Settings

	tallies   map[string]tally
	confusion [][]int
	labels    []int // of this sitting's latest trials
	symptoms  symptoms
}

func (s state) clone() state {
	s.played = slices.Clip(s.played)
	s.labels = slices.Clip(s.labels)
	s.adapters = maps.Clone(s.adapters)
	for name, a := range s.adapters {
		s.adapters[name] = a.Clone()
	}
	return s
}

func (e *Engine) beginSitting(name string) (err error) {
	e.adapters, e.guest, e.labels, e.forecast = map[string]adapt.Adapter{}, nil, nil, forecast{}
	for _, method := range e.start.Compared {
		if e.adapters[method], err = adapt.New(method, e.config.Model, e.settings.adaptation(), adapt.Hindsight{}); err != nil {
			return err
		}
	}
	e.emit(Sitting{Index: e.decided, Time: e.time, Name: name})
	return nil
}

// chosen returns the adapter of the chosen method.
func (e *Engine) chosen(ctx context.Context) (a adapt.Adapter, err error) {
	if a := e.adapters[e.settings.Method]; a != nil {
		return a, nil
	}
	set := e.settings
	set.Ratio, set.Majority = e.mix.ratio, e.config.Model.Classes[e.mix.majority]
	switch {
	case e.guest != nil && e.guestFor == set:
	case method(set.Method).Causal:
		e.guest, err = adapt.New(set.Method, e.config.Model, set.adaptation(), adapt.Hindsight{})
	default:
		e.guest, err = e.stream().adapter(ctx, set, e.ahead)
	}
	e.guestFor = set
	return e.guest, err
}

// decide runs a trial through every method, or counts it as rejected.
func (e *Engine) decide(ctx context.Context, o observation) error {
	e.symptoms.flat = o.flat
	if o.rejected != "" {
		e.reject(ctx, o)
		return nil
	}
	name := e.settings.Method
	a, err := e.chosen(ctx)
	if err != nil {
		return err
	}
	began := time.Now()
	d, err := step(name, a, o)
	if err != nil {
		o.rejected = err.Error() // and no adapter has changed
		e.reject(ctx, o)
		return nil
	}
	e.millis = append(e.millis[max(0, len(e.millis)-8):], time.Since(began).Seconds()*1e3)

	t := e.trial(o, d)
	e.tallies = maps.Collect(maps.All(e.tallies))
	e.score(&t, name, o.label, d)
	for _, other := range e.start.Compared {
		if other != name {
			d, err := step(other, e.adapters[other], o)
			if err != nil {
				return err
			}
			e.score(&t, other, o.label, d)
		}
	}
	e.confuse(o.label, floats.MaxIdx(t.Probabilities))
	t.Confusion = e.confusion
	e.labels = append(e.labels[max(0, len(e.labels)-maxBuffer):], o.label)
	if e.watched() {
		t.Buffer = e.buffer(a)
	}
	e.symptoms.note(t, o.label)
	e.emit(t)

	if e.config.Live == nil {
		e.played = append(e.played, e.cue)
	}
	e.decided++
	e.latched, e.applied = false, false
	e.checkpoint()
	e.report(ctx)
	return e.verify(t)
}

func (e *Engine) reject(ctx context.Context, o observation) {
	e.rejected++
	e.forecast = forecast{}
	e.emit(Rejected{Index: e.decided, Time: e.time, Label: e.className(o.label), Reason: o.rejected})
	e.warnOfRejections(enoughTrials)
	e.report(ctx)
}

// trial copies the chosen method's decision into an event.
func (e *Engine) trial(o observation, d adapt.Decision) Trial {
	t := Trial{
		Index: e.decided, Time: e.time, Label: e.className(o.label), Method: e.settings.Method,
		Prediction:    *e.className(floats.MaxIdx(d.Probabilities)),
		Probabilities: slices.Clone(d.Probabilities),
		// Empty, not null, in JSON.
		Loss:            append([]adapt.Loss{}, d.Loss...),
		BiasEigenvalues: append([]float64{}, d.BiasEigenvalues...),
		Methods:         map[string]Verdict{},
		Power:           o.power,
	}
	for _, v := range d.BiasEigenvalues {
		t.BiasDistance = math.Hypot(t.BiasDistance, math.Log(v))
	}
	if e.config.Live != nil {
		t.Feature, t.Rest = pack(o.Feature), pack(o.Rest)
	}
	return t
}

func (e *Engine) score(t *Trial, name string, label int, d adapt.Decision) {
	prediction := floats.MaxIdx(d.Probabilities)
	tally := e.tallies[name].add(label, prediction)
	e.tallies[name] = tally
	t.Methods[name] = Verdict{*e.className(prediction), tally.rolling(e.expected), tally.overall(e.expected)}
	if d.Share != nil {
		t.Share = slices.Clone(d.Share)
	}
}

func (e *Engine) confuse(label, prediction int) {
	if label < 0 {
		return
	}
	next := make([][]int, len(e.config.Model.Classes))
	for i := range next {
		next[i] = make([]int, len(next))
		if e.confusion != nil {
			copy(next[i], e.confusion[i])
		}
	}
	next[label][prediction]++
	e.confusion = next
}

// buffer places an adapter's buffered trials on one axis: the second of two
// classes, or of more the one that most trials fall to.
func (e *Engine) buffer(a adapt.Adapter) *Buffer {
	before, after := a.Buffer()
	n := min(len(after), len(e.labels))
	if n == 0 {
		return nil
	}
	before, after = before[len(before)-n:], after[len(after)-n:]
	b := &Buffer{Axis: 1, Labels: slices.Clone(e.labels[len(e.labels)-n:]), Decided: make([]int, len(after[0]))}
	for _, logits := range after {
		b.Decided[floats.MaxIdx(logits)]++
	}
	if len(b.Decided) > 2 {
		b.Axis = slices.Index(b.Decided, slices.Max(b.Decided))
	}
	margin := func(logits []float64) float64 {
		rival := slices.Max(slices.Delete(slices.Clone(logits), b.Axis, b.Axis+1))
		return math.Round(1e3*(logits[b.Axis]-rival)) / 1e3
	}
	for i := range after {
		b.Before, b.After = append(b.Before, margin(before[i])), append(b.After, margin(after[i]))
	}
	return b
}

func (e *Engine) className(label int) *string {
	if label < 0 {
		return nil
	}
	return &e.config.Model.Classes[label]
}
