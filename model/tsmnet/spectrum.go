package tsmnet

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/model"
)

// reach is how far above the pass band, as a factor, a spectrum is kept. The
// filter's skirt is included so that the temporal filters learn to ignore it.
const reach = 2

// band is the bins 1 to bins of a discrete Fourier transform of some length.
type band struct{ length, bins int }

// bandFor leaves room for the temporal filters' tails, so that nothing wraps round.
func bandFor(p model.Preprocessing) band {
	length := int(math.Ceil((p.To-p.From)*p.Rate)) + taps
	for !quick(length) {
		length++
	}
	return band{length, max(1, min(int(reach*p.High/p.Rate*float64(length)), (length-1)/2))}
}

// quick reports whether n has only the factors that the FFT is fast for.
func quick(n int) bool {
	for _, factor := range []int{2, 3, 5} {
		for n%factor == 0 {
			n /= factor
		}
	}
	return n == 1
}

// trial is a labelled spectrum: bins × (real, imaginary) × channels, scaled so
// that summing products over the bins gives a covariance.
type trial struct {
	spectrum []float32
	label    int
}

// trials transforms a domain. The ends of each signal are tapered, as a cut
// edge would put power into bins where the signal has none.
func (b band) trials(d model.Domain, channels int) ([]trial, error) {
	if len(d.Signals) == 0 {
		return nil, errors.New("a TSMNet is trained on signals, not covariances")
	}
	fft, padded, bins := fourier.NewFFT(b.length), make([]float64, b.length), make([]complex128, b.length/2+1)
	trials := make([]trial, len(d.Signals))
	for i, x := range d.Signals {
		rows, samples := x.Dims()
		if rows != channels || samples < 2 || samples > b.length {
			return nil, fmt.Errorf("a trial of %d channels × %d samples does not fit the %d channels and the window", rows, samples, channels)
		}
		if size := mat.Norm(x, 2); !(size < 1e15) {
			return nil, errors.New("a trial holds a value that is not a finite voltage")
		}
		window := taper(samples)
		floats.Scale(math.Sqrt(2/float64(b.length))/floats.Norm(window, 2), window)
		trials[i] = trial{make([]float32, b.bins*2*channels), d.Labels[i]}
		for c := range channels {
			clear(padded[copy(padded, x.RawRowView(c)):])
			floats.AddConst(-floats.Sum(padded)/float64(samples), padded[:samples])
			floats.Mul(padded[:samples], window)
			for f, z := range fft.Coefficients(bins, padded)[1 : b.bins+1] {
				at := trials[i].spectrum[f*2*channels+c:]
				at[0], at[channels] = float32(real(z)), float32(imag(z))
			}
		}
	}
	return trials, nil
}

// taper is 1 but for a raised cosine at each end, half a filter long.
func taper(samples int) []float64 {
	window := make([]float64, samples)
	for i := range window {
		window[i] = 1
		if edge := float64(min(i, samples-1-i)+1) / (taps / 2); edge < 1 {
			window[i] = (1 - math.Cos(math.Pi*edge)) / 2
		}
	}
	return window
}

// phases returns taps × (real, imaginary) × bins: a filter times this is its
// frequency response.
func (b band) phases() []float64 {
	table := make([]float64, taps*2*b.bins)
	for t := range taps {
		for f := range b.bins {
			table[(2*t+1)*b.bins+f], table[2*t*b.bins+f] = math.Sincos(2 * math.Pi * float64(t*(f+1)) / float64(b.length))
		}
	}
	return table
}
