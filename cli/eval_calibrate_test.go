package cli

import (
	"encoding/csv"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// column returns the cells of a table's column, each after those of the columns that name its row.
func column(t *testing.T, path, name string, keys ...string) map[string]string {
	t.Helper()
	table, err := csv.NewReader(strings.NewReader(storedText(t, path))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	cells := map[string]string{}
	for _, row := range table[1:] {
		var key []string
		for _, k := range keys {
			key = append(key, row[slices.Index(table[0], k)])
		}
		cells[strings.Join(key, " ")] = row[slices.Index(table[0], name)]
	}
	return cells
}

func TestEvalCalibratesOnEarlierSittingsOnly(t *testing.T) {
	t.Setenv("SLURM_ARRAY_TASK_ID", "")
	people, out := t.TempDir(), t.TempDir()
	// The classes show in channels that the source lacks. On the long last day they
	// are the other way round, so a model that saw that day would not fail it.
	for day, e := range []epochs{{classes: "left right", each: 6}, {classes: "left right", each: 6}, {classes: "right left", each: 20}} {
		e.channels, e.effect, e.seed = "P3 P4 C3 C4", 0.6, uint64(day)
		e.write(t, filepath.Join(people, "a", fmt.Sprintf("day%d.npz", day+1)))
	}
	for day, each := range []int{2, 4} {
		epochs{channels: "C3 C4", classes: "left right", each: each, seed: uint64(9 + day)}.write(t, filepath.Join(people, "b", fmt.Sprintf("day%d.npz", day+1)))
	}
	text, warnings := execute(t, 0, "eval", people, "--out", out, "--model", "eegmmidb-2", "--calibrate", "--method", "oracle", "--ratio", "1", "--seeds", "1")
	scores := column(t, filepath.Join(out, "scores.csv"), "balanced_accuracy", "subject", "session", "method", "calibration_sittings")
	if len(scores) != 7 || scores["a day2 oracle+calibrated 1"] != "1" || scores["a day3 oracle+calibrated 2"] != "0" {
		t.Errorf("the scores are %v", scores)
	}
	second, _ := strconv.ParseFloat(scores["a day2 oracle 0"], 64)
	third, _ := strconv.ParseFloat(scores["a day3 oracle 0"], 64)
	without := (second + third) / 2
	if want := fmt.Sprintf("%.3f 0.500 %+.3f", without, 0.5-without); !strings.Contains(strings.Join(strings.Fields(text), " "), want) || !strings.Contains(text, "use the labels") {
		t.Errorf("want %q and a word on labels in\n%s", want, text)
	}
	if got := column(t, filepath.Join(out, "calibration.csv"), "calibrated", "method"); got["oracle"] != "0.50000" {
		t.Errorf("calibration.csv has %v", got)
	}
	if got := column(t, filepath.Join(out, "summary.csv"), "subjects", "method"); len(got) != 1 {
		t.Errorf("the summary of the label-free setting has %v", got)
	}
	if !strings.Contains(warnings, "no calibrated score (b/day2)") || strings.Contains(warnings, "fill the grid") {
		t.Error(warnings)
	}
}

func TestEvalScoresNoCopyWithAModelOfItsOriginal(t *testing.T) {
	t.Setenv("SLURM_ARRAY_TASK_ID", "")
	people, out := t.TempDir(), t.TempDir()
	for day, seed := range []uint64{0, 0, 1} {
		epochs{channels: "C3 C4", classes: "left right", each: 4, seed: seed}.write(t, filepath.Join(people, "a", fmt.Sprintf("day%d.npz", day+1)))
	}
	flags := []string{"eval", people, "--out", out, "--method", "rct", "--ratio", "1", "--seeds", "1", "--model"}
	_, warnings := execute(t, 0, append(flags, "eegmmidb-2", "--calibrate")...)
	if scores := column(t, filepath.Join(out, "scores.csv"), "trials", "session", "method"); len(scores) != 4 || scores["day3 rct+calibrated"] != "8" || !strings.Contains(warnings, "seems to be a copy") {
		t.Errorf("the rows are %v\n%s", scores, warnings)
	}
	models, _ := filepath.Glob(filepath.Join(out, "cache", "personal-*"))
	if _, warnings := execute(t, 0, append(flags, models[0])...); !strings.Contains(warnings, "is personal") {
		t.Error(warnings)
	}
}

func TestAModelsTemperatureHoldsUnlessOneIsGiven(t *testing.T) {
	t.Setenv("SLURM_ARRAY_TASK_ID", "")
	people, path := t.TempDir(), filepath.Join(t.TempDir(), "m.npz")
	for i, effect := range []float64{0.2, 0.7} {
		epochs{channels: "C3 C4 Cz", classes: "left right feet", each: 4, effect: effect, seed: uint64(i)}.write(t, filepath.Join(people, "ab"[i:i+1], "x.npz"))
	}
	execute(t, 0, "train", people, "-o", path, "--arch", "tangent", "--classes", "left,right")
	if two := infoJSON[modelFacts](t, path); two.Temperature != 2 || two.TemperatureSource != "" {
		t.Errorf("two classes have %+v", two)
	}
	execute(t, 0, "train", people, "-o", path, "--arch", "tangent")
	facts := infoJSON[modelFacts](t, path)
	own := strconv.FormatFloat(facts.Temperature, 'f', -1, 64)
	if facts.Temperature >= 1 || !strings.Contains(facts.TemperatureSource, "training subjects") {
		t.Errorf("three classes have %+v", facts)
	}
	for flags, want := range map[string]string{"": own, "--temperature 2": "2", "--temperature 1@5": own} {
		events, _ := execute(t, 0, append([]string{"replay", filepath.Join(people, "a"), "--model", path}, strings.Fields(flags)...)...)
		if start, _, _ := strings.Cut(events, "\n"); !strings.Contains(start, `"temperature":`+want+",") {
			t.Errorf("with %q, want %s in %s", flags, want, start)
		}
	}
	out := t.TempDir()
	temperatures := func(flags ...string) map[string]string {
		execute(t, 0, append([]string{"eval", people, "--out", out, "--arch", "tangent", "--method", "ospdim", "--ratio", "1", "--seeds", "1"}, flags...)...)
		return column(t, filepath.Join(out, "scores.csv"), "temperature", "subject")
	}
	if got := temperatures(); got["a"] <= got["b"] || got["a"] >= "1" { // a's model learnt from b, whose classes lie further apart
		t.Errorf("the folds have the temperatures %v", got)
	}
	if got := temperatures("--temperature", "2"); got["a"] != "2" || got["b"] != "2" {
		t.Errorf("--temperature 2 gave %v", got)
	}
}
