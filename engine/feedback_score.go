package engine

import (
	"context"
	"math"
	"slices"
)

const (
	mostScoredSteps = 64 // after a cue: 8 s
	recentSteps     = 64 * FeedbackRate
)

// feedbackScore is the accuracy of feedback against the time since the cue. It
// stands outside the state that a rewind restores, because playing on from a
// checkpoint gives no feedback; instead it forgets what is played a second time.
type feedbackScore struct {
	recent  []shownClass // by time
	trials  []scoredTrial
	tallies []tally // of each step after the cue
}

// shownClass is the class that one Feedback event favoured.
type shownClass struct {
	time  float64
	class int
}

// scoredTrial has a bit for each step after its cue.
type scoredTrial struct {
	index, label int
	shown, right uint64
}

func (s *feedbackScore) note(time float64, class int) {
	s.recent = append(s.recent[max(len(s.recent)-recentSteps, 0):s.after(time-sameTime)], shownClass{time, class})
}

// after returns the position of the first of recent that is later than a time.
func (s *feedbackScore) after(time float64) int {
	i := len(s.recent)
	for i > max(len(s.recent)-recentSteps, 0) && s.recent[i-1].time > time {
		i--
	}
	return i
}

// add scores what was on show at each of so many steps from a trial's cue, and reports whether anything was.
func (s *feedbackScore) add(index, label int, onset float64, steps int) bool {
	trial := scoredTrial{index: index, label: label}
	for step := range steps {
		const slack = 0.01 // s; a live cue's time is not exact
		at := onset + float64(step)/FeedbackRate + slack
		if i := s.after(at) - 1; i >= 0 && math.Abs(at-s.recent[i].time) < 1.0/FeedbackRate+slack {
			if trial.shown |= 1 << step; s.recent[i].class == label {
				trial.right |= 1 << step
			}
		}
	}
	if n := len(s.trials); n == 0 || s.trials[n-1].index >= index {
		s.trials, s.tallies = slices.DeleteFunc(s.trials, func(t scoredTrial) bool { return t.index >= index }), make([]tally, steps)
		for _, t := range s.trials {
			s.count(t)
		}
	}
	if trial.shown != 0 {
		s.trials = append(s.trials, trial)
		s.count(trial)
	}
	return trial.shown != 0
}

func (s *feedbackScore) count(t scoredTrial) {
	for step := range s.tallies {
		if t.right>>step&1 == 1 {
			s.tallies[step] = s.tallies[step].add(t.label, t.label)
		} else if t.shown>>step&1 == 1 {
			s.tallies[step] = s.tallies[step].add(t.label, -1)
		}
	}
}

// decideCue decides the trial of a cue, and then scores the feedback that led up to it.
func (e *Engine) decideCue(ctx context.Context, onset float64, o observation) error {
	index := e.decided
	if err := e.decide(ctx, o); err != nil || !e.config.Feedback || !e.watched() || e.decided == index || o.label < 0 {
		return err
	}
	if !e.feedback.add(index, o.label, onset, min(max(int(e.window*FeedbackRate)+1, 0), mostScoredSteps)) {
		return nil
	}
	event := FeedbackAccuracy{Index: index, Trials: len(e.feedback.trials)}
	brief := func(v float64) float64 { return math.Round(1e3*v) / 1e3 }
	for _, t := range e.feedback.tallies {
		a := t.overall(e.expected)
		if a != nil {
			a = &Accuracy{brief(a.Value), brief(a.Low), brief(a.High)}
		}
		event.Accuracy = append(event.Accuracy, a)
	}
	e.emit(event)
	return nil
}
