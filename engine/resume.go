package engine

import (
	"context"
	"fmt"
	"math"
	"slices"
)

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
