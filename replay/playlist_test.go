package replay

import (
	"slices"
	"testing"
)

func TestThinning(t *testing.T) {
	labels := make([]int, 120)
	for i := range labels {
		labels[i] = i % 3
	}
	rejected := func(cue int) bool { return cue < 30 } // leaves 30 of each class
	kept := func(seed uint64, ratio float64) (cues []int, sound [3]int) {
		p := NewPlaylist(labels, 3, rejected, Recorded, 1, seed)
		for _, cue := range p.Order() {
			if p.Keeps(cue, ratio, 1) {
				if cues = append(cues, cue); !rejected(cue) {
					sound[labels[cue]]++
				}
			}
		}
		return cues, sound
	}
	var smaller []int
	for _, c := range []struct {
		ratio float64
		want  int
	}{{0.01, 1}, {0.1, 3}, {0.11, 4}, {0.7, 21}, {1, 30}} {
		cues, sound := kept(7, c.ratio)
		if sound != [3]int{c.want, 30, c.want} || len(cues) != 60+2*c.want {
			t.Errorf("ratio %g keeps %v of %d", c.ratio, sound, len(cues))
		}
		if slices.ContainsFunc(smaller, func(cue int) bool { return !slices.Contains(cues, cue) }) {
			t.Errorf("ratio %g drops a trial that a smaller one keeps", c.ratio)
		}
		smaller = cues
	}
	a, _ := kept(7, 0.2)
	again, _ := kept(7, 0.2)
	if b, _ := kept(8, 0.2); !slices.Equal(a, again) || slices.Equal(a, b) {
		t.Error("the seed does not decide what is kept")
	}

	p := NewPlaylist(labels, 3, rejected, Recorded, 1, 7)
	p.Keeps(31, 0.9, 0) // earlier questions must not matter
	for cue := range labels {
		if p.Keeps(cue, 0.2, 1) != slices.Contains(a, cue) {
			t.Fatalf("cue %d depends on what was asked before", cue)
		}
	}
}

func TestOrders(t *testing.T) {
	labels := []int{0, 1, -1, 2, 1, 0, 2, 1}
	order := func(name string) []int { return NewPlaylist(labels, 3, nil, name, 1, 3).Order() }
	recorded, shuffled := order(Recorded), order(Shuffled)
	if !slices.IsSorted(recorded) || slices.IsSorted(shuffled) || !slices.Equal(slices.Sorted(slices.Values(shuffled)), recorded) {
		t.Errorf("recorded %v, shuffled %v", recorded, shuffled)
	}
	if got := order(Blocks); !slices.Equal(got, []int{1, 4, 7, 3, 6, 0, 5, 2}) {
		t.Errorf("blocks %v", got)
	}
	if got := order(Alternating); !slices.Equal(got, []int{1, 3, 0, 2, 4, 6, 5, 7}) {
		t.Errorf("alternating %v", got)
	}
}
