package cut

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/internal/option"
	"github.com/ospdim/ospdim/internal/simd"
	"github.com/ospdim/ospdim/replay/internal/dsp"
	"github.com/ospdim/ospdim/replay/internal/raw"
)

const (
	// MostRate is the highest sampling rate of an input, in Hz.
	MostRate = 100_000

	mostSamples = 50_000_000 // in the making of one trial
)

// A chain resamples and filters. Files and live streams share it, and it holds
// no state. Output sample k lies k/Rate seconds after input sample 0.
type chain struct {
	Preprocessing
	names      []string
	Rates      []float64 // Hz, of each channel
	resamplers []*dsp.Resampler
	bandPass   dsp.BandPass
	lead       int  // output samples by which the filter starts early
	filtered   bool // the input has been band-passed already
}

func newChain(p Preprocessing, names []string, rates []float64) (*chain, error) {
	c := &chain{Preprocessing: p, names: names, Rates: rates, bandPass: dsp.NewBandPass(p.Rate, p.Low, p.High)}
	c.lead = c.bandPass.Memory()
	seconds := float64(c.lead)/p.Rate + p.To - min(p.From, -RestSeconds)
	if samples := seconds * (floats.Sum(rates) + p.Rate*float64(len(rates))); samples > mostSamples {
		return nil, option.Errorf("one trial would take %.0f million samples, over the limit of %d; use fewer channels, a shorter %v or a higher low edge of %v",
			samples/1e6, mostSamples/1_000_000, option.Name("window"), option.Name("band"))
	}
	for i, rate := range rates {
		if !(rate > 2*p.High && rate <= MostRate) {
			return nil, option.Errorf("%s is sampled at %g Hz, but a band up to %g Hz needs more than %g Hz (and at most %d); check the rate, or lower %v",
				names[i], rate, p.High, 2*p.High, MostRate, option.Name("band"))
		}
		if same := slices.Index(rates, rate); same < i {
			c.resamplers = append(c.resamplers, c.resamplers[same])
		} else {
			c.resamplers = append(c.resamplers, dsp.NewResampler(rate, p.Rate))
		}
	}
	return c, nil
}

// Samples returns the nearest number of output samples. A tie always rounds up.
func (c *chain) Samples(seconds float64) int {
	return int(math.Floor(seconds*c.Rate + 0.5 + 1e-6))
}

// Window returns the output samples of the trial at a cue.
func (c *chain) Window(onset float64) (from, to int) {
	from = c.Samples(onset + c.From)
	return from, from + c.Samples(c.To-c.From)
}

// FixedWindow returns the stand-in cue of the kth window from a segment's start.
func (c *chain) FixedWindow(begin float64, k int, every float64) float64 {
	return (math.Ceil((begin+max(-c.From, 0))*c.Rate-1e-6) + float64(k*max(c.Samples(every), 1))) / c.Rate
}

// Prefiltered says that the input has been band-passed already.
func (c *chain) Prefiltered() { c.filtered, c.lead = true, 0 }

// Lead returns the seconds of signal that the filter needs before a trial.
func (c *chain) Lead() float64 { return float64(c.lead) / c.Rate }

// Ready returns how many output samples the first count input samples determine.
// Unless the signal ends there, the last few wait for the resampler's look ahead.
func (c *chain) Ready(count int, ends bool) int {
	r := c.resamplers[0]
	if ends {
		return r.First(count)
	}
	_, ahead := r.Needs(0, 1)
	return r.First(count - ahead + 1)
}

// scratch is the memory that one pass works in.
type scratch struct {
	raw, out [][]float64
	first    []int // the number of each channel's first raw sample
}

var scratches = sync.Pool{New: func() any { return new(scratch) }}

// prepare makes room for output samples [from, to) and the raw ones they need.
func (w *scratch) prepare(resamplers []*dsp.Resampler, from, to int) {
	if n := len(resamplers); len(w.raw) != n {
		*w = scratch{make([][]float64, n), make([][]float64, n), make([]int, n)}
	}
	for i, r := range resamplers {
		lo, hi := r.Needs(from, to)
		w.first[i], w.raw[i], w.out[i] = lo, resize(w.raw[i], hi-lo), resize(w.out[i], to-from)
	}
}

// resample resamples each unbroken run of x on its own, so that a missing sample
// reaches no other, and appends its part of out to runs. It leaves x in µV, less its offset.
func (c *chain) resample(runs [][]float64, out []float64, start int, x []float64, first int, r *dsp.Resampler, scale float64) [][]float64 {
	done := 0
	for lo := 0; lo < len(x); lo++ {
		if !raw.Present(x[lo]) {
			continue
		}
		// Taking away the first value starts the filter as if that had always been
		// the input: an electrode's offset, however large, sets nothing ringing.
		offset := x[lo]
		if c.filtered {
			offset = 0
		}
		hi := lo + simd.Rescale(x[lo:], offset, scale, raw.PresentSquare)
		a, b := max(r.First(first+lo)-start, done), min(r.First(first+hi)-start, len(out))
		if a < b {
			fill(out[done:a], math.NaN())
			r.Apply(out[a:b], start+a, x[lo:hi], first+lo)
			runs, done = append(runs, out[a:b]), b
		}
		lo = hi
	}
	fill(out[done:], math.NaN())
	return runs
}

func fill(x []float64, v float64) {
	for i := range x {
		x[i] = v
	}
}

func resize(x []float64, n int) []float64 { return slices.Grow(x[:0], n)[:n] }

// matrix copies columns [from, to) of rows.
func matrix(rows [][]float64, from, to int) *mat.Dense {
	m := mat.NewDense(len(rows), to-from, nil)
	for i, row := range rows {
		m.SetRow(i, row[from:to])
	}
	return m
}
