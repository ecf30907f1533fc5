package engine

import (
	"context"
	"errors"
	"fmt"
)

// resume rebuilds the state in which the log ends by deciding its trials again.
func (e *Engine) resume(ctx context.Context) error {
	past := e.config.Past
	err := e.catchUp(ctx, past.Trials, past.Rejected)
	differs := difference{min(e.decided, past.Trials), past.outdatedInput()}
	switch {
	case err == nil:
		e.silent = true
		e.applyChanges() // the log has these
		e.silent = false
	case !past.outdatedInput() || !errors.As(err, &differs) && !errors.Is(err, errOtherTrials):
		return fmt.Errorf("cannot resume: %w", err)
	}
	e.config.Past, e.gaps, e.rushTo = nil, past.gaps, 0
	if e.config.Live != nil {
		e.cursor, e.time = cursor{}, past.Seconds
	}
	e.emit(Resumed{Index: past.Trials, Time: e.time})
	if e.audit.corrected != "" {
		e.emit(Warning{e.audit.corrected})
	}
	if err != nil { // the log's later trials are not this release's, so they are played again
		e.emit(Warning{differs.Error() + "; the run goes on from that trial"})
		if err := e.rewind(ctx, differs.index, false); err != nil {
			return err
		}
		e.rushTo = past.Trials
	}
	e.report(ctx)
	e.explore(ctx)
	return nil
}
