// Package cut resamples and filters a signal, cuts trials from it and rejects the
// unusable ones. Files and live streams share it.
package cut

import "github.com/ospdim/ospdim/internal/option"

// Preprocessing says how a signal becomes trials.
type Preprocessing struct {
	Rate      float64 // Hz, after resampling
	Low, High float64 // Hz, the band-pass edges
	From, To  float64 // s after the cue
	Reject    float64 // µV peak to peak; 0 is off
}

// Check returns an error that names the first setting out of range.
func (p Preprocessing) Check() error {
	switch {
	case !(p.Rate >= 16 && p.Rate <= 4096):
		return option.Errorf("%v %g is out of range; give 16 to 4096 Hz", option.Name("resample"), p.Rate)
	case !(p.Low >= 0.1 && p.High >= p.Low+0.5 && p.High <= p.Rate/2-0.5):
		return option.Errorf("%v %g,%g is out of range; give two edges at least 0.5 Hz apart, between 0.1 and %g Hz", option.Name("band"), p.Low, p.High, p.Rate/2-0.5)
	case !(p.From >= -30 && p.To <= 30 && (p.To-p.From)*p.Rate >= 32):
		return option.Errorf("%v %g,%g is out of range; give a start and an end within 30 s of the cue, at least %.3g s apart", option.Name("window"), p.From, p.To, 32/p.Rate)
	case !(p.Reject >= 0 && p.Reject <= 1e12):
		return option.Errorf("%v is out of range; give µV peak to peak, or 0 for no rejection", option.Name("reject"))
	}
	return nil
}
