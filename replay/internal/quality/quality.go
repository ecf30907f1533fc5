// Package quality is the signal check: it measures each channel of a cap over
// two seconds of unfiltered samples, and says what is wrong with it. Files and
// live streams share it. docs/signal.md gives the rules.
package quality

import (
	"slices"

	"github.com/ospdim/ospdim/replay/internal/montage"
)

const (
	// Seconds is the length of a window. One begins every second.
	Seconds = 2
	// LeastRate is the lowest sampling rate, in Hz, of a channel that is checked.
	LeastRate = 64
	// SpectrumZero is the level in a spectrum that stands for 1 µV²/Hz.
	SpectrumZero = 100

	neighbourCount = 6
)

// Channel is the state of one channel.
type Channel struct {
	Name      string  `json:"name"`
	Verdict   Verdict `json:"verdict"`
	Amplitude float64 `json:"amplitude_uv"` // RMS from 4 to 36 Hz
	Mains     float64 `json:"mains_uv"`     // RMS
	MainsHz   int     `json:"mains_hz"`     // 50 or 60, whichever is stronger; 0 if the rate is too low for both
	// Spectrum[i] is the power density at i+1 Hz, in dB above 1 µV²/Hz, plus 100.
	Spectrum []byte `json:"spectrum,omitempty"`
}

// Input is one channel's samples during a window.
type Input struct {
	Samples []float64
	Rate    float64    // Hz
	Scale   float64    // µV per unit of Samples
	Limits  [2]float64 // as amplitude.Railed takes them
}

// A Cap is a set of channels that are compared with each other. It is safe for concurrent use.
type Cap struct {
	names      []string
	neighbours [][]int
}

// NewCap returns the cap of channels with these canonical names.
func NewCap(names []string) *Cap {
	return &Cap{names, montage.Neighbours(names, neighbourCount)}
}

// A Reading is what one window shows of each channel. Its faults may yet pass.
type Reading []measurement

type measurement struct {
	Channel
	periodogram periodogram
	faults      faults
	fast        float64 // µV RMS from 14 to 44 Hz, above blinks and the alpha rhythm
	step        float64 // µV, if the resolution is coarse
}

// Read measures a window of each channel, whose samples it overwrites.
func (c *Cap) Read(inputs []Input) Reading {
	r := make(Reading, len(inputs))
	for i, in := range inputs {
		r[i] = inspect(in)
		r[i].Name = c.names[i]
	}
	for i, p := range periodograms(inputs) {
		r[i].measure(p)
	}
	var working []int
	for i, m := range r {
		if m.faults&dead == 0 {
			working = append(working, i)
		}
	}
	wholeCap := r.typical(working)
	for _, i := range working {
		others := wholeCap
		if near := slices.DeleteFunc(slices.Clone(c.neighbours[i]), func(j int) bool { return r[j].faults&dead != 0 }); len(near) > 0 {
			others = r.typical(near)
		}
		r[i].faults |= r[i].compare(others)
	}
	return r
}

// typical returns the median of each size over some channels.
func (r Reading) typical(channels []int) (t measurement) {
	var amplitudes, fast, mains []float64
	for _, i := range channels {
		amplitudes, fast, mains = append(amplitudes, r[i].Amplitude), append(fast, r[i].fast), append(mains, r[i].Mains)
	}
	t.Amplitude, t.fast, t.Mains = median(amplitudes), median(fast), median(mains)
	return t
}

// median sorts x. Of two middle values it takes the lower, so that of two channels the noisy one stands out.
func median(x []float64) float64 {
	if len(x) == 0 {
		return 0
	}
	slices.Sort(x)
	return x[(len(x)-1)/2]
}
