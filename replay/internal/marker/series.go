package marker

import (
	"regexp"
	"slices"
	"strings"
	"unicode"
)

var number = regexp.MustCompile(`\d+(\.\d+)?`)

// pattern returns a label with a star, as rules take it, for each of its numbers.
func pattern(label string) string { return number.ReplaceAllString(label, "*") }

// namesClass reports whether one of a label's words is a known class.
func namesClass(label string) bool {
	words := strings.FieldsFunc(label, func(r rune) bool { return !unicode.IsLetter(r) })
	return slices.ContainsFunc(words, func(w string) bool { return len(w) > 1 && Recognise(w) != "" })
}

// joinSeries gives their pattern as the label of events that name a class and
// differ only in their numbers. If one has come twice, the number is no counter.
func joinSeries(events []Event) []Event {
	series := map[string][]int{}
	for i, e := range events {
		if namesClass(e.Label) {
			series[pattern(e.Label)] = append(series[pattern(e.Label)], i)
		}
	}
	joined := slices.Clone(events)
	for label, members := range series {
		if len(members) > 1 && !slices.ContainsFunc(members, func(i int) bool { return events[i].Count > 1 }) {
			for _, i := range members {
				joined[i].Label = label
			}
		}
	}
	return joined
}
