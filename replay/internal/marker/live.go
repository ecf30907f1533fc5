package marker

import (
	"cmp"
	"slices"
)

const (
	mostKinds   = 64 // of a live stream's markers that are counted
	leastSeries = 16 // of them that differ only in their numbers, before they count as one
)

// Live tells which of a stream's markers are cues as they come, as Tally and
// Match would for a file that ended there.
type Live struct {
	Rules   Rules
	Classes []string // the model's

	seen   []Event // without classes, in the order of their first coming
	folded bool    // some of them are patterns
}

// Count notes a marker, and reports whether it is the first of its kind.
func (l *Live) Count(label string) (first bool) {
	i := l.index(label)
	if i < 0 && l.folded {
		i = l.index(pattern(label))
	}
	if i >= 0 {
		l.seen[i].Count++
		return false
	}
	if len(l.seen) == mostKinds && !l.makeRoom() {
		return false
	}
	l.seen = append(l.seen, Event{Label: label, Count: 1})
	return true
}

func (l *Live) index(label string) int {
	return slices.IndexFunc(l.seen, func(e Event) bool { return e.Label == label })
}

// makeRoom counts as one kind the markers that carry a counter and so never
// repeat. Failing that, it forgets the oldest that has come only once.
func (l *Live) makeRoom() bool {
	once := func(e Event) bool { return e.Count == 1 }
	oldest := slices.IndexFunc(l.seen, once)
	if oldest < 0 {
		return false
	}
	latest := pattern(l.seen[len(l.seen)-1].Label)
	rest := slices.DeleteFunc(slices.Clone(l.seen), func(e Event) bool { return once(e) && matchesPattern(latest, e.Label) })
	if n := len(l.seen) - len(rest); n >= leastSeries && latest != "*" {
		l.seen, l.folded = append(rest, Event{Label: latest, Count: n}), true
	} else {
		l.seen = slices.Delete(l.seen, oldest, oldest+1)
	}
	return true
}

// Class returns the class that a marker cues, which the model may lack, or "".
func (l *Live) Class(label string) string {
	switch {
	case l.Rules.None:
		return ""
	case l.Rules.Given():
		return l.Rules.Class(label)
	case label == Withheld, ClassIndex(l.Classes, label) >= 0:
		return cmp.Or(Recognise(label), label)
	}
	occurs := func(label string) bool { return l.index(label) >= 0 }
	return cmp.Or(initial(label, occurs), Recognise(label))
}

// Events returns the kinds of marker so far, in natural order, with the model's class for
// the cues. Those that name a class beside a counter are one kind, such as "trial * left".
func (l *Live) Events() []Event {
	events := Merge(joinSeries(l.seen))
	for i, e := range events {
		class := l.Class(e.Label)
		if k := ClassIndex(l.Classes, class); k >= 0 {
			events[i].Class = l.Classes[k]
		} else if class == Withheld {
			events[i].Class = class
		}
	}
	return events
}

// Possible returns the markers of a stream that are cues or may yet turn out to be, most frequent first.
func Possible(events []Event) []Event {
	events = slices.DeleteFunc(slices.Clone(events), func(e Event) bool { return e.Class == "" && !MayCue(e.Label) })
	if len(events) > 2 { // then 0 is a trigger line's return to rest
		events = slices.DeleteFunc(events, func(e Event) bool { return e.Class == "" && e.Label == "0" })
	}
	slices.SortStableFunc(events, func(a, b Event) int { return cmp.Compare(b.Count, a.Count) })
	return events
}

// Held finds a cue that is sent again on every frame for as long as it is shown.
type Held struct {
	label string
	onset float64
}

// Again notes a cue, and reports whether it repeats the last one within so many seconds.
func (h *Held) Again(label string, onset, within float64) bool {
	again := label == h.label && onset >= h.onset && onset-h.onset < within
	h.label, h.onset = label, onset
	return again
}
