package dsp

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/ospdim/ospdim/internal/simd"
)

const (
	lobes      = 10   // zero crossings of the sinc on each side
	kaiserBeta = 7    // about 70 dB of stop band; flat to 0.78 of the lower Nyquist frequency
	columns    = 8    // of a panel, which is what the kernels work on at a time
	mostPhases = 1024 // rates with no smaller common grid take the nearest of this many
)

// Resampler interpolates with a Kaiser-windowed sinc that is centred on each
// output sample. It therefore shifts nothing in time, and instead waits for ten
// periods of the lower rate: 63 ms from 160 Hz, 40 ms from 1 kHz to 256 Hz.
// It holds no state and is safe for concurrent use.
type Resampler struct {
	step   float64 // phases per output sample
	phases int     // per input sample
	reach  int     // input samples used on each side; 0 when the rates are equal
	taps   []float64

	// Where so many inputs make so many outputs over and over, one such period is
	// a banded matrix (inputs used × outputs), and a run of them is one product.
	inputs, outputs int
	rows            int // inputs used
	panels          []panel
}

// A panel is the rows that are not zero in a few columns of a period.
type panel struct {
	first   int
	weights []float64
}

// NewResampler returns a resampler between any two positive rates.
func NewResampler(from, to float64) *Resampler {
	if from == to {
		return &Resampler{step: 1, phases: 1}
	}
	cutoff := min(1, to/from)
	r := &Resampler{phases: 1, reach: int(math.Ceil(lobes / cutoff))}
	for ; ; r.phases++ {
		r.step = float64(r.phases) * from / to
		if r.step == math.Round(r.step) || float64(r.phases) >= mostPhases*cutoff {
			break
		}
	}
	width := 2 * r.reach
	r.taps = make([]float64, r.phases*width)
	for p := range r.phases {
		taps := r.taps[p*width:][:width]
		for j := range taps {
			taps[j] = kernel(cutoff * (float64(j-r.reach+1) - float64(p)/float64(r.phases)))
		}
		floats.Scale(1/floats.Sum(taps), taps) // or an offset would ripple at the phase rate
	}
	if r.step == math.Round(r.step) {
		r.layOutPeriod()
	}
	return r
}

func (r *Resampler) layOutPeriod() {
	repeats := columns / min(r.phases&-r.phases, columns)
	r.inputs, r.outputs = repeats*int(r.step), repeats*r.phases
	width := 2 * r.reach
	if r.rows = r.Before(r.outputs-1) + width; r.rows > 8*width {
		return // a trial would hold too few periods
	}
	for k := 0; k < r.outputs; k += columns {
		p := panel{first: r.Before(k)}
		p.weights = make([]float64, (r.Before(k+columns-1)-p.first+width)*columns)
		for column := range columns {
			sample, phase := r.locate(k + column)
			for j, tap := range r.taps[phase*width:][:width] {
				p.weights[(sample-p.first+j)*columns+column] = tap
			}
		}
		r.panels = append(r.panels, p)
	}
}

func kernel(t float64) float64 {
	if math.Abs(t) >= lobes {
		return 0
	}
	window, term, quarter := 1.0, 1.0, kaiserBeta*kaiserBeta*(1-t*t/(lobes*lobes))/4
	for k := 1.0; term > 1e-17*window; k++ { // the series of Bessel's I₀
		term *= quarter / (k * k)
		window += term
	}
	if t == 0 {
		return window
	}
	return window * math.Sin(math.Pi*t) / (math.Pi * t)
}

// locate returns the input sample at or before output sample k, and how many
// phases after it k lies.
func (r *Resampler) locate(k int) (sample, phase int) {
	at := int(math.Floor(float64(k)*r.step + 0.5))
	sample, phase = at/r.phases, at%r.phases
	if phase < 0 {
		return sample - 1, phase + r.phases
	}
	return sample, phase
}

// Needs returns the input samples [lo, hi) that outputs [from, to) depend on.
func (r *Resampler) Needs(from, to int) (lo, hi int) {
	lo, _ = r.locate(from)
	hi, _ = r.locate(to - 1)
	return lo - max(r.reach-1, 0), hi + r.reach + 1
}

// First returns the first output sample that lies at or after input sample i.
func (r *Resampler) First(i int) int {
	k := int(float64(i*r.phases)/r.step) - 2
	for {
		if sample, _ := r.locate(k); sample >= i {
			return k
		}
		k++
	}
}

// Apply fills dst with the outputs that begin at number from. src holds the
// inputs that begin at number first; beyond its ends the end values are held.
func (r *Resampler) Apply(dst []float64, from int, src []float64, first int) {
	if r.reach == 0 {
		copy(dst, src[from-first:])
		return
	}
	width := 2 * r.reach
	var padded []float64
	for k := 0; k < len(dst); k++ {
		sample, phase := r.locate(from + k)
		lo := sample - r.reach + 1 - first
		if phase == 0 && lo >= 0 && r.panels != nil {
			if n := min((len(dst)-k)/r.outputs, (len(src)-lo-r.rows+r.inputs)/r.inputs); n > 0 {
				for i, p := range r.panels {
					simd.Gemm(false, false, n, columns, len(p.weights)/columns, 1, src[lo+p.first:], r.inputs, p.weights, columns, 0, dst[k+i*columns:], r.outputs)
				}
				k += n*r.outputs - 1
				continue
			}
		}
		taps := r.taps[phase*width:][:width]
		if lo >= 0 && lo+width <= len(src) {
			dst[k] = simd.Dot(taps, src[lo:lo+width])
			continue
		}
		padded = padded[:0]
		for j := range width {
			padded = append(padded, src[min(max(lo+j, 0), len(src)-1)])
		}
		dst[k] = simd.Dot(taps, padded)
	}
}

// Before returns the input sample at or just before output sample k.
func (r *Resampler) Before(k int) int {
	sample, _ := r.locate(k)
	return sample
}
