package sim

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/ospdim/ospdim/internal/option"
)

// The mean time from one cue to the next, in seconds. Imagery lasts for 4.2 of them.
const (
	DefaultSpacing            = 6.5
	leastSpacing, mostSpacing = 4.5, 60
)

// Plan describes one sitting of a simulated person.
type Plan struct {
	Classes int // the first 2 to 4 of left_hand, right_hand, feet and tongue
	Cues    int
	// Day counts the person's sittings from 0. On a later day the cap sits a
	// little differently, the rhythms differ in strength and the cues are new.
	Day     int
	Spacing float64 // mean seconds between cues, from 4.5 to 60; 0 is DefaultSpacing

	// After the first BalancedStart cues, each other class is cued Ratio times
	// as often as the class Majority. A Ratio of 0 or 1 is a balanced sitting.
	Ratio                   float64
	Majority, BalancedStart int
}

func (p Plan) check() error {
	switch {
	case p.Spacing != 0 && !(p.Spacing >= leastSpacing && p.Spacing <= mostSpacing):
		return option.Errorf("%v cannot be %g; give %g to %d seconds", option.Name("spacing"), p.Spacing, leastSpacing, mostSpacing)
	case !(p.Ratio >= 0 && p.Ratio <= 1):
		return option.Errorf("%v cannot be %g; give a number up to 1", option.Name("ratio"), p.Ratio)
	case p.BalancedStart < 0 || p.BalancedStart >= p.Cues:
		return option.Errorf("%v cannot be %d; give fewer than the %d cues", option.Name("balanced-start"), p.BalancedStart, p.Cues)
	case p.BalancedStart > 0 && p.balanced():
		return option.Errorf("%v needs a %v below 1 for the cues after it", option.Name("balanced-start"), option.Name("ratio"))
	}
	return nil
}

func (p Plan) balanced() bool { return p.Ratio == 0 || p.Ratio == 1 }

// cues draws the sitting's cues, and returns them with the time at which it ends.
func (p Plan) cues(random *rand.Rand, skill float64) (cues []cue, end float64) {
	spacing := cmp.Or(p.Spacing, DefaultSpacing)
	onset := 4.0
	var turn []int
	for i := range p.Cues {
		if i == p.BalancedStart && !p.balanced() {
			turn = p.imbalanced(random, p.Cues-i)
		} else if len(turn) == 0 {
			turn = random.Perm(2 * p.Classes)
		}
		c := cue{onset: onset, class: turn[0] % p.Classes, blink: math.NaN(), pop: math.NaN()}
		for area := range c.depth {
			c.depth[area] = 0.05 * random.NormFloat64()
		}
		c.depth[c.class] = min(skill+0.12*random.NormFloat64(), 0.8)
		if at := onset + 0.5 + (spacing-1.5)*random.Float64(); random.Float64() < 0.3 {
			c.blink = at
		}
		if at := onset + 0.5 + (spacing-1.5)*random.Float64(); random.Float64() < 0.03 {
			c.pop, c.popChannel = at, random.IntN(len(montage))
		}
		cues, turn = append(cues, c), turn[1:]
		onset += math.Round(16*spacing-4+float64(random.IntN(9))) / 16 // on a sample
	}
	return cues, onset
}

// imbalanced returns n classes in random order. Each is there, if n allows.
func (p Plan) imbalanced(random *rand.Rand, n int) []int {
	minority := max(1, int(math.Round(float64(n)*p.Ratio/(1+float64(p.Classes-1)*p.Ratio))))
	classes := slices.Repeat([]int{p.Majority}, n)
	for i := range min(minority*(p.Classes-1), n-1) {
		classes[i] += 1 + i%(p.Classes-1)
	}
	random.Shuffle(n, func(i, j int) { classes[i], classes[j] = classes[j], classes[i] })
	return classes
}
