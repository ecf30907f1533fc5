package replay

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
)

// A labeller gives the label of an event or stored trial, and says whether it is played.
type labeller func(f *file, event string) (label int, played bool)

// matchCues decides which events are played, or that fixed windows are.
func (s *Sitting) matchCues() (labeller, error) {
	in, classes := s.in, s.spec.Classes
	indexed, err := in.indexClasses(classes)
	if err != nil {
		return nil, err
	}
	found := in.Events()
	s.events = slices.Clone(found)
	labels := map[string]int{withheld: -1} // of each class that is played
	var skipped []Event
	counts, unknown := make([]int, len(classes)), 0
	for i, e := range found {
		class := cmp.Or(indexed[e.Label], e.Class)
		switch label := classIndex(classes, class); {
		case class == "":
		case class == withheld:
			unknown += e.Count
		case label >= 0:
			labels[class], s.events[i].Class = label, classes[label]
			counts[label] += e.Count
		case in.rules != nil && recognise(class) == "":
			return nil, unknownClass(class, classes)
		default:
			skipped, s.events[i].Class = append(skipped, e), ""
		}
	}
	labelled := slices.ContainsFunc(counts, func(n int) bool { return n > 0 })
	ready := in.files[0].Trials != nil

	switch {
	case labelled:
		s.warnOfCues(skipped, counts, unknown)
	case unknown > 0:
		s.unlabelled = "the cues withhold their classes; give the label file with --labels"
		if in.rules != nil {
			s.unlabelled = "--events gives the cues no class"
		}
	case in.options.ignoresEvents():
		s.unlabelled, s.windows = "--events none leaves out the cues and labels", !ready
	case len(found) > 0 && (ready || in.rules != nil || len(candidates(found)) > 0):
		return nil, s.noCueMatches(found, skipped)
	case in.rules != nil:
		return nil, errors.New("there are no events for --events to map; leave the flag out")
	case ready:
		s.unlabelled = "the file has no labels (y)"
	default:
		s.unlabelled, s.windows = "the recording has no cues, so it is cut into fixed windows", true
		if others := in.files[0].OtherMarkers(); others != nil {
			s.warnf("no cue was found; if %.40q holds them, name it with --markers", others[0])
		}
	}
	return func(f *file, event string) (int, bool) {
		if label, ok := labels[cmp.Or(indexed[event], f.classes[event])]; ok {
			return label, true
		}
		return -1, f.Trials != nil && (event == "" || in.options.ignoresEvents())
	}, nil
}

// indexClasses returns the model's class for each number in y, or nil if the
// labels have classes of their own.
func (in *Input) indexClasses(classes []string) (map[string]string, error) {
	numeric := func(f *file) bool { return f.Trials != nil && f.Trials.Numeric }
	bare := func(e Event) bool { return e.Class == e.Label && classIndex(classes, e.Label) < 0 }
	if in.options.Events != "" || !slices.ContainsFunc(in.files, numeric) || !slices.ContainsFunc(in.events, bare) {
		return nil, nil
	}
	labels := make([]string, len(in.events))
	for i, e := range in.events {
		labels[i] = e.Label
	}
	if byLabel := numbered(labels, classes); byLabel != nil {
		return byLabel, nil
	}
	return nil, askForEvents("the numbers in y do not count the model's classes", in.events, classes, nil)
}

func (s *Sitting) noCueMatches(found, skipped []Event) error {
	if len(skipped) > 0 && s.in.rules == nil && !slices.ContainsFunc(skipped, func(e Event) bool { return recognise(e.Class) == "" }) {
		return fmt.Errorf("the cues are for %s, but the model's classes are %s; make a model for them with `ospdim train` and give it with --model",
			some(s.in.Classes()), some(s.spec.Classes))
	}
	return askForEvents("no cue matches the model's classes", found, s.spec.Classes, s.in.files[0].OtherMarkers())
}

func (s *Sitting) warnOfCues(skipped []Event, counts []int, unknown int) {
	if skipped != nil {
		s.warnf("skipping the cues of classes that the model lacks: %s", listEvents(skipped))
	}
	if unknown > 0 && s.in.rules == nil {
		s.warnf("%d cues withhold their class, and are played without a label", unknown)
	}
	for label, n := range counts {
		if n == 0 {
			s.warnf("no cue is for %s; `ospdim info` lists the events, and --events maps them", s.spec.Classes[label])
		}
	}
	for i, r := range s.in.rules {
		if !slices.ContainsFunc(s.events, func(e Event) bool { return ruleFor(s.in.rules, e.Label) == i }) {
			s.warnf("--events names %q, which does not occur", r.event)
		}
	}
}
