package replay

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ospdim/ospdim/replay/internal/cut"
	"github.com/ospdim/ospdim/replay/internal/marker"
	"github.com/ospdim/ospdim/replay/internal/raw"
)

const (
	longestWait = 30  // s; of a longer pause before a cue, only the end is played
	sameMoment  = 0.1 // s; two markers of one class this close are one cue
)

// addCues lays out a continuous file that starts at clock, and returns its end.
func (s *Sitting) addCues(f *file, t *cut.Track, clock float64) (float64, error) {
	cues, err := s.fileCues(f, t)
	if err != nil {
		return 0, err
	}
	at := func(sample int) float64 { return clock + float64(sample)/t.Rate }
	played, last := 0, t.Samples(t.Length) // output samples
	for i, cue := range cues {
		from, to := t.Window(cue.Onset)
		if !s.plan.Windows {
			from, to = min(from, t.Samples(cue.Onset)), max(to, t.Samples(cue.Onset))
		}
		if from-played > t.Samples(longestWait) {
			played = from - t.Samples(2*cut.RestSeconds)
		}
		if i == len(cues)-1 && last-to <= t.Samples(longestWait) {
			to = max(to, last)
		}
		from = max(min(from, played), 0)
		played = max(to, from+1)
		s.cues = append(s.cues, Cue{Label: cue.Label, Onset: clock + cue.Onset, Begin: at(from), End: at(played)})
		s.places = append(s.places, place{file: f, track: t, onset: cue.Onset, from: from, to: played})
	}
	return at(max(played, last)), nil
}

// fileCues returns the labels and onsets of a file's cues, on its own clock.
func (s *Sitting) fileCues(f *file, t *cut.Track) ([]Cue, error) {
	var cues []Cue
	if s.plan.Windows {
		for segment := range len(t.Gaps) + 1 {
			begin, _ := t.Bounds(segment)
			for k := 0; ; k++ {
				onset := t.FixedWindow(begin, k, t.To-t.From)
				if !t.Holds(segment, onset) {
					break
				}
				cues = append(cues, Cue{Label: -1, Onset: onset})
			}
		}
		return cues, nil
	}

	name, beyond := filepath.Base(f.path), 0
	spelling := map[int]raw.Event{} // each label's latest cue
	for _, e := range f.Events {
		label, played := s.plan.Label(e.Label, f.classes[e.Label])
		previous, seen := spelling[label]
		switch {
		case !played, seen && e.Onset-previous.Onset < sameMoment:
		case !(e.Onset > -sameMoment && e.Onset < t.Length):
			beyond++
		case seen && label >= 0 && !s.in.rules.Given() && !strings.EqualFold(previous.Label, e.Label):
			// One may be the instruction and the other the imagery: taking both would cut wrong trials.
			matching := slices.DeleteFunc(slices.Clone(s.plan.Events), func(e Event) bool { return e.Class == "" })
			return nil, marker.SuggestRules(fmt.Sprintf("both %q and %q could be the cue for one of the classes", previous.Label, e.Label), matching, s.spec.Classes, nil)
		default:
			cues, spelling[label] = append(cues, Cue{Label: label, Onset: e.Onset}), e
		}
	}
	if beyond > 0 {
		s.warnf("%s: %d cues lie outside the recording's %.4g s, and are skipped", name, beyond, t.Length)
	} else if cues == nil {
		s.warnf("%s has no cue for the model's classes, and is skipped", name)
	}
	return cues, nil
}
