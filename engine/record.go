package engine

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/ospdim/ospdim/adapt"
	"github.com/ospdim/ospdim/model"
	"github.com/ospdim/ospdim/replay"
)

// Record is what a log comes to, once its rewinds are undone.
type Record struct {
	Start            Start
	Summary          *Summary // nil if the run was cut off or is still going
	Settings         Settings // the latest
	Trials, Rejected int
	Seconds          float64 // played
	Speed            float64 // the latest
	Events           string  // as last given by SetEvents, or ""

	pressed schedule
	trials  []loggedTrial // decided and rejected, in order
	decided []int         // where in trials each decided one is
	gaps    int
	size    int64 // of the whole lines
}

type loggedTrial struct {
	time          float64
	label         int
	rejected      string
	cause         replay.Cause
	channel       string
	method        string
	probabilities []float64
	feature, rest []byte
	outdated      map[string]string // the predictions of methods that have been corrected since
}

// ReadLog reads a log as far as it has been written.
func ReadLog(path string) (*Record, error) {
	reader, err := OpenLog(path)
	if err != nil {
		return nil, err
	}
	defer reader.Close()
	r := &Record{Start: reader.Start, Settings: reader.Start.Settings}
	for {
		e, err := reader.Next()
		if errors.Is(err, io.EOF) {
			r.size, r.Trials, r.Rejected = reader.offset, len(r.decided), len(r.trials)-len(r.decided)
			return r, nil
		} else if err != nil {
			return nil, err
		}
		r.fold(e)
	}
}

func (r *Record) fold(e Event) {
	label := func(name *string) int {
		if name == nil {
			return -1
		}
		return slices.Index(r.Start.Model.Classes, *name)
	}
	r.Summary = nil
	switch e := e.(type) {
	case Signal:
		r.Seconds = e.Time
	case Markers:
		r.Events = cmp.Or(e.Events, r.Events)
	case Status:
		r.Speed = e.Speed
	case Splice:
		if r.Start.Input.Live {
			r.gaps++
		}
	case Trial:
		r.decided, r.Seconds = append(r.decided, len(r.trials)), e.Time
		t := loggedTrial{time: e.Time, label: label(e.Label), method: e.Method, probabilities: e.Probabilities, feature: e.Feature, rest: e.Rest}
		for method, verdict := range e.Methods {
			if r.outdated(method) {
				if t.outdated == nil {
					t.outdated = map[string]string{}
				}
				t.outdated[method] = verdict.Prediction
			}
		}
		r.trials = append(r.trials, t)
	case Rejected:
		r.Seconds = e.Time
		r.trials = append(r.trials, loggedTrial{time: e.Time, label: label(e.Label), rejected: cmp.Or(e.Reason, "rejected"), cause: e.Cause, channel: e.Channel})
	case Changed:
		if r.Settings = e.Settings; !e.Scheduled {
			r.pressed = r.pressed.with(e.Change)
		}
	case Rewound:
		kept := 0
		if e.Index > 0 {
			kept = r.decided[e.Index-1] + 1
		}
		r.trials, r.decided, r.pressed = r.trials[:kept], r.decided[:e.Index], r.pressed.rewound(e.Index)
		r.Settings, r.Seconds = e.Settings, e.Time
	case Summary:
		r.Summary = &e
	}
}

// stream plays the features in a live run's log as if they were a recording
// whose trials end window seconds after their cues.
func (r *Record) stream(m *model.Model, window float64) *Stream {
	cues, begin := make([]replay.Cue, len(r.trials)), 0.0
	for i, t := range r.trials {
		end := max(begin, t.time)
		cues[i] = replay.Cue{Label: t.label, Onset: end - window, Begin: begin, End: end}
		begin = end
	}
	return newStream(m, r.Start.Input.Name, cues, func(cue int) (o observation, err error) {
		t := r.trials[cue]
		if o.label, o.rejected = t.label, t.rejected; t.rejected != "" {
			o.cause, o.channel = t.cause, t.channel
			return o, nil
		}
		if adapt.Lookup(t.method).Signal {
			o.network = t.probabilities
		}
		if o.Feature, o.Rest = unpack(t.feature, m.Dim()), unpack(t.rest, m.Dim()); o.Feature == nil {
			err = fmt.Errorf("the log's trial at %.1f s has no feature", t.time)
		}
		return o, err
	})
}

// Rejections counts the rejected trials by cause.
func (r *Record) Rejections() (counts replay.Rejections) {
	for _, t := range r.trials {
		if t.rejected != "" {
			counts.Add(t.cause, t.channel)
		}
	}
	return counts
}

// holdsNetwork reports whether the network decided every trial, so that the log has all its answers.
func (r *Record) holdsNetwork() bool {
	return !slices.ContainsFunc(r.decided, func(i int) bool { return !adapt.Lookup(r.trials[i].method).Signal })
}
