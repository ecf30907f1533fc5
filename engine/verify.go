package engine

import (
	"fmt"
	"math"
	"slices"

	"github.com/ospdim/ospdim/adapt"
)

// revision rises with each release that corrects a decision. A log records it,
// so that a correction can be told from an input that has changed.
const revision = 1

// audit is what comparing a run with its log has found. Each is said once.
type audit struct {
	differed  bool
	corrected string // the warning that a method has been corrected since
}

// difference is a trial that does not come out as it was logged.
type difference struct {
	index    int
	outdated bool
}

func (d difference) Error() string {
	if d.outdated {
		return fmt.Sprintf("trial %d differs from the log's: either the earlier release that made the log had a fault which has since been corrected, or the input or the model has changed", d.index)
	}
	return fmt.Sprintf("trial %d differs from the log's, so the input or the model has changed since", d.index)
}

// outdatedInput reports whether this release may read, cut or pick the logged
// run's trials otherwise. A live run's log holds the trials themselves.
func (r *Record) outdatedInput() bool { return r.Start.Revision < revision && !r.Start.Input.Live }

// outdated reports whether a method has been corrected since the log was made.
func (r *Record) outdated(method string) bool { return adapt.Lookup(method).Revised > r.Start.Revision }

// logged returns what the log holds of the cue that was just played, if it is still being compared.
func (e *Engine) logged() (was loggedTrial, ok bool) {
	past, i := e.config.Past, e.decided+e.rejected-1
	if past == nil || e.audit.differed || i >= len(past.trials) || len(e.pressed) > 0 && !e.config.Resume {
		return was, false
	}
	return past.trials[i], true
}

// differs stops a resumption, and warns a repetition.
func (e *Engine) differs(index int) error {
	err := difference{index, e.config.Past.outdatedInput()}
	if e.config.Resume {
		return err
	}
	e.audit.differed = true
	e.emit(Warning{err.Error()})
	return nil
}

// verifyRejection checks that the log rejected this trial too.
func (e *Engine) verifyRejection() error {
	if was, ok := e.logged(); ok && was.rejected == "" {
		return e.differs(e.decided)
	}
	return nil
}

// verify compares a trial with the log's. Another processor may round
// differently, but not by this much.
func (e *Engine) verify(t Trial) error {
	was, ok := e.logged()
	if !ok {
		return nil
	}
	same := slices.EqualFunc(was.probabilities, t.Probabilities, func(a, b float64) bool { return math.Abs(a-b) < 1e-3 })
	if was.rejected != "" || !same && !e.config.Past.outdated(t.Method) {
		return e.differs(t.Index)
	}
	for method, prediction := range was.outdated {
		if e.audit.corrected == "" && (t.Methods[method].Prediction != prediction || method == t.Method && !same) {
			e.audit.corrected = fmt.Sprintf("method %s has been corrected since an earlier release made this log, so its answers differ from the log's, first at trial %d", method, t.Index)
			e.emit(Warning{e.audit.corrected})
		}
	}
	return nil
}
