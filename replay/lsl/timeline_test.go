package lsl

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// stampAll passes stamps through a timeline, and returns it with the counts at which it saw gaps.
func stampAll(rate float64, stamps []float64) (t *timeline, gaps []int) {
	t = new(newTimeline(rate))
	for _, stamp := range stamps {
		before := t.count
		if _, jump := t.add(Sample{Stamp: stamp}); jump != 0 {
			gaps = append(gaps, before)
		}
	}
	return t, gaps
}

func TestGapsAreToldFromJitter(t *testing.T) {
	const rate = 250.0
	random := rand.New(rand.NewPCG(1, 2))
	for name, c := range map[string]struct {
		stamp     func(i float64) float64
		lose      int     // samples at 20 s
		tolerance float64 // of a marker's place, s
	}{
		"exact, one sample lost":  {func(i float64) float64 { return i / rate }, 1, 0},
		"jitter":                  {func(i float64) float64 { return i/rate + 0.004*random.NormFloat64() }, 20, 0.002},
		"a rate that is 0.4% off": {func(i float64) float64 { return i / (rate + 1) }, 25, 0.001},
		"bursts with one stamp":   {func(i float64) float64 { return (math.Floor(i/30)*30 + 14.5) / rate }, 90, 0.002},
		"late for a moment": {func(i float64) float64 {
			if i > 3000 && i < 3050 {
				return 3050 / rate
			}
			return i / rate
		}, 250, 0},
	} {
		var stamps []float64
		for i := range 10000 {
			if i < 5000 || i >= 5000+c.lose {
				stamps = append(stamps, 7e5+c.stamp(float64(i)))
			}
		}
		line, gaps := stampAll(rate, stamps)
		if len(gaps) != 1 || gaps[0] < 5000 || gaps[0] > 5030 {
			t.Errorf("%s: gaps at %v, want one at 5000", name, gaps)
			continue
		}
		truth := map[bool]float64{true: 8000 / (rate + 1), false: 8000 / rate}[name == "a rate that is 0.4% off"]
		if at, ready := line.place(7e5 + truth); !ready || math.Abs(at-float64(8000-c.lose)/rate) > c.tolerance {
			t.Errorf("%s: the marker of sample %d is at sample %.3f", name, 8000-c.lose, at*rate)
		}
	}
}

func TestMarkersOutsideTheSamples(t *testing.T) {
	var stamps []float64
	for i := range 1000 {
		stamps = append(stamps, 50+float64(i+i/500*300)/100) // 3 s are lost after 5 s
	}
	line, _ := stampAll(100, stamps)
	for stamp, want := range map[float64]float64{49: -1, 50: 0, 51.234: 1.234, 56: 4.99, 58: 5} {
		if got, ready := line.place(stamp); !ready || math.Abs(got-want) > 1e-9 {
			t.Errorf("place(%v) = %v, want %v", stamp, got, want)
		}
	}
	if _, ready := line.place(63.5); ready {
		t.Error("a marker was placed ahead of the samples")
	}
	if _, gaps := stampAll(100, slices.Concat(stamps[:400], stamps[:400])); !slices.Equal(gaps, []int{400}) {
		t.Errorf("a clock reset gave gaps at %v", gaps)
	}
}

// sentInChunks stamps 20 s at 250 Hz as liblsl does: each chunk's last sample gets the time at which it is sent.
func sentInChunks(size int, sent func(due float64) float64) (stamps []float64) {
	for first := 0; first < 5000; first += size {
		at := sent(float64(first+size-1) / 250)
		for i := range size {
			stamps = append(stamps, 100+at-float64(size-1-i)/250)
		}
	}
	return stamps
}

func TestASenderThatStallsAndCatchesUpHasLostNothing(t *testing.T) {
	for _, stall := range []float64{0.8, 3} {
		line, gaps := stampAll(250, sentInChunks(10, func(due float64) float64 {
			if due > 8 {
				return max(due, 8+stall+(due-8)/10)
			}
			return due
		}))
		if at, _ := line.place(108.4); gaps != nil || math.Abs(at-8.4) > 0.005 || line.doubtRate() != "" {
			t.Errorf("a stall of %g s: gaps at %v, a marker of 8.4 s at %.3f s; %s", stall, gaps, at, line.doubtRate())
		}
	}
}

func TestSlightJitterHoldsNoChunkBack(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for _, size := range []int{1, 10, 50} {
		line := newTimeline(250)
		for i, stamp := range sentInChunks(size, func(due float64) float64 { return due + 0.016*random.Float64() }) {
			if line.add(Sample{Stamp: stamp}); line.held != nil {
				t.Fatalf("in chunks of %d, sample %d is held", size, i)
			}
		}
	}
}
