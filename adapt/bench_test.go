package adapt

import (
	"fmt"
	"testing"
)

// warm returns an adapter with a full buffer, and a function that gives it the next trial.
func warm(t testing.TB, f fixture, method string, s Settings) (step func()) {
	a, next := f.adapter(t, method, s), 0
	step = func() {
		if _, err := a.Step(Trial{Feature: f.features[next%len(f.features)]}); err != nil {
			t.Fatal(err)
		}
		next++
	}
	for range s.Buffer + 1 {
		step()
	}
	return step
}

// For profiles. The figures come from "go run ./bench".
func BenchmarkStep(b *testing.B) {
	for _, c := range []struct {
		method     string
		n, classes int
	}{{"ospdim", 20, 2}, {"ospdim", 22, 4}, {"rct", 20, 2}} {
		b.Run(fmt.Sprintf("%s/D=%d/classes=%d", c.method, c.n, c.classes), func(b *testing.B) {
			step := warm(b, simulated(c.n, c.classes, 300), c.method, Defaults())
			b.ReportAllocs()
			for b.Loop() {
				step()
			}
		})
	}
}
