package engine

import (
	"math/bits"
	"slices"
	"sync"
	"weak"

	"github.com/ospdim/ospdim/adapt"
)

const mostOpenings = 48

// shared is what the plays of one stream under different settings have in common.
type shared struct {
	centres adapt.Cache

	// Until a buffer is full its size plays no part, so plays that differ only
	// in that size open alike. The key is their settings, with no buffer.
	mu       sync.Mutex
	openings map[Settings][]progress
	kept     int
}

// progress is a play that has dealt with its first cues.
type progress struct {
	Outcome
	cues    int
	decider decider
}

func (p progress) clone() progress {
	p.Labels, p.Predictions, p.decider = slices.Clone(p.Labels), slices.Clone(p.Predictions), p.decider.clone()
	return p
}

// share returns what the stream's plays have in common. It lasts only while the
// stream is being played, so that many idle streams hold no memory for it.
func (s *Stream) share() *shared {
	s.mu.Lock()
	defer s.mu.Unlock()
	common := s.shared.Value()
	if common == nil {
		common = new(shared)
		s.shared = weak.Make(common)
	}
	return common
}

func (s Settings) withoutBuffer() Settings {
	s.Buffer = 0
	return s
}

// longestOpening returns the furthest that an earlier play got as one with these settings would, or else start.
func (s *shared) longestOpening(set Settings, start progress) progress {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, p := range s.openings[set.withoutBuffer()] {
		if len(p.Labels) <= set.Buffer && p.cues > start.cues {
			start = p
		}
	}
	return start.clone()
}

// offer keeps a play's progress just after a decision, if its buffer has dropped
// nothing yet, and it is at a usual buffer size or at its last cue.
func (s *shared) offer(set Settings, p progress, last bool) {
	m, trials := adapt.Lookup(set.Method), len(p.Labels)
	if !m.Tunable || !m.Causal || trials > set.Buffer || !last && (trials < 4 || bits.OnesCount(uint(trials)) > 1) {
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.kept%mostOpenings == 0 {
		s.openings = map[Settings][]progress{}
	}
	key := set.withoutBuffer()
	s.openings[key], s.kept = append(s.openings[key], p.clone()), s.kept+1
}
