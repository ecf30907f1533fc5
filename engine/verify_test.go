package engine

import (
	"slices"
	"strings"
	"testing"

	"github.com/ospdim/ospdim/adapt"
	"github.com/ospdim/ospdim/replay"
)

// asFirstRelease returns a run's events up to a trial as if the first release,
// whose anchored decided otherwise from trial 2 on, had been killed there.
func asFirstRelease(events []Event, until int) (old []Event) {
	for _, event := range events {
		switch e := event.(type) {
		case Start:
			e.Revision = 0
			event = e
		case Trial:
			if e.Index == until {
				return old
			}
			if e.Index >= 2 && e.Method == adapt.Anchored {
				e.Probabilities = []float64{e.Probabilities[1], e.Probabilities[0]}
			}
			event = e
		}
		old = append(old, event)
	}
	return old
}

func warnedOnce(t *testing.T, events []Event, want string) {
	t.Helper()
	found := slices.DeleteFunc(only[Warning](events), func(w Warning) bool { return !strings.Contains(w.Message, "differ") })
	if len(found) != 1 || !strings.Contains(found[0].Message, want) {
		t.Errorf("warnings %v, want one with %q", found, want)
	}
}

func TestAnOldLogOfACorrectedMethodRepeatsAndResumesWithAWarning(t *testing.T) {
	const want = "anchored has been corrected since an earlier release made this log, so its answers differ from the log's, first at trial 2"
	c := simulated(t, 16)
	c.Settings.Method = adapt.Anchored
	whole := play(t, c, nil)
	path := file(t, encoded(t, asFirstRelease(whole, 8)))
	past, _ := ReadLog(path)
	again := play(t, Config{Model: c.Model, Sittings: c.Sittings, Past: past}, nil)
	warnedOnce(t, again, want)
	sameDecisions(t, standing(again), standing(whole))

	got := resumed(t, c, path)
	warnedOnce(t, got, want)
	if !slices.Equal(standing(got)[10].Probabilities, standing(whole)[10].Probabilities) {
		t.Error("the resumed run does not go on as an unbroken one")
	}

	live := file(t, encoded(t, asFirstRelease(play(t, streamed(c, 0, 10), nil), 8)))
	warnedOnce(t, resumed(t, streamed(c, 10, 16), live), want)
}

func TestAnOldLogWhoseTrialsAreNowRejectedOtherwiseResumesFromTheFirstOfThem(t *testing.T) {
	strict := simulated(t, 30)
	lenient, spec := strict, strict.Sittings[0].Spec()
	spec.Reject = 0
	sitting, err := simulatedInput(t, 0, 30).Cut(spec)
	if err != nil {
		t.Fatal(err)
	}
	lenient.Sittings = []*replay.Sitting{sitting}
	for _, runs := range [][2]Config{{lenient, strict}, {strict, lenient}} {
		then, now := runs[0], runs[1]
		got := resumed(t, now, file(t, encoded(t, asFirstRelease(play(t, then, nil), 26))))
		warnedOnce(t, got, "since been corrected")
		sameDecisions(t, standing(got), standing(play(t, now, nil)))
	}
}

func TestRepeatingSaysSoWhenTheLogsLastTrialsAreNowRejected(t *testing.T) {
	c := simulated(t, 6)
	past, _ := ReadLog(file(t, encoded(t, asFirstRelease(play(t, c, nil), -1))))
	spec := c.Sittings[0].Spec()
	spec.Reject = 1
	c.Sittings[0], _ = simulatedInput(t, 0, 6).Cut(spec)
	c.Past = past
	warnedOnce(t, play(t, c, nil), "trial 0 differs")
}
