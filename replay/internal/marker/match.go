package marker

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/ospdim/ospdim/internal/option"
	"github.com/ospdim/ospdim/internal/plain"
	"github.com/ospdim/ospdim/replay/internal/raw"
)

// Found is what a sitting's files hold.
type Found struct {
	Events  []Event  // of all the files, merged
	Ready   bool     // the files hold ready-cut trials
	Numeric bool     // and the labels of some are numbers
	Others  []string // streams, channels and columns with further events
}

// Plan says which events are played as cues, or that fixed windows are.
type Plan struct {
	Events     []Event // with the model's class for those that are played
	Windows    bool    // there are no cues, only fixed windows
	Unlabelled string  // why no cue has a label, or ""
	Warnings   []string

	labels  map[string]int    // of each class that is played
	indexed map[string]string // the class of an event that only the model explains, such as a number in y
}

// Class returns the class of an event, given the one that it has without a model.
func (p *Plan) Class(event, class string) string { return cmp.Or(p.indexed[event], class) }

// Label returns the label of an event of the given class, and whether it is played.
func (p *Plan) Label(event, class string) (label int, played bool) {
	if label, played = p.labels[p.Class(event, class)]; !played {
		return -1, false
	}
	return label, true
}

// Match finds the cues for a model's classes.
func Match(found Found, rules Rules, classes []string) (*Plan, error) {
	indexed, err := indexClasses(found, rules, classes)
	if err != nil {
		return nil, err
	}
	if !found.Ready && !rules.Given() && !rules.None {
		indexed = spelledClasses(found.Events, classes)
	}
	p := &Plan{Events: slices.Clone(found.Events), labels: map[string]int{Withheld: -1}, indexed: indexed}
	var skipped []Event
	counts, unknown := make([]int, len(classes)), 0
	for i, e := range found.Events {
		class := cmp.Or(indexed[e.Label], e.Class)
		switch label := ClassIndex(classes, class); {
		case class == "":
		case class == Withheld:
			unknown += e.Count
		case label >= 0:
			p.labels[class], p.Events[i].Class = label, classes[label]
			counts[label] += e.Count
		case rules.Given() && Recognise(class) == "":
			return nil, unknownClass(class, classes)
		default:
			skipped, p.Events[i].Class = append(skipped, e), ""
		}
	}

	switch {
	case slices.ContainsFunc(counts, func(n int) bool { return n > 0 }):
		p.warnOfCues(rules, classes, skipped, counts, unknown)
	case unknown > 0 && rules.Given():
		p.Unlabelled = "--events gives the cues no class"
	case unknown > 0:
		p.Unlabelled = "the cues withhold their classes; give the label file with --labels"
	case rules.None:
		p.Unlabelled, p.Windows = "--events none leaves out the cues and labels", !found.Ready
	case len(found.Events) > 0 && (found.Ready || rules.Given() || len(Candidates(found.Events)) > 0):
		return nil, noCueMatches(found, rules, classes, skipped)
	case rules.Given() && found.Others != nil:
		return nil, option.Errorf("there are no events for %v to map, unless they are in %s; if so, give %v", eventsOption, raw.List(found.Others), option.Try("markers", found.Others[0]))
	case rules.Given():
		return nil, option.Errorf("there are no events for %v to map; leave it out", eventsOption)
	case found.Ready && found.Others == nil:
		p.Unlabelled = "the file has no labels (y)"
	default:
		p.explainNoCues(found)
	}
	return p, nil
}

// explainNoCues says that a recording has no cues only if nothing in it could be one.
func (p *Plan) explainNoCues(found Found) {
	p.Windows = !found.Ready
	notes := slices.DeleteFunc(slices.Clone(found.Events), func(e Event) bool { return IsHousekeeping(e.Label) })
	switch {
	case found.Ready:
		p.Unlabelled = "no column is known to hold the labels"
	case len(notes) > 1:
		p.Unlabelled = "no marker is known to be a cue, so the recording is cut into fixed windows"
		p.warnf("no marker comes twice (%s); if some are cues, map them with --events, in which * stands for any text", listEvents(notes[:min(len(notes), 4)]))
	case found.Others != nil:
		p.Unlabelled = "no cue was found, so the recording is cut into fixed windows"
	case len(notes) == 1:
		p.Unlabelled = fmt.Sprintf("the recording has no cues, only the note %.40q, so it is cut into fixed windows", notes[0].Label)
	default:
		p.Unlabelled = "the recording has no cues, so it is cut into fixed windows"
	}
	if found.Others != nil {
		p.warnf("the cues may be in %s; if so, give %s", raw.List(found.Others), option.Flag(option.Try("markers", found.Others[0])))
	}
}

// spelledClasses returns the events that are not recognised but are named as one of the model's classes.
func spelledClasses(events []Event, classes []string) map[string]string {
	spelled := map[string]string{}
	for _, e := range events {
		if i := ClassIndex(classes, e.Label); e.Class == "" && i >= 0 {
			spelled[e.Label] = classes[i]
		}
	}
	return spelled
}

// indexClasses returns the model's class for each number in y, or nil if the
// labels have classes of their own.
func indexClasses(found Found, rules Rules, classes []string) (map[string]string, error) {
	bare := func(e Event) bool { return e.Class == e.Label && ClassIndex(classes, e.Label) < 0 }
	if rules.None || rules.Given() || !found.Numeric || !slices.ContainsFunc(found.Events, bare) {
		return nil, nil
	}
	labels := make([]string, len(found.Events))
	for i, e := range found.Events {
		labels[i] = e.Label
	}
	if byLabel := numbered(labels, classes); byLabel != nil {
		return byLabel, nil
	}
	return nil, SuggestRules("the numbers in y do not count the model's classes", found.Events, classes, nil)
}

func noCueMatches(found Found, rules Rules, classes []string, skipped []Event) error {
	if len(skipped) > 0 && !rules.Given() && !slices.ContainsFunc(skipped, func(e Event) bool { return Recognise(e.Class) == "" }) {
		return option.Errorf("the cues are for %s, but the model's classes are %s; make a model for them with `ospdim train` and give it with %v",
			plain.List(Classes(found.Events)), plain.List(classes), option.Name("model"))
	}
	return SuggestRules("no cue matches the model's classes", found.Events, classes, found.Others)
}

func (p *Plan) warnOfCues(rules Rules, classes []string, skipped []Event, counts []int, unknown int) {
	if skipped != nil {
		p.warnf("skipping the cues of classes that the model lacks: %s", listEvents(skipped))
	}
	if unknown > 0 && !rules.Given() {
		p.warnf("%d cues withhold their class, and are played without a label", unknown)
	}
	for label, n := range counts {
		if n == 0 {
			p.warnf("no cue is for %s; `ospdim info` lists the events, and --events maps them", classes[label])
		}
	}
	for i, r := range rules.pairs {
		if !slices.ContainsFunc(p.Events, func(e Event) bool { return rules.index(e.Label) == i }) {
			p.warnf("--events names %q, which does not occur", r.event)
		}
	}
}

func (p *Plan) warnf(format string, args ...any) {
	p.Warnings = append(p.Warnings, fmt.Sprintf(format, args...))
}
