package replay

import (
	"cmp"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ospdim/ospdim/internal/plain"
	"github.com/ospdim/ospdim/replay/internal/cut"
	"github.com/ospdim/ospdim/replay/internal/marker"
	"github.com/ospdim/ospdim/replay/internal/raw"
)

// A moment is the markers of one cue.
type moment struct {
	cut.Cue
	event  raw.Event // the first that tells a class
	class  string
	played bool
	rival  string // another class that the cue is marked as
}

// moments gathers a file's cues of every class, played or not.
func (s *Sitting) moments(f *file, t *cut.Track) (moments []moment) {
	tasks := cut.NewTasks(t.Preprocessing)
	unmapped, mayCue := map[string]bool{}, map[string]bool{}
	for label, class := range f.classes {
		unmapped[label], mayCue[label] = class == "" && marker.Recognise(label) != "", marker.MayCue(label)
	}
	var held marker.Held
	for _, e := range f.Events {
		m := moment{event: e, class: s.plan.Class(e.Label, f.classes[e.Label])}
		if m.class == "" {
			if unmapped[e.Label] {
				tasks.Cue(e.Onset, e.Duration)
			} else if mayCue[e.Label] {
				tasks.Other(e.Onset, e.Duration)
			}
			continue
		}
		if held.Again(e.Label, e.Onset, cut.SameMoment) && e.Duration == 0 {
			continue
		}
		m.Onset, m.RestFrom = t.Snap(e.Onset), tasks.Cue(e.Onset, e.Duration)
		m.Label, m.played = s.plan.Label(e.Label, m.class)
		if len(moments) == 0 || e.Onset-moments[len(moments)-1].Onset >= cut.SameMoment {
			moments = append(moments, m)
			continue
		}
		switch last := &moments[len(moments)-1]; {
		case m.class == marker.Withheld, marker.ClassIndex([]string{last.class}, m.class) == 0:
		case last.class == marker.Withheld:
			m.Onset = last.Onset
			*last = m
		default:
			last.rival, last.played = cmp.Or(last.rival, m.class), last.played || m.played
		}
	}
	return moments
}

// markedCues returns the cues of a continuous file that are played.
func (s *Sitting) markedCues(f *file, t *cut.Track) (cues []cut.Cue, err error) {
	var beyond, crowded int
	var contradicted []string
	spelling := map[int]string{} // of each label's cues
	for _, m := range s.moments(f, t) {
		previous, seen := spelling[m.Label]
		switch {
		case !m.played:
		case !(m.Onset > -cut.SameMoment && m.Onset < t.Length):
			beyond++
		case m.event.Clipped:
			s.warnf("%s: skipping a cue whose start was cropped off, so that its time is lost", filepath.Base(f.path))
		case m.rival != "":
			contradicted = append(contradicted, fmt.Sprintf("%.6g s (%s and %s)", m.Onset, m.class, m.rival))
		case seen && m.Label >= 0 && !s.in.rules.Given() && !strings.EqualFold(previous, m.event.Label):
			// One may be the instruction and the other the imagery: taking both would cut wrong trials.
			matching := slices.DeleteFunc(slices.Clone(s.plan.Events), func(e marker.Event) bool { return e.Class == "" })
			return nil, marker.SuggestRules(fmt.Sprintf("both %q and %q could be the cue for one of the classes", previous, m.event.Label), matching, s.spec.Classes, nil)
		default:
			if n := len(cues); n > 0 && cues[n-1].Label != m.Label && m.Onset-cues[n-1].Onset < (t.To-t.From)/2 {
				crowded++
			}
			cues, spelling[m.Label] = append(cues, m.Cue), m.event.Label
		}
	}
	name := filepath.Base(f.path)
	if cues == nil && contradicted != nil && len(s.in.files) == 1 {
		return nil, marker.SuggestRules("every cue is marked as two of the classes at once", s.plan.Events, s.spec.Classes, f.OtherMarkers())
	}
	if contradicted != nil {
		s.warnf("%s: skipping %s marked as two different classes at once, at %s", name, plain.Count(len(contradicted), "cue"), plain.FirstFew(contradicted))
	}
	if crowded > 0 {
		s.warnf("%s: at %s, another class is cued before half the trial is over; check --events and --window", name, plain.Count(crowded, "cue"))
	}
	if beyond > 0 {
		s.warnf("%s: %d cues lie outside the recording's %.4g s, and are skipped", name, beyond, t.Length)
	} else if cues == nil && contradicted == nil {
		s.warnf("%s has no cue for the model's classes, and is skipped", name)
	}
	return cues, nil
}
