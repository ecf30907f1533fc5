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
	if err := set.Check(s.model.Classes); err != nil {
		return Outcome{}, err
	}
	list, common := s.playlist(ctx, set), s.share()
	cues := thin(list, list.Order(), s.mix(set))
	r := request{Settings: set, hindsight: func() (adapt.Hindsight, error) { return s.hindsight(ctx, cues) }}
	p := common.longestOpening(set, progress{decider: decider{model: s.model, cache: &common.centres}})
	for p.cues < len(cues) {
		previous := -1
		if p.cues > 0 {
			previous = cues[p.cues-1]
		}
		o, err := s.observeAfter(previous, cues[p.cues])
		if err = errors.Join(err, ctx.Err()); err != nil {
			return p.Outcome, err
		}
		if p.cues++; o.rejected != "" {
			p.Rejected++
			continue
		}
		answers, err := p.decider.decide(o, r)
		if err != nil {
			return p.Outcome, err
		}
		p.Labels, p.Predictions = append(p.Labels, o.label), append(p.Predictions, answers[0].class)
		common.offer(set, p, p.cues == len(cues))
		runtime.Gosched() // a replay that is due waits for one trial at most
	}
	return p.Outcome, ctx.Err()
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
