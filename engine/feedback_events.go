package engine

import "github.com/ospdim/ospdim/replay"

// FeedbackRate is how many Feedback events there are to a second of signal.
const FeedbackRate = replay.FeedbackRate

// Feedback is the class probabilities of the 2 s of signal that end at Time,
// under the centre and bias of the latest trial. None comes for a window that
// holds a gap or missing samples.
type Feedback struct {
	Time          float64   `json:"time"`
	Probabilities []float64 `json:"probabilities"`
	Method        string    `json:"method"`
	Artefact      bool      `json:"artefact,omitempty"` // a trial with this signal would be rejected
}

// FeedbackAccuracy follows a labelled trial, and scores the feedback of all such trials so far.
type FeedbackAccuracy struct {
	Index  int `json:"index"`  // of that trial
	Trials int `json:"trials"` // that have been scored
	// Accuracy[i] is the balanced accuracy i/FeedbackRate seconds after the cue;
	// nil until every class has had feedback at that time.
	Accuracy []*Accuracy `json:"accuracy"`
}

func (Feedback) Type() string         { return "feedback" }
func (FeedbackAccuracy) Type() string { return "feedback_accuracy" }
