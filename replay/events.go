package replay

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// Event is one kind of marker, or one label of ready-cut trials.
type Event struct {
	Label string `json:"label"`
	Count int    `json:"count"`
	Class string `json:"class,omitempty"` // that it cues; "?" if withheld
}

// SimulatedMark is the annotation by which a file says that its EEG is simulated.
const SimulatedMark = "Simulated EEG, not from a person"

var (
	// Markers that programs write for their own ends, and the Graz codes that are not cues.
	housekeeping = regexp.MustCompile(`(?i)^(new segment|syncstatus|boundary$|bad|edge|T0$|n/a$|(276|277|768|781|785|786|800|1023|107\d|1081|32766)$)`)
	codeLike     = regexp.MustCompile(`(?i)^(stimulus/)?[st]?\s*-?\d+$`)
)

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
	if executed && counts["T1"] > 0 {
		f.Warnf("in this run the movements were made, not imagined; the imagined runs are 4, 8 and 12, and 6, 10 and 14")
	}
	initials := map[string]string{}
	for _, pair := range [][2]string{{"L", "R"}, {"l", "r"}, {"Stimulus/L", "Stimulus/R"}, {"Comment/L", "Comment/R"}} {
		if counts[pair[0]] > 0 && counts[pair[1]] > 0 { // an R alone may be rest or a response
			initials[pair[0]], initials[pair[1]] = "left_hand", "right_hand"
		}
	}
	f.classes = map[string]string{}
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
func (in *Input) Events() []Event {
	in.counted.Do(func() { in.events = in.countEvents() })
	return slices.Clone(in.events)
}

func (in *Input) countEvents() []Event {
	counts := map[Event]int{}
	for _, f := range in.files {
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

// indexClasses returns the class that each number in y stands for, unless the
// numbers are the names of classes: they count from 0, or from 1 if they end at
// the number of classes.
func (in *Input) indexClasses(classes []string) (map[string]string, error) {
	events := in.Events()
	numeric := func(f *file) bool { return f.Trials != nil && f.Trials.Numeric }
	if in.options.Events != "" || !slices.ContainsFunc(in.files, numeric) ||
		!slices.ContainsFunc(events, func(e Event) bool { return recognise(e.Label) == "" && classIndex(classes, e.Label) < 0 }) {
		return nil, nil
	}
	numbers := make([]int, len(events))
	for i, e := range events {
		var err error
		if numbers[i], err = strconv.Atoi(e.Label); err != nil {
			numbers[i] = -1
		}
	}
	base := 0
	if slices.Max(numbers) == len(classes) {
		base = 1
	}
	if slices.Min(numbers) < base || slices.Max(numbers) > len(classes) {
		return nil, askForEvents("the numbers in y do not count the model's classes", events, classes)
	}
	byLabel := map[string]string{}
	for i, e := range events {
		byLabel[e.Label] = classes[numbers[i]-base]
	}
	return byLabel, nil
}

// candidates returns the events that might be cues, most frequent first.
func candidates(events []Event) []Event {
	events = slices.DeleteFunc(slices.Clone(events), func(e Event) bool {
		return e.Class == "" && (housekeeping.MatchString(e.Label) || e.Count == 1 && !codeLike.MatchString(e.Label))
	})
	slices.SortStableFunc(events, func(a, b Event) int { return cmp.Compare(b.Count, a.Count) })
	return events
}

// askForEvents lists what was found, and ends with a flag to paste. For that it
// takes the events most alike in number, as the cues of a balanced design are.
func askForEvents(cause string, events []Event, classes []string) error {
	if len(classes) == 0 {
		classes = []string{"left_hand", "right_hand"}
	}
	likely := candidates(events)
	if len(likely) == 0 {
		likely = events
	}
	k := min(len(classes), len(likely))
	best, bestScore := 0, math.Inf(1)
	for i := 0; k > 0 && i+k <= len(likely); i++ {
		most, least := float64(likely[i].Count), float64(likely[i+k-1].Count)
		score := (most - least + 2) / (least + 10)
		if i > 0 && likely[i-1].Count == likely[i].Count || i+k < len(likely) && likely[i+k].Count == likely[i+k-1].Count {
			score += 0.2 // more events of that number than classes: the phases of every trial
		}
		if score < bestScore {
			best, bestScore = i, score
		}
	}
	chosen := slices.Clone(likely[best : best+k])
	sortNaturally(chosen, func(e Event) string { return e.Label })
	pairs := make([]string, k)
	for i, e := range chosen {
		pairs[i] = e.Label + "=" + classes[i]
	}
	flag := strings.Join(pairs, ",")
	if strings.ContainsAny(flag, "\"$`\\!") {
		flag = "'" + strings.ReplaceAll(flag, "'", `'\''`) + "'"
	} else {
		flag = `"` + flag + `"`
	}
	return fmt.Errorf("%s (%s); found %s. Play without cues with --events none, or check which is which and map them with --events %s",
		cause, strings.Join(classes, ", "), listEvents(likely), flag)
}

func listEvents(events []Event) string {
	items := make([]string, len(events))
	for i, e := range events {
		items[i] = fmt.Sprintf("%.60q ×%d", e.Label, e.Count)
	}
	return some(items)
}
