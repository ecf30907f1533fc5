package engine

import (
	"fmt"

	"github.com/ospdim/ospdim/adapt"
)

// Features returns the trials that a live run decided, as its model saw them, and
// their labels; -1 is none. The log of a replay holds no features.
func (r *Record) Features() (trials []adapt.Trial, labels []int, err error) {
	dim := r.Start.Model.Dim
	for _, i := range r.decided {
		t := r.trials[i]
		trial := adapt.Trial{Feature: unpack(t.feature, dim), Rest: unpack(t.rest, dim)}
		if trial.Feature == nil {
			return nil, nil, fmt.Errorf("the log's trial at %.1f s has no feature", t.time)
		}
		trials, labels = append(trials, trial), append(labels, t.label)
	}
	return trials, labels, nil
}
