package engine

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ospdim/ospdim/adapt"
)

// decide has the decider answer a trial, or counts it as rejected, and emits the result.
func (e *Engine) decide(ctx context.Context, o observation) error {
	classes := e.config.Model.Classes
	e.symptoms.flat = o.flat
	if o.rejected != "" {
		e.rejected++
		e.rejections.Add(o.cause, o.channel)
		e.forecast = forecast{}
		e.emit(Rejected{Index: e.decided, Time: e.time, Label: className(classes, o.label), Reason: o.rejected, Cause: o.cause, Channel: o.channel})
		e.warnOfRejections(enoughTrials)
		e.report(ctx)
		return e.verifyRejection()
	}
	r := request{Settings: e.settings, resetBias: e.resetDue}
	if e.config.Live == nil {
		r.Settings = e.settings.thinnedAs(e.thinning)
		r.hindsight = func() (adapt.Hindsight, error) { return e.stream().hindsight(ctx, e.wholePlaylist()) }
		e.played = append(e.played, e.cue)
	}
	answers, err := e.decider.decide(o, r)
	if err != nil {
		return err
	}
	e.millis = append(e.millis[max(0, len(e.millis)-8):], answers[0].took.Seconds()*1e3)

	t := newTrial(classes, o, answers)
	t.Index, t.Time = e.decided, e.time
	e.scoreboard = e.with(o.label, answers)
	t.Confusion = e.confusion
	for _, a := range answers {
		tally := e.tallies[a.method]
		t.Methods[a.method] = Verdict{classes[a.class], tally.rolling(e.expected), tally.overall(e.expected)}
	}
	if e.config.Live != nil {
		t.Feature, t.Rest = pack(o.Feature), pack(o.Rest)
	}
	if e.watched() {
		t.Buffer = newBuffer(e.decider.adapters[t.Method], e.labels)
	}
	if e.config.Model.CalibratedOn(o.Feature) {
		if e.calibrated++; e.calibrated == 1 {
			e.emit(Warning{calibratedOnThis})
		}
	}
	e.symptoms.note(t, o.label)
	e.emit(t)

	e.latched, e.applied, e.resetDue = false, false, false
	if e.config.Live == nil && e.config.Hold {
		e.checkpoints.offer(&e.state)
	}
	e.report(ctx)
	return e.verify(t)
}

// newTrial copies the chosen method's answer into an event.
func newTrial(classes []string, o observation, answers []answer) Trial {
	chosen := answers[0]
	t := Trial{
		Label: className(classes, o.label), Method: chosen.method, Prediction: classes[chosen.class],
		Probabilities: slices.Clone(chosen.Probabilities),
		// Empty, not null, in JSON.
		Loss:            append([]adapt.Loss{}, chosen.Loss...),
		BiasEigenvalues: append([]float64{}, chosen.BiasEigenvalues...),
		Methods:         map[string]Verdict{},
		Power:           o.power,
	}
	for _, v := range chosen.BiasEigenvalues {
		t.BiasDistance = math.Hypot(t.BiasDistance, math.Log(v))
	}
	for _, a := range answers {
		if a.Share != nil {
			t.Share = slices.Clone(a.Share)
		}
	}
	return t
}

// newBuffer places an adapter's buffered trials on one axis: the second of two
// classes, or of more the one that most trials fall to. labels end with theirs.
func newBuffer(a adapt.Adapter, labels []int) *Buffer {
	before, after := a.Buffer()
	n := min(len(after), len(labels))
	if n == 0 {
		return nil
	}
	before, after = before[len(before)-n:], after[len(after)-n:]
	b := &Buffer{Axis: 1, Labels: slices.Clone(labels[len(labels)-n:]), Decided: make([]int, len(after[0]))}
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

// className returns a label as events give it: nil for none.
func className(classes []string, label int) *string {
	if label < 0 {
		return nil
	}
	return &classes[label]
}
