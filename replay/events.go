package replay

import (
	"cmp"
	"maps"
	"path/filepath"
	"slices"
	"strconv"
)

// Event is one kind of marker, or one label of ready-cut trials.
type Event struct {
	Label string `json:"label"`
	Count int    `json:"count"`
	Class string `json:"class,omitempty"` // that it cues; "?" if withheld
}

// SimulatedMark is the annotation by which a file says that its EEG is simulated.
const SimulatedMark = "Simulated EEG, not from a person"

// tally counts a file's events, or its trials' labels, and gives each the class
// that it cues, if any. No class is ever taken from the order of events.
func (f *file) tally(o Options, rules []rule) {
	counts := map[string]int{}
	if f.Trials != nil {
		for _, label := range f.Trials.Labels {
			counts[label]++
		}
	} else {
		for _, e := range f.Events {
			counts[e.Label]++
		}
	}
	f.simulated = f.simulated || counts[SimulatedMark] > 0
	delete(counts, SimulatedMark)
	delete(counts, "")

	byRun, executed := physioNet(filepath.Base(f.path))
	if executed && counts["T1"] > 0 && f.classes == nil {
		f.Warnf("in this run the movements were made, not imagined; the imagined runs are 4, 8 and 12, and 6, 10 and 14")
	}
	initials := map[string]string{}
	for _, pair := range [][2]string{{"L", "R"}, {"l", "r"}, {"Stimulus/L", "Stimulus/R"}, {"Comment/L", "Comment/R"}} {
		if counts[pair[0]] > 0 && counts[pair[1]] > 0 { // an R alone may be rest or a response
			initials[pair[0]], initials[pair[1]] = "left_hand", "right_hand"
		}
	}
	var named map[string]string
	if f.Trials != nil {
		named = numbered(slices.Collect(maps.Keys(counts)), f.Trials.Classes)
	}
	f.classes, f.events = map[string]string{}, nil
	for label, count := range counts {
		class := ""
		switch {
		case o.ignoresEvents():
		case rules != nil:
			if i := ruleFor(rules, label); i >= 0 {
				class = rules[i].class
			}
		case f.Trials != nil && !f.Trials.Numeric:
			class = cmp.Or(initials[label], label)
		case f.Trials != nil && named != nil:
			class = named[label]
		case f.Trials != nil:
			class = cmp.Or(recognise(label), label)
		default:
			class = cmp.Or(byRun[label], initials[label], recognise(label))
		}
		f.classes[label] = class
		f.events = append(f.events, Event{label, count, class})
	}
}

// Events returns every kind of event in the input, in natural order.
func (in *Input) Events() []Event { return slices.Clone(in.events) }

func countEvents(files []*file) []Event {
	counts := map[Event]int{}
	for _, f := range files {
		for _, e := range f.events {
			counts[Event{Label: e.Label, Class: e.Class}] += e.Count
		}
	}
	events := slices.Collect(maps.Keys(counts))
	for i, e := range events {
		events[i].Count = counts[e]
	}
	sortNaturally(events, func(e Event) string { return e.Label + " " + e.Class })
	return events
}

// Classes returns the classes that the input's cues are recognised as, or that
// Options.Events gives them.
func (in *Input) Classes() []string {
	seen := map[string]bool{}
	for _, e := range in.Events() {
		seen[e.Class] = true
	}
	delete(seen, "")
	delete(seen, withheld)
	return slices.SortedFunc(maps.Keys(seen), compareClasses)
}

// numbered returns the class that each label stands for, or nil unless all are
// numbers that count the classes: from 0, or from 1 if they end at their number.
func numbered(labels, classes []string) map[string]string {
	base := 0
	if slices.Contains(labels, strconv.Itoa(len(classes))) {
		base = 1
	}
	byLabel := map[string]string{}
	for _, label := range labels {
		n, err := strconv.Atoi(label)
		if n -= base; err != nil || n < 0 || n >= len(classes) {
			return nil
		}
		byLabel[label] = classes[n]
	}
	return byLabel
}
