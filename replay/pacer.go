package replay

import "time"

// Clock is the time that a Pacer follows.
type Clock interface {
	Now() time.Time
	After(time.Duration) <-chan time.Time
}

type wallClock struct{}

func (wallClock) Now() time.Time                         { return time.Now() }
func (wallClock) After(d time.Duration) <-chan time.Time { return time.After(d) }

// framesPerSecond is how often a paced signal is handed on.
const framesPerSecond = 12

// Pacer ties a recording's seconds to a clock. Every wait is measured from one
// anchor, so that lateness is made up and never adds to a drift.
type Pacer struct {
	Speed float64 // 1 is real time; 0 is flat out. Anchor after changing it.

	clock Clock
	wall  time.Time
	at    float64
}

// NewPacer returns a pacer anchored at 0. A nil clock is the real one.
func NewPacer(clock Clock, speed float64) *Pacer {
	if clock == nil {
		clock = wallClock{}
	}
	return &Pacer{Speed: speed, clock: clock, wall: clock.Now()}
}

// Anchor says that the recording is now at t seconds.
func (p *Pacer) Anchor(t float64) { p.wall, p.at = p.clock.Now(), t }

// Until returns a channel that is ready once t is due, or nil if it is due already.
func (p *Pacer) Until(t float64) <-chan time.Time {
	if p.Speed == 0 {
		return nil
	}
	wait := p.wall.Add(time.Duration((t - p.at) / p.Speed * float64(time.Second))).Sub(p.clock.Now())
	if wait <= 0 {
		return nil
	}
	return p.clock.After(wait)
}

// Frame returns the recording's time one screen frame after t.
func (p *Pacer) Frame(t float64) float64 {
	if p.Speed == 0 {
		return t + 10
	}
	return t + p.Speed/framesPerSecond
}
