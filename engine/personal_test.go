package engine

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/model"
)

func TestARunSaysWhenItsModelWasCalibratedOnTheRecording(t *testing.T) {
	c := simulated(t, 10, 10)
	c.Watched = true
	trials, _ := byHand(t, c)
	var features []*mat.SymDense
	for _, trial := range trials {
		features = append(features, trial.Feature)
	}
	c.Model.Personal = model.NewPersonal(nil, 1, features)
	for sitting, want := range []int{len(features), 0} {
		one := c
		one.Sittings = c.Sittings[sitting : sitting+1]
		events := play(t, one, nil)
		statuses := only[Status](events)
		warned := slices.Contains(only[Warning](events), Warning{calibratedOnThis})
		shown := slices.Contains(statuses[len(statuses)-1].Trouble, calibratedOnThis)
		if got := only[Summary](events)[0].CalibrationTrials; got != want || warned != (want > 0) || shown != warned || !events[0].(Start).Model.Personal {
			t.Errorf("sitting %d: %d calibration trials, want %d; warned %v, shown %v", sitting, got, want, warned, shown)
		}
	}
}
