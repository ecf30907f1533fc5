package marker

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/ospdim/ospdim/internal/option"
	"github.com/ospdim/ospdim/internal/plain"
	"github.com/ospdim/ospdim/replay/internal/natural"
)

var (
	// Markers that programs write for their own ends, the Graz codes that are not cues,
	// and OpenViBE's for the phases of an experiment (0x8001 to 0x800C), beeps and training.
	housekeeping = regexp.MustCompile(`(?i)^(new segment|syncstatus|/muse/|boundary$|bad|edge|T0$|n/a$|(276|277|768|781|785|786|800|89[78]|1010|1023|107\d|1081|32766|` +
		`32769|3277\d|32780|3328[1-478])$)`)
	codeLike = regexp.MustCompile(`(?i)^(stimulus/)?[st]?\s*-?\d+$`)
)

// IsHousekeeping reports whether a marker is one that is never a cue.
func IsHousekeeping(label string) bool { return housekeeping.MatchString(label) || label == Simulated }

// Candidates returns the events that might be cues, most frequent first.
func Candidates(events []Event) []Event {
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
	natural.Sort(chosen, func(e Event) string { return e.Label })
	return chosen
}

// Guess returns rules to check and try, for events that come most frequent first.
func Guess(likely []Event, classes []string) option.Option {
	chosen := mostAlike(likely, len(classes))
	pairs := make([]string, len(chosen))
	for i, e := range chosen {
		pairs[i] = e.Label + "=" + classes[i]
	}
	return option.Try("events", strings.Join(pairs, ","))
}

// SuggestRules returns an error that lists the events found, and ends with rules to try.
func SuggestRules(cause string, events []Event, classes, otherMarkers []string) error {
	if len(classes) == 0 {
		classes = []string{"left_hand", "right_hand"}
	}
	likely := Candidates(events)
	if len(likely) == 0 {
		likely = events
	}
	none, mapping := option.Try("events", "none"), Guess(likely, classes)
	found := fmt.Sprintf("%s (%s); found %s", cause, strings.Join(classes, ", "), listEvents(likely))
	if len(otherMarkers) > 0 {
		return option.Errorf("%s. Play without cues with %v, take other events with %v, or check which is which and map them with %v",
			found, none, option.Try("markers", otherMarkers[0]), mapping)
	}
	return option.Errorf("%s. Play without cues with %v, or check which is which and map them with %v", found, none, mapping)
}

func listEvents(events []Event) string {
	items := make([]string, len(events))
	for i, e := range events {
		items[i] = fmt.Sprintf("%.60q ×%d", e.Label, e.Count)
	}
	return plain.List(items)
}
