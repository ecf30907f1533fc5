package marker

import (
	"cmp"
	"maps"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/ospdim/ospdim/replay/internal/natural"
	"github.com/ospdim/ospdim/replay/internal/raw"
)

// Event is one kind of marker, or one label of ready-cut trials.
type Event struct {
	Label string `json:"label"`
	Count int    `json:"count"`
	Class string `json:"class,omitempty"` // that it cues; "?" if withheld
}

// Simulated is the annotation by which a file says that its EEG is simulated.
const Simulated = "Simulated EEG, not from a person"

// Tally counts a file's events, or its trials' labels, and gives each kind the
// class that it cues, if any. No class is ever taken from the order of events.
func Tally(f *raw.Recording, path string, rules Rules) []Event {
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
	delete(counts, Simulated)
	delete(counts, "")

	byRun, executed := physioNet(filepath.Base(path))
	if executed && counts["T1"] > 0 {
		f.Warnf("in this run the movements were made, not imagined; the imagined runs are 4, 8 and 12, and 6, 10 and 14")
	}
	occurs := func(label string) bool { return counts[label] > 0 }
	var named map[string]string
	if f.Trials != nil {
		named = numbered(slices.Collect(maps.Keys(counts)), f.Trials.Classes)
	}
	var events []Event
	for label, count := range counts {
		class := ""
		switch {
		case rules.None:
		case rules.Given():
			class = rules.Class(label)
		case f.Trials != nil && !f.Trials.Numeric:
			class = cmp.Or(initial(label, occurs), label)
		case f.Trials != nil && named != nil:
			class = named[label]
		case f.Trials != nil:
			class = cmp.Or(Recognise(label), label)
		default:
			class = cmp.Or(byRun[label], initial(label, occurs), Recognise(label))
		}
		events = append(events, Event{label, count, class})
	}
	return events
}

// initial returns the class of an L or an R if both occur: an R alone may be rest or a response.
func initial(label string, occurs func(label string) bool) string {
	for _, pair := range [][2]string{{"L", "R"}, {"l", "r"}, {"Stimulus/L", "Stimulus/R"}, {"Comment/L", "Comment/R"}} {
		if i := slices.Index(pair[:], label); i >= 0 && occurs(pair[1-i]) {
			return knownClasses[i].name
		}
	}
	return ""
}

// Merge adds up the events of several files, in natural order.
func Merge(all []Event) []Event {
	counts := map[Event]int{}
	for _, e := range all {
		counts[Event{Label: e.Label, Class: e.Class}] += e.Count
	}
	events := slices.Collect(maps.Keys(counts))
	for i, e := range events {
		events[i].Count = counts[e]
	}
	natural.Sort(events, func(e Event) string { return e.Label + " " + e.Class })
	return events
}

// Classes returns the classes that the events cue, the known ones first.
func Classes(events []Event) []string {
	seen := map[string]bool{}
	for _, e := range events {
		seen[e.Class] = true
	}
	delete(seen, "")
	delete(seen, Withheld)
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
