package quality

import (
	"math"
	"math/bits"
	"slices"
	"sync"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"

	"github.com/ospdim/ospdim/replay/internal/raw"
)

const (
	spectrumTop  = 70  // Hz
	spectrumRate = 500 // Hz; a signal twice as fast or more is averaged down first
	mainsWidth   = 1.5 // Hz on each side of the line
)

// An analyser makes the power spectra of windows of one length.
type analyser struct {
	fft          *fourier.FFT
	hann, padded []float64
	coefficients []complex128
	power        []float64 // µV² in each bin
	binWidth     float64   // Hz
}

var analysers = sync.Pool{New: func() any { return new(analyser) }}

func (a *analyser) resize(n int) {
	if len(a.hann) == n {
		return
	}
	size := 1 << bits.Len(uint(n-1))
	*a = analyser{
		fft: fourier.NewFFT(size), hann: make([]float64, n), padded: make([]float64, size),
		coefficients: make([]complex128, size/2+1), power: make([]float64, size/2+1),
	}
	for i := range a.hann {
		a.hann[i] = 1 - math.Cos(2*math.Pi*(float64(i)+0.5)/float64(n))
	}
	// Scaled so that the bins sum to the signal's variance.
	floats.Scale(math.Sqrt(2/float64(size))/floats.Norm(a.hann, 2), a.hann)
}

// analyse takes the periodogram of x, less its offset and drift.
func (a *analyser) analyse(x []float64, rate float64) {
	block := max(1, int(rate/spectrumRate))
	a.resize(len(x) / block)
	y := a.padded[:len(a.hann)]
	if copy(y, x); block > 1 {
		for i := range y {
			y[i] = floats.Sum(x[i*block:][:block]) / float64(block)
		}
	}
	n := float64(len(y))
	mean, middle, slope := floats.Sum(y)/n, (n-1)/2, 0.0
	for i, v := range y {
		slope += (float64(i) - middle) * (v - mean)
	}
	slope /= n * (n*n - 1) / 12
	for i, v := range y {
		y[i] = (v - mean - slope*(float64(i)-middle)) * a.hann[i]
	}
	for i, c := range a.fft.Coefficients(a.coefficients, a.padded) {
		a.power[i] = real(c)*real(c) + imag(c)*imag(c)
	}
	a.binWidth = rate / float64(block*len(a.padded))
}

// bins returns the power in each bin between two frequencies.
func (a *analyser) bins(from, to float64) []float64 {
	index := func(hz float64) int { return min(int(math.Ceil(hz/a.binWidth)), len(a.power)) }
	return a.power[index(from):index(to)]
}

func (a *analyser) rms(from, to float64) float64 { return math.Sqrt(floats.Sum(a.bins(from, to))) }

// line returns the RMS of what stands out at a frequency, above the spectrum just below it.
func (a *analyser) line(hz float64) float64 {
	peak, beside := a.bins(hz-mainsWidth, hz+mainsWidth), a.bins(hz-4*mainsWidth, hz-mainsWidth)
	if len(peak) == 0 {
		return 0
	}
	return math.Sqrt(max(floats.Sum(peak)-floats.Sum(beside)*float64(len(peak))/float64(len(beside)), 0))
}

// spectrum returns Channel.Spectrum.
func (a *analyser) spectrum() []byte {
	levels := make([]byte, 0, spectrumTop)
	for hz := 1.0; hz <= min(spectrumTop, a.binWidth*float64(len(a.power)-1)); hz++ {
		near := a.bins(hz-1, hz+1)
		density := floats.Sum(near) / (float64(max(len(near), 1)) * a.binWidth)
		levels = append(levels, byte(min(max(math.Round(10*math.Log10(density))+SpectrumZero, 0), 255)))
	}
	return levels
}

// bridge replaces each missing sample by the one before it, and reports whether there was any.
func bridge(x []float64) (missing bool) {
	last := 0.0
	if i := slices.IndexFunc(x, raw.Present); i >= 0 {
		last = x[i]
	}
	for i, v := range x {
		if raw.Present(v) {
			last = v
		} else {
			x[i], missing = last, true
		}
	}
	return missing
}

// resolution returns the step of which every change in x is a multiple, if that
// is at least least, and otherwise 0. Two levels alone are a trigger, not a rounded signal.
func resolution(x []float64, least float64) float64 {
	step := math.Inf(1)
	for i := 1; i < len(x); i++ {
		if change := math.Abs(x[i] - x[i-1]); change > 0 && change < step {
			if step = change; step < least {
				return 0
			}
		}
	}
	for i := 1; i < len(x); i++ {
		// A file's own finer rounding may have moved each level a little.
		if steps := math.Abs(x[i]-x[i-1]) / step; math.Abs(steps-math.Round(steps)) > 0.02+min(0.04*steps, 0.2) {
			return 0
		}
	}
	if floats.Max(x)-floats.Min(x) < 1.5*step {
		return 0
	}
	return step
}
