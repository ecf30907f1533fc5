// Package sim makes simulated EEG from a seed. None of it comes from a person.
package sim

import (
	"cmp"
	"math"
	"math/rand/v2"
	"sort"

	"github.com/ospdim/ospdim/internal/simd"
)

const (
	rate  = 256 // Hz
	block = 128 // samples mixed at once; fixed, so that rounding does not depend on the request
)

var classNames = []string{"left_hand", "right_hand", "feet", "tongue"}

// Person is one simulated sitting of motor imagery on 22 channels: a 1/f
// background, mu and beta rhythms that weaken over the imagined limb's cortex,
// blinks and the odd electrode pop, all mixed as only this person's head does.
// Samples are made when they are read. It implements [replay.Simulation].
type Person struct {
	sources []source
	mixing  []float32 // channels × (sources, then the blink), in µV
	cues    []cue
	samples int
}

// A source plays two loops of noise. Their lengths are coprime, so the sum does
// not repeat for weeks.
type source struct {
	loops [2][]float32
	start [2]int
	area  int // the class whose imagery weakens it; -1 for none
}

type cue struct {
	onset      float64
	class      int
	depth      [4]float64 // by which each area's amplitude falls
	blink, pop float64    // s; NaN for none
	popChannel int
}

// NewPerson returns a sitting with a cue about every 6.5 s, balanced over the
// first 2 to 4 of left_hand, right_hand, feet and tongue.
func NewPerson(seed uint64, classes, cues int) *Person {
	return NewSitting(seed, Plan{Classes: classes, Cues: cues})
}

// NewSitting returns one sitting of the person that the seed gives.
func NewSitting(seed uint64, plan Plan) *Person {
	const stream = 0x706572736f6e
	random := rand.New(rand.NewPCG(seed, stream))
	var today day
	if plan.Day > 0 {
		today.random = rand.New(rand.NewPCG(seed, stream+uint64(plan.Day)))
	}
	p := &Person{}
	p.placeSources(random, today)
	skill := 0.36 + 0.08*random.Float64()
	cues, end := plan.cues(cmp.Or(today.random, random), skill)
	p.cues, p.samples = cues, int(math.Ceil(end))*rate
	return p
}

// Describe returns the channels, their rate in Hz and their length in samples.
func (p *Person) Describe() (channels []string, hz float64, samples int) {
	for _, e := range montage {
		channels = append(channels, e.name)
	}
	return channels, rate, p.samples
}

// Cues returns each cue's time and class.
func (p *Person) Cues() (onsets []float64, classes []string) {
	for _, c := range p.cues {
		onsets, classes = append(onsets, c.onset), append(classes, classNames[c.class])
	}
	return onsets, classes
}

// Read fills dst[k] with channel channels[k] in µV, from sample from on.
func (p *Person) Read(dst [][]float64, channels []int, from int) error {
	if len(dst) == 0 {
		return nil
	}
	n := len(p.sources) + 1
	latent, mixed := make([]float32, n*block), make([]float32, len(montage)*block)
	to := from + len(dst[0])
	for first := from / block * block; first < to; first += block {
		c := p.cueAt(float64(first) / rate)
		p.play(latent, first, c)
		simd.Gemm(false, false, len(montage), block, n, 1, p.mixing, n, latent, block, 0, mixed, block)
		addBump(mixed[c.popChannel*block:][:block], first, c.pop, 0.08, 1200)
		lo, hi := max(first, from), min(first+block, to)
		for k, channel := range channels {
			row := dst[k][lo-from : hi-from]
			for i, v := range mixed[channel*block+lo-first:][:len(row)] {
				row[i] = float64(v)
			}
		}
	}
	return nil
}

// Ceiling returns a peak-to-peak amplitude in µV that the signal above 4 Hz
// stays under between two times. Only an electrode's pop comes near it.
func (p *Person) Ceiling(from, to float64) float64 {
	for t := from - 1; t < to+1; t++ { // every cue near by, as they are over a second apart
		if pop := p.cueAt(t).pop; pop > from-1 && pop < to {
			return math.Inf(1)
		}
	}
	return 450
}

// cueAt returns the cue whose effects fall in the block that starts at t.
func (p *Person) cueAt(t float64) cue {
	i := sort.Search(len(p.cues), func(i int) bool { return p.cues[i].onset > t+0.25 })
	if i == 0 {
		return cue{blink: math.NaN(), pop: math.NaN()}
	}
	return p.cues[i-1]
}

// play fills one block of each source, and of the blink after them.
func (p *Person) play(latent []float32, first int, c cue) {
	var imagery [block]float32 // rises from 0.25 to 0.65 s after the cue, and is over by 4.2 s
	for i := range imagery {
		t := float64(first+i)/rate - c.onset
		if t > 0.25 && t < 4.2 {
			imagery[i] = float32(min((t-0.25)/0.4, 1, (4.2-t)/0.5))
		}
	}
	clear(latent)
	for j, s := range p.sources {
		row := latent[j*block:][:block]
		for k, loop := range s.loops {
			simd.Axpy(1, loop[(first+s.start[k])%(len(loop)-block):][:block], row)
		}
		if s.area >= 0 {
			depth := float32(c.depth[s.area])
			for i, v := range imagery {
				row[i] *= 1 - depth*v
			}
		}
	}
	addBump(latent[len(p.sources)*block:], first, c.blink, 0.3, 1)
}

// addBump adds a raised cosine that begins at a time, unless that is NaN.
func addBump(row []float32, first int, at, seconds, height float64) {
	if !(at < float64(first+block)/rate && at+seconds > float64(first)/rate) {
		return
	}
	for i := range row {
		if t := (float64(first+i)/rate - at) / seconds; t > 0 && t < 1 {
			row[i] += float32(height * (1 - math.Cos(2*math.Pi*t)) / 2)
		}
	}
}
