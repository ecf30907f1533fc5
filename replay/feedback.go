package replay

import (
	"fmt"
	"math"

	"github.com/ospdim/ospdim/replay/internal/cut"
)

// Continuous feedback takes the last FeedbackSeconds of signal, FeedbackRate times a second.
const (
	FeedbackSeconds = cut.FeedbackSeconds
	FeedbackRate    = cut.FeedbackRate
)

// FeedbackWindow is the filtered Signal for one step of continuous feedback, or
// nil if samples are missing. Artefact says that a trial with it would be rejected.
type FeedbackWindow = cut.FeedbackWindow

// FeedbackTimes returns when each feedback window ends in cue i's stretch, and
// how many of them end no later than the cue's trial. Covariances have none.
func (s *Sitting) FeedbackTimes(i int) (times []float64, beforeDecision int) {
	p := s.places[i]
	if p.file.covariances() {
		return nil, 0
	}
	_, decision := p.track.Window(p.onset)
	for _, end := range p.track.FeedbackEnds(p.from, p.to) {
		if times = append(times, s.cues[i].Begin+float64(end-p.from)/p.track.Rate); end <= decision {
			beforeDecision++
		}
	}
	return times, beforeDecision
}

// FeedbackWindow cuts the window that ends at one of cue i's FeedbackTimes.
func (s *Sitting) FeedbackWindow(i int, at float64) (FeedbackWindow, error) {
	p := s.places[i]
	w, err := p.track.Feedback(p.from + int(math.Round((at-s.cues[i].Begin)*p.track.Rate)))
	if err != nil {
		return w, fmt.Errorf("%s: %w", p.file.path, err)
	}
	return w, nil
}

// feedback hands out the windows that end no later than an output sample, if they are asked for.
func (c *Cutter) feedback(upTo int) (items []Item) {
	if !c.options.Feedback || upTo <= c.fed {
		return nil
	}
	for _, end := range c.track.FeedbackEnds(c.fed, upTo) {
		if w, _ := c.track.Feedback(end); w.Signal != nil { // reading the history cannot fail
			items = append(items, Item{Time: float64(end) / c.Rate, Feedback: &w})
		}
	}
	c.fed = upTo
	return items
}
