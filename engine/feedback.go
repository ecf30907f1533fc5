package engine

import (
	"errors"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/adapt"
	"github.com/ospdim/ospdim/replay"
)

const (
	sameTime     = 1e-6 // s
	leadInScored = 24   // the last trials of a lead-in, which get feedback from cue to decision only
	steadySpeed  = 2    // up to which each Feedback event has a step of its own
)

// feedbackMethod returns the method that gives feedback while another is chosen.
// One that looks ahead cannot, nor can a network, which takes only whole trials.
func feedbackMethod(chosen string) string {
	if m := adapt.Lookup(chosen); m.Causal && !m.Signal {
		return chosen
	}
	return adapt.OSPDIM
}

// peek returns a feature's probabilities under a method's present state, which it
// leaves as it is. Until the method has seen a trial, the source centre stands in.
func (d *decider) peek(method string, feature *mat.SymDense, set Settings) ([]float64, error) {
	p, err := adapt.Peek(d.adapters[method], feature)
	if !errors.Is(err, adapt.ErrNoCentre) {
		return p, err
	}
	unadapted, err := adapt.New(adapt.None, d.model, set.adaptation(), adapt.Hindsight{})
	if err != nil {
		return nil, err
	}
	return adapt.Peek(unadapted, feature)
}

// giveFeedback emits the probabilities of a window, unless it has no feature.
func (e *Engine) giveFeedback(at float64, w replay.FeedbackWindow) {
	if w.Signal == nil {
		return
	}
	feature, err := e.config.Model.Feature(w.Signal)
	if err != nil {
		return
	}
	method := feedbackMethod(e.settings.Method)
	if p, err := e.decider.peek(method, feature, e.settings); err == nil {
		e.emit(Feedback{Time: at, Probabilities: slices.Clone(p), Method: method, Artefact: w.Artefact})
		e.feedback.note(at, floats.MaxIdx(p))
	}
}

// feedbackTimes returns the play times of the current cue's windows, and how many come before its decision.
func (e *Engine) feedbackTimes() (times []float64, beforeDecision int) {
	s := e.recording()
	if !e.config.Feedback || s == nil || e.stage == picking {
		return nil, 0
	}
	times, beforeDecision = s.FeedbackTimes(e.cue)
	floats.AddConst(e.offset, times)
	return times, beforeDecision
}

// playFeedback gives a replay's feedback up to the play time. A window precedes a
// decision if it ends no later than that trial, as it does in a live run.
func (e *Engine) playFeedback(due bool) error {
	times, beforeDecision := e.feedbackTimes()
	for i, at := range times {
		late := i >= beforeDecision
		if late && e.stage != trailing || at > e.time+sameTime && (late || e.stage != deciding || !due) {
			break
		}
		if at <= e.fed+sameTime {
			continue
		}
		if e.fed = at; e.silent || e.skipsFeedback(at) {
			continue
		}
		w, err := e.recording().FeedbackWindow(e.cue, at-e.offset)
		if err != nil {
			return err
		}
		e.giveFeedback(at, w)
	}
	return nil
}

// skipsFeedback keeps a lead-in short.
func (e *Engine) skipsFeedback(at float64) bool {
	leadIn := min(e.config.LeadIn, e.rushTo)
	return e.decided < leadIn && (e.decided < leadIn-leadInScored || at < e.stream().cues[e.cue].Onset+e.offset-1.0/FeedbackRate)
}

// nextFrame returns when a paced replay next has something to show, other than its next step.
func (e *Engine) nextFrame() float64 {
	if speed := e.pacer.Speed; speed > 0 && speed <= steadySpeed {
		times, _ := e.feedbackTimes()
		if i := slices.IndexFunc(times, func(at float64) bool { return at > e.time+sameTime }); i >= 0 {
			return min(times[i], e.time+1.01/FeedbackRate)
		}
	}
	return e.pacer.Frame(e.time)
}
