package cli

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/internal/atomicfile"
	"github.com/ospdim/ospdim/internal/npz"
	"github.com/ospdim/ospdim/replay/sim"
)

// execute runs the command line, checks its exit status and returns all that it printed.
func execute(t *testing.T, status int, args ...string) (stdout, stderr string) {
	t.Helper()
	var out, errs bytes.Buffer
	if got := Main(args, &out, &errs); got != status {
		t.Fatalf("%q: exit status %d, want %d\n%s", args, got, status, &errs)
	}
	return out.String(), errs.String()
}

func simulatedEDF(t *testing.T, classes int) string {
	dir := t.TempDir()
	if err := (sim.Cohort{Subjects: 1, Classes: classes, Cues: 12}).Write(t.Context(), dir); err != nil {
		t.Fatal(err)
	}
	return filepath.Join(dir, "sim01", "sim01.edf")
}

func infoJSON[T any](t *testing.T, args ...string) (facts T) {
	t.Helper()
	out, _ := execute(t, 0, append([]string{"info", "--json"}, args...)...)
	if err := json.Unmarshal([]byte(out), &facts); err != nil {
		t.Fatal(err)
	}
	return facts
}

func TestInfoShowsWhatAReplayWouldUse(t *testing.T) {
	path := simulatedEDF(t, 3)
	r := infoJSON[recordingFacts](t, path, "--reject", "0")
	s := r.Sittings[0]
	if r.ChannelCount != 22 || r.Rate != 256.0 || r.EventCount != 13 || !r.Simulated || r.Model == "" || r.Problem != "" ||
		s.Trials["left_hand"] != 4 || s.Trials["right_hand"] != 4 || len(s.Warnings) != 1 || !strings.Contains(s.Warnings[0], "feet") {
		t.Errorf("got %+v", r)
	}
	if out, _ := execute(t, 0, "info", path, "--reject", "1"); !strings.Contains(out, "(simulated)") || !strings.Contains(out, "8 of 8 trials were rejected for amplitude: check the signal, or raise --reject") {
		t.Errorf("got\n%s", out)
	}
	if m := infoJSON[modelFacts](t, r.Model); m.Kind != "model" || !slices.Equal(m.Channels, s.Channels) {
		t.Errorf("got %+v", m)
	}
}

func TestInfoSucceedsWhereAReplayWouldNot(t *testing.T) {
	path := simulatedEDF(t, 2)
	for flag, value := range map[string]string{"--channels": "C3=\x1b[2J\u009b,Cz=-", "--events": "absent=left_hand"} {
		if r := infoJSON[recordingFacts](t, path, flag, value); r.ChannelCount != 22 || !strings.Contains(r.Problem, flag) {
			t.Errorf("%s: got %+v", flag, r)
		}
		text, _ := execute(t, 0, "info", path, flag, value)
		if coded, _ := execute(t, 0, "info", path, flag, value, "--json"); strings.ContainsAny(text+coded, "\x1b\u009b") {
			t.Errorf("an escape got through: %q", text+coded)
		}
	}
}

func TestTheSuggestedFlagsMakeAFilePlay(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	table := func(columns int, name func(int) string) string {
		var b strings.Builder
		for row := range 1000 {
			for c := range columns {
				if row == 0 && name != nil {
					fmt.Fprint(&b, name(c), "\t")
				} else {
					fmt.Fprintf(&b, "%.1f\t", 10*random.NormFloat64())
				}
			}
			b.WriteString("\n")
		}
		return b.String()
	}
	problemOf := func(content string) (path, problem string) {
		path = filepath.Join(t.TempDir(), "eeg.tsv")
		if err := os.WriteFile(path, []byte(content), 0o644); err != nil {
			t.Fatal(err)
		}
		return path, infoJSON[recordingFacts](t, path).Problem
	}
	if _, problem := problemOf(table(22, nil)); !strings.Contains(problem, "(--sfreq)") || !strings.Contains(problem, "with --channels, ") {
		t.Errorf("nothing is known of the columns, so no value should be offered: %q", problem)
	}
	path, problem := problemOf(table(64, func(c int) string { return fmt.Sprintf("%c%d", 'A'+c/32, c%32+1) }))
	flags := strings.Fields(problem[strings.LastIndex(problem, " --"):])
	if r := infoJSON[recordingFacts](t, append(flags, "--sfreq", "250", path)...); r.Problem != "" || r.Sittings[0].Trials["unlabelled"] != 1 {
		t.Errorf("with %q: got %+v", flags, r)
	}
}

