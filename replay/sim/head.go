package sim

import (
	"math"
	"math/rand/v2"
)

// A point is on the scalp, in steps of the 10-10 grid from Cz: x to the right, y forwards.
type point struct{ x, y float64 }

// The 22 electrodes of BCI Competition IV 2a.
var montage = []struct {
	name string
	point
}{
	{"Fz", point{0, 2}},
	{"FC3", point{-2, 1}}, {"FC1", point{-1, 1}}, {"FCz", point{0, 1}}, {"FC2", point{1, 1}}, {"FC4", point{2, 1}},
	{"C5", point{-3, 0}}, {"C3", point{-2, 0}}, {"C1", point{-1, 0}}, {"Cz", point{0, 0}},
	{"C2", point{1, 0}}, {"C4", point{2, 0}}, {"C6", point{3, 0}},
	{"CP3", point{-2, -1}}, {"CP1", point{-1, -1}}, {"CPz", point{0, -1}}, {"CP2", point{1, -1}}, {"CP4", point{2, -1}},
	{"P1", point{-1, -2}}, {"Pz", point{0, -2}}, {"P2", point{1, -2}},
	{"POz", point{0, -3}},
}

// The cortex of each class. A hand's lies on the other side of the head.
var areas = [][]point{{{2, -0.3}}, {{-2, -0.3}}, {{0, 0}}, {{-3.5, 0.3}, {3.5, 0.3}}}

// A day draws how a sitting differs from the person's first. The zero value is the first.
type day struct{ random *rand.Rand }

// change returns a normal deviate with the given standard deviation.
func (d day) change(deviation float64) float64 {
	if d.random == nil {
		return 0
	}
	return deviation * d.random.NormFloat64()
}

// start returns where a source begins in a loop of noise.
func (d day) start(first int) int {
	if d.random == nil {
		return first
	}
	return d.random.IntN(1 << 20)
}

// placeSources gives a person their rhythms, and each source its scalp pattern.
func (p *Person) placeSources(random *rand.Rand, today day) {
	slip := point{today.change(0.05), today.change(0.05)} // of the cap
	peak := 10.5 + random.NormFloat64()/2
	pink := loops(random, pinkNoise)
	mu := loops(random, resonance(peak, 2))
	beta := loops(random, resonance(2*peak, 7))

	var patterns [][]float64
	spread := func(at point, width, microvolts float64) {
		pattern := make([]float64, len(montage))
		for i, e := range montage {
			d := math.Hypot(e.x+slip.x-at.x, e.y+slip.y-at.y) / width
			pattern[i] = microvolts / math.Pow(1+d*d, 1.5) // a radial dipole, width deep
		}
		patterns = append(patterns, pattern)
	}
	add := func(noise [2][]float32, area int, at point, width, microvolts float64) {
		p.sources = append(p.sources, source{noise, [2]int{today.start(random.IntN(1 << 20)), today.start(random.IntN(1 << 20))}, area})
		at = point{at.x + 0.15*random.NormFloat64(), at.y + 0.15*random.NormFloat64()}
		spread(at, width, microvolts*math.Exp(0.25*random.NormFloat64()+today.change(0.05)))
	}
	for class, places := range areas {
		size := 7 / float64(1+class/2)
		for _, at := range places {
			for _, dy := range []float64{0.3, -0.4} { // either side of the central sulcus
				add(mu, class, point{at.x, at.y + dy}, 1.7, size)
			}
			add(beta, class, point{at.x * 0.9, at.y + 0.3}, 1.6, 0.6*size)
		}
	}
	add(mu, -1, point{-1, -3.5}, 3, 9) // occipital alpha
	add(mu, -1, point{1, -3.5}, 3, 9)
	add(pink, -1, point{}, 50, 14) // the reference
	for _, x := range []float64{-3, 0, 3} {
		for _, y := range []float64{-2.5, 0, 2.5} {
			add(pink, -1, point{x, y}, 3, 14)
		}
	}
	for _, e := range montage {
		add(pink, -1, e.point, 0.9, 4)
	}
	spread(point{0, 4.5}, 3.5, 320) // the eyes

	for i := range montage {
		gain := math.Exp(0.08*random.NormFloat64() + today.change(0.02))
		for _, pattern := range patterns {
			p.mixing = append(p.mixing, float32(gain*pattern[i]))
		}
	}
}

// A colouring makes a filter for white noise.
type colouring func() func(white float64) float64

// pinkNoise sums one-pole low-passes two octaves apart, for a power near 1/f.
func pinkNoise() func(float64) float64 {
	var state, pole, weight [4]float64
	for i, hz := range []float64{0.7, 2.8, 11, 45} {
		pole[i] = math.Exp(-2 * math.Pi * hz / rate)
		weight[i] = (1 - pole[i]) / math.Sqrt(hz)
	}
	return func(white float64) (sum float64) {
		for i := range state {
			state[i] = pole[i]*state[i] + weight[i]*white
			sum += state[i]
		}
		return sum
	}
}

// resonance makes a rhythm that waxes and wanes, with a peak of the given width in Hz.
func resonance(hz, width float64) colouring {
	radius := math.Exp(-math.Pi * width / rate)
	a1, a2 := 2*radius*math.Cos(2*math.Pi*hz/rate), -radius*radius
	return func() func(float64) float64 {
		var w1, w2 float64
		return func(white float64) float64 {
			w := white + a1*w1 + a2*w2
			y := w - w2
			w1, w2 = w, w1
			return y
		}
	}
}

// loops returns two seamless loops of noise whose sum has unit variance. Each
// ends with a copy of its first block, so that no block wraps.
func loops(random *rand.Rand, colour colouring) (pair [2][]float32) {
	for k, n := range []int{32749, 32719} {
		x := make([]float64, n)
		for i := range x {
			x[i] = random.NormFloat64()
		}
		filter, power := colour(), 0.0
		for _, white := range x[n-4*rate:] {
			filter(white)
		}
		for i, white := range x {
			x[i] = filter(white)
			power += x[i] * x[i]
		}
		scale := math.Sqrt(float64(n) / power / 2)
		pair[k] = make([]float32, n+block)
		for i := range pair[k] {
			pair[k][i] = float32(scale * x[i%n])
		}
	}
	return pair
}
