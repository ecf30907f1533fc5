package cli

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/ospdim/ospdim/internal/results"
)

func TestEvalScoresAsReplayDoes(t *testing.T) {
	t.Setenv("SLURM_ARRAY_TASK_ID", "")
	people, out := t.TempDir(), t.TempDir()
	execute(t, 0, "simulate", "--eeg", "--out", people, "--subjects", "2", "--cues", "24")
	text, _ := execute(t, 0, "eval", people, "--out", out, "--arch", "tangent", "--pick", "C3,Cz,C4",
		"--ratio", "0.5", "--seed", "3", "--seeds", "1", "--lr", "0.05")
	svg, _ := os.ReadFile(filepath.Join(out, "gain.svg"))
	if !strings.HasPrefix(text, "Simulated data.") || !bytes.Contains(svg, []byte("Simulated data.")) {
		t.Errorf("the report or its figure is not labelled simulated:\n%s", text)
	}
	var record results.Record
	data, _ := os.ReadFile(filepath.Join(out, "study.json"))
	if err := json.Unmarshal(data, &record); err != nil || record.Rows < 12 {
		t.Fatalf("%d rows; %v", record.Rows, err)
	}
	err := results.Read(filepath.Join(out, "scores.csv"), func(s results.Score) error {
		if s.Subject != record.Folds[0].Subjects[0] {
			return nil
		}
		events, _ := execute(t, 0, "replay", filepath.Join(people, s.Subject), "--json", "--speed", "max", "--model", filepath.Join(out, record.Folds[0].Model),
			"--method", s.Method, "--ratio", "0.5", "--seed", strconv.Itoa(s.Seed), "--lr", "0.05", "--order", "shuffled")
		var summary struct {
			Trials   int
			Accuracy map[string]float64 `json:"balanced_accuracy"`
		}
		last := events[strings.LastIndex(strings.TrimSpace(events), "\n"):]
		if err := json.Unmarshal([]byte(last), &summary); err != nil || summary.Trials != s.Trials || summary.Accuracy[s.Method] != s.BalancedAccuracy {
			t.Errorf("eval gave %+v, and replay %s", s, last)
		}
		return nil
	})
	if err != nil {
		t.Error(err)
	}
}

func TestReportReadsVersion1(t *testing.T) {
	sample, out := filepath.Join("testdata", "results-v1"), t.TempDir()
	text, _ := execute(t, 0, "report", sample, "--out", out)
	if want := "rct     0.833\n  ospdim  0.771"; !strings.Contains(text, want) {
		t.Errorf("no %q in\n%s", want, text)
	}
	for _, name := range []string{"scores.csv", "summary.csv", "differences.csv", "gain.pdf", "sweep-lr.png"} {
		if _, err := os.Stat(filepath.Join(out, name)); err != nil {
			t.Error(err)
		}
	}
	if err := os.WriteFile(filepath.Join(out, "study.json"), []byte(`{"version": 2}`), 0o666); err != nil {
		t.Fatal(err)
	}
	if _, message := execute(t, 1, "report", out); !strings.Contains(message, "newer ospdim") {
		t.Errorf("a later version: %s", message)
	}
}

func TestEvalUsageErrors(t *testing.T) {
	for flags, want := range map[string]string{
		"--ratio 0,1":            `--ratio cannot be "0"`,
		"--method rct,ospdin":    "did you mean ospdim",
		"--buffer 8.5":           "whole number",
		"--lr 0,001":             "with a point",
		"--folds 1":              "2 or more",
		"--shard 5/4":            "i from 1 to n",
		"--seeds 0":              "--seeds",
		"--model m --epochs 3":   "nothing is trained",
		"--order backwards":      "shuffled",
		"--lr nan --method none": "--lr",
	} {
		if _, message := execute(t, 2, strings.Fields("eval nowhere --out nowhere "+flags)...); !strings.Contains(message, want) {
			t.Errorf("%s: %s", flags, message)
		}
	}
}

func TestShardOf(t *testing.T) {
	for _, c := range []struct {
		flag, slurm string // slurm is ID, MIN, MAX and COUNT
		i, n        int    // 0 for an error
	}{
		{"", "", 1, 1}, {"2/4", "", 2, 4}, {"0/4", "", 4, 4}, {"2/4", "1 1 3 3", 2, 4},
		{"", "2 1 3 3", 2, 3}, {"", "0 0 2 3", 3, 3}, {"", "2 2 2 1", 0, 0}, {"", "1 1 4 2", 0, 0}, {"2", "", 0, 0},
	} {
		env := map[string]string{}
		for i, v := range strings.Fields(c.slurm) {
			env["SLURM_ARRAY_TASK_"+[]string{"ID", "MIN", "MAX", "COUNT"}[i]] = v
		}
		if i, n, err := shardOf(c.flag, func(name string) string { return env[name] }); i != c.i || n != c.n || (err != nil) != (c.n == 0) {
			t.Errorf("%+v: %d/%d, %v", c, i, n, err)
		}
	}
}
