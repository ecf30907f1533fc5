package adapt

import (
	"cmp"
	"fmt"

	"github.com/ospdim/ospdim/model"
)

// Settings are the hyperparameters. A method ignores those it has no use for.
type Settings struct {
	LR          float64 // η, Adam's learning rate; at 0, ospdim is rct
	Buffer      int     // N, the number of recent trials in the loss
	Steps       int     // K, optimiser steps for each trial
	Temperature float64 // divides the logits inside the loss
	CentreRate  float64 // the least weight of a new trial in the running centre
	BiasFloor   float64 // the least eigenvalue of Φ
}

// Defaults returns the paper's settings, and this project's where the paper has none.
func Defaults() Settings {
	return Settings{LR: 0.005, Buffer: 32, Steps: 5, Temperature: 2, CentreRate: 0.01, BiasFloor: 0.1}
}

// DefaultsFor is Defaults with the model's own temperature, if it has one.
func DefaultsFor(m *model.Model) Settings {
	s := Defaults()
	s.Temperature = cmp.Or(m.Temperature, s.Temperature)
	return s
}

// Validate reports a setting outside the wide range in which the arithmetic stays finite.
func (s Settings) Validate() error {
	for _, r := range [...]struct {
		name             string
		value, low, high float64
	}{
		{"learning rate", s.LR, 0, 1e3},
		{"buffer size", float64(s.Buffer), 1, 1e5},
		{"number of steps", float64(s.Steps), 0, 1e4},
		{"temperature", s.Temperature, 1e-12, 1e12},
		{"centre rate", s.CentreRate, 0, 1},
		{"bias floor", s.BiasFloor, 1e-12, 1},
	} {
		if !(r.low <= r.value && r.value <= r.high) {
			return fmt.Errorf("the %s is %g; it must be from %g to %g", r.name, r.value, r.low, r.high)
		}
	}
	return nil
}
