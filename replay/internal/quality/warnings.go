package quality

import (
	"fmt"

	"github.com/ospdim/ospdim/internal/plain"
)

// Said is the faults that have been warned of. The zero value is empty.
type Said struct{ faults map[[2]string]bool }

// Add counts a channel's fault as said, and reports whether it is new.
func (s *Said) Add(channel string, v Verdict) bool {
	key := [2]string{channel, string(v)}
	if s.faults == nil {
		s.faults = map[[2]string]bool{}
	}
	known := s.faults[key]
	s.faults[key] = true
	return !known
}

// Warnings words the faults of a judged reading that have not been said yet,
// with one warning for each kind.
func (s *Said) Warnings(r Reading) (warnings []string) {
	for _, k := range kinds {
		var names []string
		var worst measurement
		for _, m := range r {
			if m.Verdict == k.verdict && s.Add(m.Name, m.Verdict) {
				if names = append(names, m.Name); m.size() >= worst.size() {
					worst = m
				}
			}
		}
		if len(names) == 0 {
			continue
		}
		where := plain.List(names)
		if len(names) == len(r) && len(r) > 4 {
			where = fmt.Sprintf("all %d channels", len(r))
		}
		warnings = append(warnings, fmt.Sprintf("%s: %s%s; %s", where, k.words, worst.figures(), k.advice))
	}
	return warnings
}

// size is the figure that a fault is judged by.
func (m measurement) size() float64 {
	switch m.Verdict {
	case Mains:
		return m.Mains
	case Coarse:
		return m.step
	}
	return m.Amplitude
}

// figures says how large a fault is, if it has a size.
func (m measurement) figures() string {
	switch m.Verdict {
	case Noisy:
		return fmt.Sprintf(" (%.0f µV RMS)", m.Amplitude)
	case Mains:
		return fmt.Sprintf(" (%d Hz, %.0f µV RMS)", m.MainsHz, m.Mains)
	case Coarse:
		return fmt.Sprintf(" (steps of %.3g µV)", m.step)
	}
	return ""
}
