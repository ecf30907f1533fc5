package adapt

import (
	"errors"
	"slices"
	"testing"
)

func TestPeekUsesThePresentCentreAndBiasAndLeavesNoTrace(t *testing.T) {
	for _, method := range Methods() {
		if method.Signal {
			continue
		}
		c := conformance{method, simulated(5, 3, 24), with(func(*Settings) {})}
		t.Run(method.Name, func(t *testing.T) {
			a := c.adapter(t, c.Name, c.settings)
			if _, err := Peek(a, c.features[0]); errors.Is(err, ErrNoCentre) != method.Learns {
				t.Errorf("before the first trial: %v", err)
			}
			for i, feature := range c.features {
				d, _ := a.Step(Trial{Feature: feature})
				want := slices.Clone(d.Probabilities)
				_, _ = Peek(a, c.features[0])
				if got, err := Peek(a, feature); !slices.Equal(got, want) {
					t.Fatalf("trial %d: %v (%v), want %v", i, got, err, want)
				}
			}
			if _, err := Peek(a, nil); err == nil {
				t.Error("no feature was accepted")
			}
			c.undisturbed(t, func(a Adapter) Adapter {
				_, _ = Peek(a, c.features[20])
				return a
			})
		})
	}
}
