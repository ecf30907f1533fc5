package cli

import (
	"crypto/rand"
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/ospdim/ospdim/engine"
)

// probabilitiesIn returns the first class's probability in each trial of a run's JSON.
func probabilitiesIn(t *testing.T, events string) (list []float64) {
	t.Helper()
	for line := range strings.Lines(events) {
		var e struct {
			Type          string
			Probabilities []float64
		}
		if err := json.Unmarshal([]byte(line), &e); err != nil {
			t.Fatal(err)
		}
		if e.Type == "trial" {
			list = append(list, e.Probabilities[0])
		}
	}
	return list
}

func TestJSONHasTheDocumentedFields(t *testing.T) {
	edf := simulatedEDF(t, 2)
	out, _ := execute(t, 0, "replay", edf, "--steps", "2", "--reject", "0")
	lines := strings.Split(strings.TrimSpace(out), "\n")
	for line, parts := range map[int][]string{
		0:              {`{"type":"start","version":1,"model":{`, `"simulated":true`, `"settings":{"method":"ospdim","lr":0.005`},
		2:              {`{"type":"trial","index":0,`, `"loss":[],"bias_eigenvalues":[1,`},
		3:              {`"label":"`, `"prediction":"`, `"probabilities":[`, `"loss":[{"cem":`, `,"mem":-`},
		len(lines) - 1: {`{"type":"summary","trials":12,"rejected":0,`, `"ospdim":`, `"rct":`},
	} {
		for _, part := range parts {
			if !strings.Contains(lines[line], part) {
				t.Errorf("no %s in %s", part, lines[line])
			}
		}
	}
	out, _ = execute(t, 0, "replay", edf, "--events", "none", "--lr", "0")
	if !strings.Contains(out, `"label":null`) || !strings.Contains(out, `"ospdim":null`) {
		t.Errorf("without labels: %s", out)
	}
	if _, warnings := execute(t, 0, "replay", edf, "--reject", "1"); !strings.Contains(warnings, "12 of 12 trials were rejected") {
		t.Errorf("warnings: %s", warnings)
	}
}

func TestMistakesGetOneLineAndTheWayOut(t *testing.T) {
	edf, dir := simulatedEDF(t, 2), t.TempDir()
	empty, unused := filepath.Join(dir, "empty.edf"), filepath.Join(dir, "unused.jsonl")
	if err := os.WriteFile(empty, nil, 0o600); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		status     int
		args, want string
	}{
		{2, "repaly", "did you mean replay?"},
		{2, edf, "ospdim replay"},
		{2, "replay --bufer 3", "did you mean --buffer?"},
		{2, "--center-rate 0", "did you mean --centre-rate?"},
		{2, "replay --method opsdim", "did you mean ospdim?"},
		{2, "replay --lr NaN", "0 to 1"},
		{2, "replay --buffer 2.5", "whole number"},
		{2, "replay --ratio 0,2", "0.001 to 1"},
		{2, "replay --ratio 1,5", "a point for decimals"},
		{2, "replay --ratio 1,0.1@6,0.5@3", "rising"},
		{2, "replay --speed fast", "or max"},
		{2, "replay --majority feet --log " + unused, "left_hand, right_hand"},
		{2, "replay --resume x --lr 0.1", "holds the run's settings"},
		{2, "replay --outlet-eeg --ratio 0.5", "decodes nothing"},
		{2, "live --method spdim", "looks ahead"},
		{2, "live --ratio 0.2", "for replays"},
		{2, "watch", "log"},
		{1, "live --wait 0 --stream absent-" + rand.Text(), "--host, or use --lan"},
		{1, "replay " + empty, "empty"},
		{1, "replay " + edf + " --log " + empty, "never overwrites"},
		{1, "watch " + edf, "start event"},
		{1, "replay --resume " + edf, "start event"},
	} {
		if out, message := execute(t, c.status, strings.Fields(c.args)...); out != "" || !strings.Contains(message, c.want) || strings.Count(message, "\n") != 1 {
			t.Errorf("%s printed %q and %q, want %q", c.args, out, message, c.want)
		}
	}
	if _, err := os.Stat(unused); err == nil {
		t.Error("a mistake left a log behind")
	}
}

func TestVersion1LogsOpenWhole(t *testing.T) {
	for _, name := range []string{"replay.jsonl", "live.jsonl"} {
		path := filepath.Join("testdata", "log-v1", name)
		stored, _ := os.ReadFile(path)
		want := probabilitiesIn(t, string(stored))
		shown, _ := execute(t, 0, "watch", path)
		again, _ := execute(t, 0, "replay", path)
		if r, err := engine.ReadLog(path); err != nil || r.Trials != 3 || len(want) != 3 || r.Settings.LR != 0.05 {
			t.Fatalf("%s: %+v, %v", name, r, err)
		}
		for i, p := range want {
			if probabilitiesIn(t, shown)[i] != p || math.Abs(probabilitiesIn(t, again)[i]-p) > 1e-6 {
				t.Errorf("%s: trial %d differs", name, i)
			}
		}
	}
}
