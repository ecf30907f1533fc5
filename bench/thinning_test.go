package main

import (
	"math"
	"testing"

	"github.com/ospdim/ospdim/assets"
)

// A trace of the previous trial in the rest pulls the boundary towards the
// majority, so that class's recall shows it soonest, and with the least noise.
func TestThinnedAndReallyImbalancedSittingsAgree(t *testing.T) {
	m, err := assets.Named("eegmmidb-3")
	if err != nil {
		t.Fatal(err)
	}
	for _, p := range []pace{{4.5, 0}, {8, 0}, {5.5, 1}} {
		thinned, cued, err := compareThinning(m, p, ablations[1:3], 8, 40)
		if err != nil {
			t.Fatal(err)
		}
		whole, withoutRest := 0, 1
		inThinned, inCued := thinned[whole].majority-thinned[withoutRest].majority, cued[whole].majority-cued[withoutRest].majority
		if math.Abs(inThinned-inCued) > 0.05 {
			t.Errorf("%+v: the rest adds %.3f to the majority's recall when thinned, and %.3f when really imbalanced", p, inThinned, inCued)
		}
	}
}
