package history

import (
	"slices"

	"github.com/ospdim/ospdim/engine"
)

// mostScores is how far back a rewind or the cursor finds the feedback's accuracy, in trials.
const mostScores = 128

// Monitor is the latest signal check and continuous feedback.
type Monitor struct {
	Check    engine.SignalCheck
	Feedback *engine.Feedback
	Scores   []engine.FeedbackAccuracy // by ascending Index
	Fed      bool                      // feedback has come, at some time
}

func (m *Monitor) apply(event engine.Event) {
	switch e := event.(type) {
	case engine.SignalCheck:
		m.Check = e
	case engine.Feedback:
		m.Feedback, m.Fed = &e, true
	case engine.FeedbackAccuracy:
		m.Scores = append(slices.Clip(m.Scores[max(len(m.Scores)-mostScores, 0):]), e) // a Copy shares the old array
	case engine.Rewound:
		m.Feedback = nil
		m.Scores = slices.DeleteFunc(slices.Clone(m.Scores), func(s engine.FeedbackAccuracy) bool { return s.Index >= e.Index })
	}
}

// GivesFeedback reports whether the run has continuous feedback.
func (r *Run) GivesFeedback() bool { return r.Start.Feedback || r.Monitor.Fed }
