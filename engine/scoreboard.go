package engine

import (
	"maps"
	"slices"

	"github.com/ospdim/ospdim/replay"
)

// scoreboard counts a run's trials and scores each method against the labels.
// What it points to is replaced and never changed in place, so checkpoints and
// events can share it.
type scoreboard struct {
	decided, rejected int
	calibrated        int // of the decided, those that the model was calibrated on
	rejections        replay.Rejections
	tallies           map[string]tally
	confusion         [][]int // label × the chosen method's prediction; nil before the first label
	labels            []int   // of the latest trials, as many as a buffer can hold
}

// with returns the scoreboard after one more decided trial.
func (s scoreboard) with(label int, answers []answer) scoreboard {
	s.decided++
	s.labels = append(slices.Clip(s.labels[max(0, len(s.labels)-maxBuffer):]), label)
	s.tallies = maps.Collect(maps.All(s.tallies))
	for _, a := range answers {
		s.tallies[a.method] = s.tallies[a.method].add(label, a.class)
	}
	if label < 0 {
		return s
	}
	confusion := make([][]int, len(answers[0].Probabilities))
	for i := range confusion {
		confusion[i] = make([]int, len(confusion))
		if s.confusion != nil {
			copy(confusion[i], s.confusion[i])
		}
	}
	confusion[label][answers[0].class]++
	s.confusion = confusion
	return s
}

// summary scores those of the methods that decided every trial.
func (s scoreboard) summary(classes, methods []string) Summary {
	summary := Summary{Trials: s.decided, Rejected: s.rejected, CalibrationTrials: s.calibrated, BalancedAccuracy: map[string]*float64{}}
	for _, name := range methods {
		if t := s.tallies[name]; t.decided == s.decided {
			summary.BalancedAccuracy[name] = nil
			if a := t.overall(1); a != nil {
				summary.BalancedAccuracy[name] = &a.Value
			}
		}
	}
	for class, row := range s.confusion {
		if slices.Max(row) == 0 {
			summary.Absent = append(summary.Absent, classes[class])
		}
	}
	return summary
}
