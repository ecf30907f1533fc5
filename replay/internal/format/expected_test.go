package format_test

import (
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/ospdim/ospdim/internal/testenv"
	"github.com/ospdim/ospdim/replay/internal/format"
	"github.com/ospdim/ospdim/replay/internal/raw"
)

// An entry of expected.json is what other readers make of a public file.
type entry struct {
	Expect   string
	Channels int           `json:"channel_count"`
	Names    []string      `json:"first_channels"`
	Rate     each[float64] `json:"sampling_rate_hz"`
	Count    each[int]     `json:"sample_count"`
	Unit     each[string]
	Samples  []struct {
		Channel   int
		Index     []int
		UV, Value []float64
	}
	EventCount int `json:"event_count"`
	Events     []struct {
		Onset float64 `json:"onset_s"`
		Label string
	} `json:"first_events"`
	Labels map[string]int `json:"event_label_counts"`

	Runs      []entry
	Skipped   bool
	Variables map[string]variable
	Arrays    map[string]array
}

// each is one value for all channels, or one per channel.
type each[T any] []T

func (e *each[T]) UnmarshalJSON(b []byte) error {
	if b[0] != '[' {
		b = []byte("[" + string(b) + "]")
	}
	return json.Unmarshal(b, (*[]T)(e))
}

func (e each[T]) at(channel int) T { return e[channel%len(e)] }

func near(got, want float64) bool { return math.Abs(got-want) <= 1e-4+1e-6*math.Abs(want) }

var refusals = map[string]string{
	"edf/SC4001EC-Hypnogram.edf":  "only annotations",
	"mat/testhdf5_7.4_GLNX86.mat": "'-v7')",
	"numpy/py3-objarr.npy":        "pickled",
}

func TestPublicFiles(t *testing.T) {
	data, err := os.ReadFile(testenv.Shared(t, "formats/expected.json"))
	var entries map[string]entry
	if err == nil {
		err = json.Unmarshal(data, &entries)
	}
	if err != nil {
		t.Fatal(err)
	}
	for name, want := range entries {
		t.Run(name, func(t *testing.T) {
			path, o := testenv.Shared(t, "formats/"+name), raw.Options{}
			if name == "openbci/brainflow_eeg_only.csv" { // which states neither rate nor unit
				o.Rate, want.Unit = 250, each[string]{""}
			}
			checkVariables(t, path, want.Variables)
			checkArrays(t, path, want.Arrays)
			rec, err := format.Open(path, o)
			if want.Expect != "read" {
				if cause, ok := refusals[name]; err == nil || !strings.Contains(err.Error(), cause) || !ok && !strings.Contains(err.Error(), "no EEG") {
					t.Fatalf("error %v for a %s", err, want.Expect)
				}
				return
			}
			if err != nil {
				t.Fatal(err)
			}
			defer rec.Close()
			switch {
			case want.Arrays != nil:
				checkProbes(t, rec, want.Arrays)
			case want.Runs != nil:
				joinRuns(want.Runs).check(t, rec)
			default:
				want.check(t, rec)
			}
		})
	}
}

// joinRuns lays the runs with trials end to end.
func joinRuns(runs []entry) entry {
	all := entry{Count: each[int]{0}, Labels: map[string]int{}}
	for _, run := range slices.DeleteFunc(runs, func(run entry) bool { return run.Skipped }) {
		all.Channels, all.Rate, all.Unit = run.Channels, run.Rate, run.Unit
		for _, s := range run.Samples {
			for i := range s.Index {
				s.Index[i] += all.Count[0]
			}
		}
		for i := range run.Events {
			run.Events[i].Onset += float64(all.Count[0]) / run.Rate[0]
		}
		for label, n := range run.Labels {
			all.Labels[label] += n
		}
		all.Samples, all.Events = append(all.Samples, run.Samples...), append(all.Events, run.Events...)
		all.Count[0], all.EventCount = all.Count[0]+run.Count[0], all.EventCount+run.EventCount
	}
	return all
}

func sample(t *testing.T, rec *raw.Recording, channel, index int) float64 {
	t.Helper()
	v := []float64{0}
	if err := rec.Read([][]float64{v}, []int{channel}, index); err != nil {
		t.Fatal(err)
	}
	return v[0]
}

func (want entry) check(t *testing.T, rec *raw.Recording) {
	if len(rec.Channels) != want.Channels {
		t.Fatalf("%d channels, want %d", len(rec.Channels), want.Channels)
	}
	for i, c := range rec.Channels {
		if i < len(want.Names) && c.Name != want.Names[i] || want.Names == nil && c.Name != "" {
			t.Errorf("channel %d is %q, want %q", i, c.Name, want.Names)
		}
		unit := fmt.Sprint(raw.Microvolts(want.Unit.at(i)))
		if !near(c.Rate, want.Rate.at(i)) || c.Count != want.Count.at(i) || fmt.Sprint(raw.Microvolts(c.Unit)) != unit {
			t.Errorf("channel %+v, want %v Hz, %d samples, unit %q", c, want.Rate.at(i), want.Count.at(i), want.Unit.at(i))
		}
	}
	for _, s := range want.Samples {
		for i, v := range append(s.UV, s.Value...) {
			got := sample(t, rec, s.Channel, s.Index[i])
			// Saturated samples are listed as numbers, and are missing here.
			if !near(got, v) {
				t.Errorf("channel %d, sample %d is %v, want %v", s.Channel, s.Index[i], got, v)
			}
		}
	}
	labels := map[string]int{}
	for i, e := range rec.Events {
		labels[e.Label]++
		for _, gap := range rec.Gaps { // the listed onsets include the time lost
			if gap.At <= e.Onset {
				rec.Events[i].Onset += gap.Length
			}
		}
	}
	if len(rec.Events) != want.EventCount || !maps.Equal(labels, want.Labels) {
		t.Fatalf("events %v, want %v", labels, want.Labels)
	}
	slack := map[bool]float64{false: 1e-6, true: 1e-3}[rec.Format == "XDF"]
	for i, w := range want.Events {
		is := func(e raw.Event) bool { return e.Label == w.Label && math.Abs(e.Onset-w.Onset) < slack }
		if math.Abs(rec.Events[i].Onset-w.Onset) > slack || !slices.ContainsFunc(rec.Events, is) {
			t.Errorf("event %d is %v, want %v", i, rec.Events[i], w)
		}
	}
}
