package engine

import (
	"context"
	"errors"
	"math"
	"runtime"

	"github.com/ospdim/ospdim/adapt"
)

// Outcome is what one method made of one stream. Labels and Predictions are
// class indices, in playing order; a label of -1 is none.
type Outcome struct {
	Labels, Predictions []int
	Rejected            int
}

// Play thins, orders and decides the stream, with the predictions that an
// Engine would make from the same settings, and without its events.
func (s *Stream) Play(ctx context.Context, set Settings) (Outcome, error) {
	var out Outcome
	if err := set.Check(s.model.Classes); err != nil {
		return out, err
	}
	list := s.playlist(ctx, set)
	cues := thin(list, list.Order(), s.mix(set))
	d := decider{model: s.model, cache: s.sharedCache()}
	r := request{Settings: set, hindsight: func() (adapt.Hindsight, error) { return s.hindsight(ctx, cues) }}
	previous := -1
	for _, cue := range cues {
		o, err := s.observeAfter(previous, cue)
		if previous, err = cue, errors.Join(err, ctx.Err()); err != nil {
			return out, err
		}
		if o.rejected != "" {
			out.Rejected++
			continue
		}
		answers, err := d.decide(o, r)
		if err != nil {
			return out, err
		}
		out.Labels = append(out.Labels, o.label)
		out.Predictions = append(out.Predictions, answers[0].class)
		runtime.Gosched() // a replay that is due waits for one trial at most
	}
	return out, nil
}

// BalancedAccuracy returns the mean recall of the classes that occurred, or NaN without labels.
func (o Outcome) BalancedAccuracy() float64 { return valueOf(o.Accuracy()) }

// Accuracy returns the balanced accuracy with its interval, or nil without labels.
func (o Outcome) Accuracy() *Accuracy {
	var t tally
	for i, label := range o.Labels {
		t = t.add(label, o.Predictions[i])
	}
	return t.overall(1)
}

// curve returns the rolling accuracy after each trial.
func (o Outcome) curve(classes int) []float64 {
	var t tally
	curve := make([]float64, len(o.Labels))
	for i, label := range o.Labels {
		t = t.add(label, o.Predictions[i])
		curve[i] = valueOf(t.rolling(classes))
	}
	return curve
}

func valueOf(a *Accuracy) float64 {
	if a == nil {
		return math.NaN()
	}
	return a.Value
}
