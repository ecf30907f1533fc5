package cli

import (
	"encoding/csv"
	"encoding/json"
	"maps"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ospdim/ospdim/internal/npz"
)

// The samples in testdata were written by the first release, from simulated
// data. Later versions may add to what they show of them, and may lose nothing.

func storedText(t *testing.T, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

// jsonHolds reports whether got has every field of want, with numbers equal up to rounding.
func jsonHolds(got, want any) bool {
	switch want := want.(type) {
	case map[string]any:
		fields, ok := got.(map[string]any)
		for key, value := range want {
			ok = ok && jsonHolds(fields[key], value)
		}
		return ok
	case []any:
		items, ok := got.([]any)
		return ok && slices.EqualFunc(items, want, jsonHolds)
	case float64:
		number, ok := got.(float64)
		return ok && math.Abs(number-want) < 1e-6
	}
	return got == want
}

// checkStoredEvents looks for each stored event among the printed ones, in order.
// The events that only draw the dashboard are never printed.
func checkStoredEvents(t *testing.T, printed, stored string) {
	t.Helper()
	parse := func(text string) (events []map[string]any) {
		for line := range strings.Lines(text) {
			var e map[string]any
			if err := json.Unmarshal([]byte(line), &e); err != nil {
				t.Fatal(err)
			}
			if kind := e["type"]; kind != "signal" && kind != "cue" && kind != "status" {
				events = append(events, e)
			}
		}
		return events
	}
	got := parse(printed)
	for _, want := range parse(stored) {
		i := slices.IndexFunc(got, func(e map[string]any) bool { return jsonHolds(e, want) })
		if i < 0 {
			t.Fatalf("the event %v is not among\n%s", want, printed)
		}
		got = got[i+1:]
	}
}

func TestEveryFieldOfAVersion1LogIsShown(t *testing.T) {
	for _, name := range []string{"replay.jsonl", "live.jsonl"} {
		path := filepath.Join("testdata", "log-v1", name)
		shown, _ := execute(t, 0, "watch", path)
		checkStoredEvents(t, shown, storedText(t, path))
	}
}

func TestVersion1TrialsOpenWhole(t *testing.T) {
	const trials, model = "testdata/trials-v1/simulated.npz", "testdata/log-v1/model.npz"
	played, _ := execute(t, 0, "replay", trials, "--model", model)
	checkStoredEvents(t, played, storedText(t, "testdata/trials-v1/replay.jsonl"))

	again := filepath.Join(t.TempDir(), "again.npz")
	execute(t, 0, "convert", trials, "--model", model, "-o", again)
	want, _ := npz.Parse([]byte(storedText(t, trials)))
	got, err := npz.Parse([]byte(storedText(t, again)))
	if err != nil {
		t.Fatal(err)
	}
	for _, key := range []string{"X", "sfreq", "tmin", "band", "preprocessed", "simulated"} {
		a, _, _ := got.Floats(key)
		if b, _, _ := want.Floats(key); len(b) == 0 || !slices.Equal(a, b) {
			t.Errorf("%s changed on its way through convert", key)
		}
	}
	for _, key := range []string{"y", "ch_names"} {
		a, _ := got.Strings(key)
		if b, _ := want.Strings(key); len(b) == 0 || !slices.Equal(a, b) {
			t.Errorf("%s is %q, want %q", key, a, b)
		}
	}
}

func TestEveryCellOfVersion1ResultsIsReported(t *testing.T) {
	out := t.TempDir()
	execute(t, 0, "report", "testdata/results-v1", "--out", out)
	rows := func(path string) (named []map[string]string) {
		table, err := csv.NewReader(strings.NewReader(storedText(t, path))).ReadAll()
		if err != nil || len(table) < 2 {
			t.Fatalf("%s has %d lines: %v", path, len(table), err)
		}
		for _, cells := range table[1:] {
			row := map[string]string{}
			for i, cell := range cells {
				row[table[0][i]] = cell
			}
			named = append(named, row)
		}
		return named
	}
	for _, name := range []string{"scores.csv", "summary.csv", "differences.csv"} {
		got := rows(filepath.Join(out, name))
		for _, want := range rows(filepath.Join("testdata", "report-v1", name)) {
			if !slices.ContainsFunc(got, func(row map[string]string) bool {
				merged := maps.Clone(row)
				maps.Copy(merged, want)
				return maps.Equal(merged, row)
			}) {
				t.Errorf("%s lacks the row %v", name, want)
			}
		}
	}
}
