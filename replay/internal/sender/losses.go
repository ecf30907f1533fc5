package sender

import (
	"fmt"
	"math"
)

const (
	confirmSeconds = 0.5 // that stamps must stay late before samples count as lost
	surelySeconds  = 1   // by which no jitter moves a stamp
)

// Losses finds, from a regular stream's stamps, where samples were lost.
//
// A sample's lag is its stamp less count/rate. Jitter, bursts and a rate that is
// slightly off move the lag a little or briefly; lost samples raise it for good.
// So samples that are stamped late are held back until the lag returns, or does not.
type Losses struct {
	Rate float64 // Hz

	count int       // samples let through since the last gap
	held  []float64 // stamped late
	late  float64   // the latest of them, by so much
	lag   float64   // smoothed over about two seconds
	noise float64   // its mean deviation
}

// tolerance is how late a stamp may be without suspicion. From a sender whose
// stamps are exact, the loss of one sample shows.
func (l *Losses) tolerance() float64 {
	if float64(l.count) < l.Rate {
		return max(0.1, 2/l.Rate)
	}
	return max(0.75/l.Rate, min(0.02, 1000*l.noise), 4*l.noise)
}

// Add takes one sample's stamp. It returns the stamps of the samples that may
// now pass, valid until the next call, and the seconds by which the stamps
// jumped before them, or 0.
func (l *Losses) Add(stamp float64) (pass []float64, jump float64) {
	l.held = append(l.held, stamp)
	l.late = stamp - float64(l.count+len(l.held)-1)/l.Rate - l.lag
	switch {
	case l.count == 0:
	case l.late < -surelySeconds: // the sender's clock was reset
		return l.release(l.late)
	case l.late <= l.tolerance():
	case float64(len(l.held)) < confirmSeconds*l.Rate:
		return nil, 0
	default:
		return l.release(l.late)
	}
	return l.release(0)
}

// Break says that the stream has ended or was interrupted, and returns what Add would for the held samples.
func (l *Losses) Break() (pass []float64, jump float64) {
	if len(l.held) > 0 && l.late > surelySeconds {
		jump = l.late
	}
	pass, jump = l.release(jump)
	l.count = 0
	return pass, jump
}

func (l *Losses) release(jump float64) ([]float64, float64) {
	if jump != 0 {
		l.count = 0
	}
	for _, stamp := range l.held {
		off := stamp - float64(l.count)/l.Rate - l.lag
		weight := min(max(1/float64(l.count+1), 0.5/l.Rate), 1)
		if l.lag += weight * off; l.count == 0 {
			off = 0
		}
		l.noise += weight * (math.Abs(off) - l.noise)
		l.count++
	}
	pass := l.held
	l.held = l.held[:0]
	return pass, jump
}

// ClocksDiffer words the finding that a marker stream's stamps lead the EEG's by so many seconds, or trail them.
func ClocksDiffer(markers, signal string, lead float64) string {
	side := "ahead of"
	if lead < 0 {
		side = "behind"
	}
	return fmt.Sprintf("the markers' clock is not the signal's: %.40q is stamped %s %s %.40q", markers, span(math.Abs(lead)), side, signal)
}

func span(seconds float64) string {
	const hour, day, year = 3600, 86400, 365.25 * 86400
	switch {
	case seconds > 2*year:
		return fmt.Sprintf("%.0f years", seconds/year)
	case seconds > 2*day:
		return fmt.Sprintf("%.0f days", seconds/day)
	case seconds > 2*hour:
		return fmt.Sprintf("%.0f hours", seconds/hour)
	}
	return fmt.Sprintf("%.0f s", seconds)
}
