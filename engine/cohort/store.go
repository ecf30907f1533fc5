package cohort

import (
	"cmp"
	"maps"
	"slices"

	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/replay"
)

const (
	// streamBytes bounds the features that stay in memory. Sittings beyond it are
	// read again for each question, which costs about a fifth of a map's seed.
	streamBytes = 32 << 20
	mostScores  = 1 << 19 // about 15 MB
)

// store is all that has been read and played.
type store struct {
	sittings [][]*sitting // by person
	ids      map[engine.Settings]playID
	settings []engine.Settings // by playID
	room     int               // bytes left for streams
	scores   int               // how many are kept
}

// A playID stands for effective settings, in a fraction of their memory.
type playID int32

type sitting struct {
	group   replay.Group
	failure string // why it cannot be read, which spoils the person
	leftOut string // why it cannot be scored, which does not
	facts
	rejected int  // known once it has been played
	decided  bool // a labelled trial

	stream *engine.Stream     // nil unless there was room for it
	scores map[playID]float64 // NaN if no trial was decided
	faults map[playID]string  // of the plays that ended in an error
}

// facts are what reading a sitting tells.
type facts struct {
	cues       []int // of each class; nil until it has been read
	simulated  bool
	calibrated bool   // the model was, on some of its trials
	subject    string // whom its files name
	warning    string // the first thing amiss in them
	rejection  string // why its first trial is rejected, if it is
}

func newStore(people []replay.Person) store {
	s := store{ids: map[engine.Settings]playID{}, room: streamBytes}
	for _, p := range people {
		var own []*sitting
		for _, g := range p.Sittings {
			own = append(own, &sitting{group: g, scores: map[playID]float64{}, faults: map[playID]string{}})
		}
		s.sittings = append(s.sittings, own)
	}
	return s
}

func (s *store) id(set engine.Settings) playID {
	set = set.Effective()
	id, ok := s.ids[set]
	if !ok {
		id = playID(len(s.settings))
		s.ids[set], s.settings = id, append(s.settings, set)
	}
	return id
}

// trim forgets the scores of earlier questions, once there are too many.
func (s *store) trim(wanted []playID) {
	if s.scores < mostScores {
		return
	}
	s.scores = 0
	for _, sitting := range slices.Concat(s.sittings...) {
		maps.DeleteFunc(sitting.scores, func(id playID, _ float64) bool { return !slices.Contains(wanted, id) })
		s.scores += len(sitting.scores)
	}
}

// failure says why a person cannot be read, or is "".
func (s *store) failure(person int) (why string) {
	for _, sitting := range s.sittings[person] {
		why = cmp.Or(why, sitting.failure)
	}
	return why
}

// has reports whether all of some plays have been done for a person.
func (s *store) has(person int, ids []playID) bool {
	return !slices.ContainsFunc(s.sittings[person], func(sitting *sitting) bool {
		_, lacks := sitting.lacks(ids)
		return lacks
	})
}

// fault returns the error in which one of a person's plays ended, or "".
func (s *store) fault(person int, ids []playID) (why string) {
	for _, sitting := range s.sittings[person] {
		for id, fault := range sitting.faults {
			if slices.Contains(ids, id) {
				why = max(why, fault) // the same one each time
			}
		}
	}
	return why
}

// lacks returns the first of some plays that is still to be done.
func (s *sitting) lacks(ids []playID) (playID, bool) {
	if s.failure == "" && s.leftOut == "" {
		for _, id := range ids {
			if _, ok := s.scores[id]; !ok {
				return id, true
			}
		}
	}
	return 0, false
}
