package bci2000

import (
	"bytes"
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/ospdim/ospdim/replay/internal/raw"
)

var (
	// The states in which the cursor task and the stimulus presentation give their cues.
	cueStates = []string{"TargetCode", "StimulusCode"}

	// States that are clocks, or that BCI2000 keeps for itself.
	housekeeping = regexp.MustCompile(`(?i)^(running|recording|__.*)$|time`)
)

const maxCodes = 256 // a state with more different values is a measurement

// vectors says where the state vectors lie.
type vectors struct {
	src          raw.Source
	start, step  int64
	bytes, count int
}

// changes calls visit with the sample and value of each change of a state to a value other than 0.
// As in a trigger channel, the value at the first sample is no change.
func (v vectors) changes(states []state, visit func(state, sample int, value uint64)) error {
	w := raw.Window{From: v.src, Ahead: 256 << 10}
	previous := make([]byte, v.bytes)
	for sample := 0; sample < v.count && len(states) > 0; sample++ {
		vector, err := w.At(v.start+int64(sample)*v.step, int64(v.bytes))
		if err != nil {
			return err
		}
		if bytes.Equal(vector, previous) {
			continue
		}
		for i, s := range states {
			if value := s.in(vector); sample > 0 && value != 0 && value != s.in(previous) {
				visit(i, sample, value)
			}
		}
		copy(previous, vector)
	}
	return nil
}

func (s state) in(vector []byte) (value uint64) {
	for _, b := range slices.Backward(vector[s.first/8 : (s.first+s.bits+7)/8]) {
		value = value<<8 | uint64(b)
	}
	return value >> (s.first % 8) & (1<<s.bits - 1)
}

// addCues adds the events of the state that the user names, or else of a usual
// one, and offers the other states that could hold cues.
func addCues(rec *raw.Recording, v vectors, states []state, named string) error {
	states = slices.DeleteFunc(states, func(s state) bool { return housekeeping.MatchString(s.name) && !strings.EqualFold(s.name, named) })
	states = states[:min(len(states), 8*v.bytes)] // more would overlap
	codes := map[string]map[uint64]bool{}
	for _, s := range states {
		codes[s.name] = map[uint64]bool{}
	}
	err := v.changes(states, func(i, _ int, value uint64) {
		if seen := codes[states[i].name]; len(seen) <= maxCodes {
			seen[value] = true
		}
	})
	// First the named state, then those that tell classes apart, then the usual ones.
	place := func(s state) int {
		usual, n := slices.Index(cueStates, s.name), len(codes[s.name])
		switch {
		case strings.EqualFold(s.name, named):
			return -1
		case n == 0 || n > maxCodes:
			return never
		case usual >= 0 && n > 1:
			return usual
		case usual >= 0:
			return len(cueStates) + usual
		case n > 1:
			return unusual
		}
		return unusual + 1
	}
	states = slices.DeleteFunc(states, func(s state) bool { return place(s) == never })
	slices.SortStableFunc(states, func(a, b state) int { return cmp.Compare(place(a), place(b)) })
	if err == nil && len(states) > 0 && place(states[0]) < unusual {
		chosen := states[0]
		if rec.Marked = place(chosen) < 0; !rec.Marked && len(states) > 1 && place(states[1]) < len(cueStates) {
			rec.Warnf("the cues are taken from the state %s; --markers %s takes them from that one", chosen.name, states[1].name)
		}
		err = v.changes(states[:1], func(_, sample int, value uint64) {
			rec.AddEvent(raw.Seconds(float64(sample), rec.Channels[0].Rate), strconv.FormatUint(value, 10))
		})
		states = states[1:]
	}
	for _, s := range states {
		rec.Unused = append(rec.Unused, s.name)
	}
	return err
}

// Places in the order of states, after the usual ones.
const unusual, never = 10, 20
