package replay

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"
)

var (
	// Markers that programs write for their own ends, and the Graz codes that are not cues.
	housekeeping = regexp.MustCompile(`(?i)^(new segment|syncstatus|boundary$|bad|edge|T0$|n/a$|(276|277|768|781|785|786|800|1023|107\d|1081|32766)$)`)
	codeLike     = regexp.MustCompile(`(?i)^(stimulus/)?[st]?\s*-?\d+$`)
)

// candidates returns the events that might be cues, most frequent first.
func candidates(events []Event) []Event {
	events = slices.DeleteFunc(slices.Clone(events), func(e Event) bool {
		return e.Class == "" && (housekeeping.MatchString(e.Label) || e.Count == 1 && !codeLike.MatchString(e.Label))
	})
	slices.SortStableFunc(events, func(a, b Event) int { return cmp.Compare(b.Count, a.Count) })
	return events
}

// mostAlike returns the k candidates most alike in number, as the cues of a
// balanced design are, in natural order.
func mostAlike(likely []Event, k int) []Event {
	k = min(k, len(likely))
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
	return chosen
}

// askForEvents lists what was found, and ends with a flag to paste.
func askForEvents(cause string, events []Event, classes, otherMarkers []string) error {
	if len(classes) == 0 {
		classes = []string{"left_hand", "right_hand"}
	}
	likely := candidates(events)
	if len(likely) == 0 {
		likely = events
	}
	chosen := mostAlike(likely, len(classes))
	pairs := make([]string, len(chosen))
	for i, e := range chosen {
		pairs[i] = e.Label + "=" + classes[i]
	}
	elsewhere := ""
	if len(otherMarkers) > 0 {
		elsewhere = " take other events with --markers " + quoted(otherMarkers[0]) + ","
	}
	return fmt.Errorf("%s (%s); found %s. Play without cues with --events none,%s or check which is which and map them with --events %s",
		cause, strings.Join(classes, ", "), listEvents(likely), elsewhere, quoted(strings.Join(pairs, ",")))
}

// quoted returns s as one word for a shell.
func quoted(s string) string {
	if strings.ContainsAny(s, "\"$`\\!") {
		return "'" + strings.ReplaceAll(s, "'", `'\''`) + "'"
	}
	return `"` + s + `"`
}

func listEvents(events []Event) string {
	items := make([]string, len(events))
	for i, e := range events {
		items[i] = fmt.Sprintf("%.60q ×%d", e.Label, e.Count)
	}
	return some(items)
}
