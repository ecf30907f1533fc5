package engine

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/ospdim/ospdim/model"
	"github.com/ospdim/ospdim/replay"
)

// recall takes the settings of an earlier run from its log and, if it was live, its trials too.
func (e *Engine) recall(past *Record) error {
	m := e.config.Model
	if was := past.Start.Model; !slices.Equal(was.Classes, m.Classes) || was.Dim != m.Dim() {
		return fmt.Errorf("model %s is not the one that the log was made with", m.Name)
	}
	e.settings = past.Start.Settings
	e.planned, e.pressed = schedule(nil).with(past.Start.Schedule...), past.pressed
	if !e.config.Resume {
		e.planned, e.pressed = e.planned.with(e.pressed...), nil
	}
	if past.Start.Input.Live {
		e.streams = []*Stream{e.streamOfLog(past)}
	}
	return nil
}

// streamOfLog plays the features in a live run's log as if they were a recording.
func (e *Engine) streamOfLog(past *Record) *Stream {
	m := e.config.Model
	cues, begin := make([]replay.Cue, len(past.trials)), 0.0
	for i, t := range past.trials {
		end := max(begin, t.time)
		cues[i] = replay.Cue{Label: t.label, Onset: end - e.config.Preprocessing.To, Begin: begin, End: end}
		begin = end
	}
	return newStream(m, past.Start.Input.Name, cues, func(cue int) (o observation, err error) {
		t := past.trials[cue]
		if o.label, o.rejected = t.label, t.rejected; t.rejected != "" {
			return o, nil
		}
		if t.method == model.Conformer {
			o.network = t.probabilities
		}
		if o.Feature, o.Rest = unpack(t.feature, m.Dim()), unpack(t.rest, m.Dim()); o.Feature == nil {
			err = fmt.Errorf("the log's trial at %.1f s has no feature", t.time)
		}
		return o, err
	})
}

// resume rebuilds the state in which the log ends by deciding its trials again.
func (e *Engine) resume(ctx context.Context) error {
	past := e.config.Past
	if err := e.catchUp(ctx, past.Trials, past.Rejected); err != nil {
		return fmt.Errorf("cannot resume: %w", err)
	}
	e.silent = true
	e.applyChanges() // the log has these
	e.silent = false
	e.config.Past, e.gaps, e.rushTo = nil, past.gaps, 0
	if e.config.Live != nil {
		e.cursor, e.time = cursor{}, past.Seconds
	}
	e.emit(Resumed{Index: e.decided, Time: e.time})
	e.report(ctx)
	e.explore(ctx)
	return nil
}

// verify compares a trial with the log's. Another processor may round
// differently, but not by this much.
func (e *Engine) verify(t Trial) error {
	past := e.config.Past
	if past == nil || e.differed || t.Index >= len(past.decided) || len(e.pressed) > 0 && !e.config.Resume {
		return nil
	}
	was := past.trials[past.decided[t.Index]].probabilities
	if slices.EqualFunc(was, t.Probabilities, func(a, b float64) bool { return math.Abs(a-b) < 1e-3 }) {
		return nil
	}
	err := fmt.Errorf("trial %d differs from the log's, so the input or the model has changed since", t.Index)
	if e.config.Resume {
		return err
	}
	e.differed = true
	e.emit(Warning{err.Error()})
	return nil
}