func TestPersonalFieldsAreNeverShown(t *testing.T) {
	path := simulatedEDF(t, 2)
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	copy(data[8:], "Quux M 02-MAY-1951 Quux")
	copy(data[88:], "Startdate 02-MAY-1951 Quux Quux")
	if err := os.WriteFile(path, data, 0o644); err != nil {
		t.Fatal(err)
	}
	for _, args := range [][]string{{"info"}, {"info", "--json"}, {"replay", "--json", "--log", path + ".out"}, {"convert", "-o", path + ".out"}} {
		out, errs := execute(t, 0, append(args, path)...)
		written, _ := os.ReadFile(path + ".out")
		if all := strings.ReplaceAll(out+errs+string(written), "\x00", ""); strings.Contains(all, "Quux") || strings.Contains(all, "MAY-1951") {
			t.Errorf("%q shows the patient", args)
		}
	}
}

func TestBadInputFlags(t *testing.T) {
	path := simulatedEDF(t, 2)
	for flag, value := range map[string]string{"--band": "40,4", "--window": "3", "--reject": "-1", "--resample": "NaN", "--unit": "ft", "--events": "T1", "--sfreq": "-5"} {
		if _, message := execute(t, 2, "info", path, flag, value); !strings.Contains(message, flag) || strings.Count(message, "\n") != 1 {
			t.Errorf("%s %s: got %q", flag, value, message)
		}
	}
	if _, message := execute(t, 1, "info", path, "--model", "absent.npz"); !strings.Contains(message, "absent.npz") {
		t.Errorf("got %q", message)
	}
}

func TestConvertedTrialsAreNotFilteredAgain(t *testing.T) {
	path := simulatedEDF(t, 2)
	read := func(from, to string) ([]float64, []string) {
		execute(t, 0, "convert", from, "-o", to)
		archive, err := npz.Open(to)
		if err != nil {
			t.Fatal(err)
		}
		defer archive.Close()
		x, _, _ := archive.Floats("X")
		y, _ := archive.Strings("y")
		return x, y
	}
	x, y := read(path, path+".npz")
	again, yAgain := read(path+".npz", path+".again.npz")
	if len(y) < 10 || len(x) != len(y)*22*768 || !slices.Equal(x, again) || !slices.Equal(y, yAgain) {
		t.Errorf("%d values for %d labels, or they changed", len(x), len(y))
	}
	if !infoJSON[recordingFacts](t, path+".again.npz").Simulated {
		t.Error("the trials are no longer marked as simulated")
	}
	execute(t, 2, "convert", path, "-o", path)
	execute(t, 1, "convert", path, "--reject", "1", "-o", path+".none.npz")
	if _, err := os.Stat(path + ".none.npz"); err == nil {
		t.Error("a file without trials was written")
	}
}

// An average reference takes one from the rank, and removing ICA components many more.
func TestTrialsOfLowRankAreDecided(t *testing.T) {
	const trials, samples = 6, 1024
	channels := infoJSON[modelFacts](t, "eegmmidb-22").Channels
	random := rand.New(rand.NewPCG(1, 2))
	noise := func(rows, columns int) *mat.Dense {
		m := mat.NewDense(rows, columns, nil)
		m.Apply(func(int, int, float64) float64 { return 2 * random.NormFloat64() }, m)
		return m
	}
	for _, rank := range []int{21, 5} {
		var x []float32 // whose rounding hides the true rank
		mixing := noise(len(channels), rank)
		for range trials {
			var trial mat.Dense
			trial.Mul(mixing, noise(rank, samples))
			for _, v := range trial.RawMatrix().Data {
				x = append(x, float32(v))
			}
		}
		path := filepath.Join(t.TempDir(), "trials.npz")
		if err := atomicfile.Write(path, func(w io.Writer) error {
			return npz.Write(w, map[string]npz.Array{"X": {Shape: []int{trials, len(channels), samples}, Data: x},
				"sfreq": {Data: []float64{256}}, "tmin": {Data: []float64{0}}, "ch_names": {Shape: []int{len(channels)}, Data: channels}})
		}); err != nil {
			t.Fatal(err)
		}
		if out, _ := execute(t, 0, "replay", path, "--json"); strings.Count(out, `"type":"trial"`) != trials || strings.Contains(out, "NaN") || strings.Contains(out, "[null") {
			t.Errorf("rank %d: got\n%s", rank, out)
		}
	}
}

func TestInfoOnALog(t *testing.T) {
	path := simulatedEDF(t, 2)
	execute(t, 0, "replay", path, "--reject", "0", "--log", path+".jsonl", "--json")
	if f := infoJSON[logFacts](t, path+".jsonl"); f.Kind != "log" || f.Trials != 12 || !f.Complete || f.Accuracy["ospdim"] == nil {
		t.Errorf("got %+v", f)
	}
}
