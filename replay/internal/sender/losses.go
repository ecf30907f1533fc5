package sender

import "math"

const (
	confirmSeconds = 0.5 // that stamps must stay late before samples count as lost
	surelySeconds  = 1   // by which no jitter moves a stamp
	mostBacklog    = 10  // s of samples that a sender may catch up on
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
	switch seconds := float64(len(l.held)) / l.Rate; {
	case l.count == 0:
	case l.late < -surelySeconds: // the sender's clock was reset
		return l.release(l.late)
	case l.late <= l.tolerance():
		if seconds > confirmSeconds { // a backlog, whose stamps tell when it was sent
			for i := range l.held {
				l.held[i] = l.lag + float64(l.count+i)/l.Rate
			}
		}
	case seconds < confirmSeconds, seconds < mostBacklog && stamp-l.held[0] < seconds/2: // or the sender is catching up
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
