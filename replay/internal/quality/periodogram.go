package quality

import (
	"math"
	"sync"
	"sync/atomic"

	"gonum.org/v1/gonum/floats"

	"github.com/ospdim/ospdim/internal/simd"
)

const (
	spectrumTop  = 70  // Hz
	spectrumRate = 500 // Hz; a signal twice as fast or more is averaged down first
	binCount     = 144 // of 0.5 Hz, in a whole window
	mainsWidth   = 1.5 // Hz on each side of the line
)

// A periodogram is a window's power in µV² at 0 Hz and each multiple of binWidth.
type periodogram struct {
	power    []float64
	binWidth float64
}

// A basis is the first binCount terms of the Fourier transform of n samples under
// a Hann window, as n rows of cosines and sines. So few terms are wanted that one
// product for all channels is several times as fast as an FFT for each.
type basis struct {
	n     int
	terms []float32
}

var (
	latestBasis atomic.Pointer[basis]
	scratches   = sync.Pool{New: func() any { return new([]float32) }}
)

func basisOf(n int) *basis {
	if b := latestBasis.Load(); b != nil && b.n == n {
		return b
	}
	sines, cosines := make([]float64, n), make([]float64, n)
	for i := range n {
		sines[i], cosines[i] = math.Sincos(2 * math.Pi * float64(i) / float64(n))
	}
	b := &basis{n, make([]float32, 0, n*2*binCount)}
	for i := range n {
		hann := (1 - cosines[i]) * math.Sqrt(4.0/3) / float64(n) // scaled so that the bins sum to the variance
		for k, turn := 0, 0; k < binCount; k++ {
			b.terms = append(b.terms, float32(hann*cosines[turn]), float32(hann*sines[turn]))
			if turn += i; turn >= n {
				turn -= n
			}
		}
	}
	latestBasis.Store(b)
	return b
}

// periodograms returns that of each input, whose samples it overwrites.
func periodograms(inputs []Input) (all []periodogram) {
	scratch := scratches.Get().(*[]float32)
	defer scratches.Put(scratch)
	for len(inputs) > 0 {
		first, channels := inputs[0], 1
		for channels < len(inputs) && inputs[channels].Rate == first.Rate {
			channels++
		}
		block := max(1, int(first.Rate/spectrumRate))
		n, width := len(first.Samples)/block, 2*binCount
		*scratch = append((*scratch)[:0], make([]float32, channels*(n+width))...)
		signals, terms := (*scratch)[:channels*n], (*scratch)[channels*n:]
		for i, in := range inputs[:channels] {
			detrend(signals[i*n:][:n], average(in.Samples, block))
		}
		simd.Gemm(false, false, channels, width, n, 1, signals, n, basisOf(n).terms, width, 0, terms, width)
		for i := range channels {
			p := periodogram{make([]float64, min(binCount, n/2+1)), first.Rate / float64(n*block)}
			for k := range p.power {
				re, im := float64(terms[i*width+2*k]), float64(terms[i*width+2*k+1])
				p.power[k] = re*re + im*im
			}
			all = append(all, p)
		}
		inputs = inputs[channels:]
	}
	return all
}

// average replaces x by the means of its blocks.
func average(x []float64, block int) []float64 {
	n := len(x) / block
	for i := 0; i < n && block > 1; i++ {
		x[i] = floats.Sum(x[i*block:][:block]) / float64(block)
	}
	return x[:n]
}

// detrend takes away x's offset and drift, after which single precision is enough.
func detrend(dst []float32, x []float64) {
	n := float64(len(x))
	mean, middle, slope := floats.Sum(x)/n, (n-1)/2, 0.0
	for i, v := range x {
		slope += (float64(i) - middle) * (v - mean)
	}
	slope /= n * (n*n - 1) / 12
	for i, v := range x {
		dst[i] = float32(v - mean - slope*(float64(i)-middle))
	}
}

// top is the highest frequency, in Hz.
func (p periodogram) top() float64 { return p.binWidth * float64(len(p.power)-1) }

// bins returns the power in each bin between two frequencies.
func (p periodogram) bins(from, to float64) []float64 {
	const slack = 0.02 // Hz, for a rate that is not whole
	index := func(hz float64) int { return min(int(math.Ceil(hz/p.binWidth)), len(p.power)) }
	return p.power[index(max(from-slack, 0)):index(to+slack)]
}

func (p periodogram) rms(from, to float64) float64 { return math.Sqrt(floats.Sum(p.bins(from, to))) }

// line returns the RMS of what stands out at a frequency, above the spectrum just below it.
func (p periodogram) line(hz float64) float64 {
	peak, beside := p.bins(hz-mainsWidth, hz+mainsWidth), p.bins(hz-4*mainsWidth, hz-1.3*mainsWidth)
	power, background := floats.Sum(peak), floats.Sum(beside)*float64(len(peak))/float64(len(beside))
	if !(power > 2*background) { // noise alone often comes near that
		return 0
	}
	return math.Sqrt(power - background)
}

// levels returns Channel.Spectrum.
func (p periodogram) levels() (levels []byte) {
	for hz := 1.0; hz <= min(spectrumTop, p.top()); hz++ {
		near := p.bins(hz-1, hz+1)
		density := floats.Sum(near) / (float64(len(near)) * p.binWidth)
		levels = append(levels, byte(min(max(math.Round(10*math.Log10(density))+SpectrumZero, 0), 255)))
	}
	return levels
}
