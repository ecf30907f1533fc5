package engine

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/ospdim/ospdim/internal/option"
)

const (
	enoughTrials = 12 // before a share of rejections means much
	runawayBias  = 8  // an eigenvalue that the default settings do not reach
	// At a ratio of 0.1 a sound decoder gives 20 alike in a row one time in seven,
	// so a run counts as a collapse only if labels contradict it, or it is far longer.
	collapsedRun, collapsedRunUnlabelled = 15, 50
	ignoredCues                          = 10 // of one class, with no decision for it on any trial between
)

const calibratedOnThis = "the model was calibrated on this recording, so the scores flatter it"

// symptoms are the facts that trouble is judged from.
type symptoms struct {
	prediction string
	run, wrong int       // trials in a row with that prediction, and those of them with another label
	ignored    []int     // each class's cues since it was last predicted
	bias       []float64 // its eigenvalues, ascending
	flat       []string
	warned     bool // of many rejections
}

func (s *symptoms) note(t Trial, label int) {
	s.ignored = append(slices.Clone(s.ignored), make([]int, len(t.Probabilities)-len(s.ignored))...)
	if label >= 0 {
		s.ignored[label]++
	}
	s.ignored[floats.MaxIdx(t.Probabilities)] = 0
	if t.Prediction != s.prediction {
		s.prediction, s.run, s.wrong = t.Prediction, 0, 0
	}
	s.run++
	if t.Label != nil && *t.Label != t.Prediction {
		s.wrong++
	}
	s.bias = t.BiasEigenvalues
}

// trouble says in plain words what looks wrong, worst first.
func (st *state) trouble(classes []string) (list []string) {
	s := st.symptoms
	if message := st.manyRejections(enoughTrials); message != "" {
		list = append(list, message)
	}
	if s.run >= collapsedRun && s.wrong >= 3 || s.run >= collapsedRunUnlabelled && st.confusion == nil {
		list = append(list, fmt.Sprintf("predictions have collapsed: the last %d were all %s", s.run, s.prediction))
	} else if class := slices.IndexFunc(s.ignored, func(n int) bool { return n >= ignoredCues }); class >= 0 {
		list = append(list, fmt.Sprintf("predictions have collapsed: none has been %s through its last %d cues", classes[class], s.ignored[class]))
	}
	if n := len(s.bias); n > 0 && s.bias[n-1] > runawayBias {
		list = append(list, fmt.Sprintf("the bias is running away (eigenvalue %.0f): lower lr, or reset it", s.bias[n-1]))
	}
	// The default settings reach the floor in up to a quarter of the directions, and do well.
	if n, _ := slices.BinarySearch(s.bias, st.settings.BiasFloor*(1+1e-6)); n > 1 && 5*n >= 2*len(s.bias) && st.settings.BiasFloor < 1 {
		list = append(list, fmt.Sprintf("the bias is at its floor in %d of %d directions; lower lr if accuracy falls", n, len(s.bias)))
	}
	if st.calibrated > 0 {
		list = append(list, calibratedOnThis)
	}
	return list
}

func (s scoreboard) manyRejections(least int) string {
	all := s.decided + s.rejected
	if all < least || 4*s.rejected <= all {
		return ""
	}
	return option.Word(s.rejections.Explain(all), option.Flag)
}

func (e *Engine) warnOfRejections(least int) {
	if message := e.manyRejections(least); message != "" && !e.symptoms.warned {
		e.symptoms.warned = true
		e.emit(Warning{message})
	}
}

// report emits the state of play.
func (e *Engine) report(ctx context.Context) {
	if !e.watched() {
		return
	}
	var trouble []string
	switch {
	case e.live.quiet >= quietSeconds:
		trouble = []string{"no signal is arriving: waiting for the sender"}
	case e.config.Live != nil:
	case e.ended:
		e.forecast = forecast{e.decided, e.time}
	case e.forecast == forecast{}:
		e.forecast = e.plan(ctx, e.decided, e.settings, e.planned.with(e.pressed...))
	}
	millis := 0.0
	if n := len(e.millis); n > 0 {
		millis = slices.Sorted(slices.Values(e.millis))[n/2]
	}
	e.emit(Status{
		Time: e.time, Duration: e.forecast.duration, Planned: e.forecast.trials,
		Speed: e.pacer.Speed, Paused: e.paused, Ended: e.ended, Millis: millis, Trouble: append(trouble, e.withFaults(e.trouble(e.config.Model.Classes))...),
	})
}
