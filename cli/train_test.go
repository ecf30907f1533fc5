package cli

import (
	"bytes"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ospdim/ospdim/internal/atomicfile"
	"github.com/ospdim/ospdim/internal/npz"
	"github.com/ospdim/ospdim/model"
	"github.com/ospdim/ospdim/replay/sim"
)

func trained(t *testing.T, dir string, flags ...string) (m *model.Model, file []byte, warnings string) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "m.npz")
	_, warnings = execute(t, 0, append([]string{"train", dir, "-o", path}, flags...)...)
	file, err := os.ReadFile(path)
	if err == nil {
		m, err = model.Parse(path, file)
	}
	if err != nil {
		t.Fatal(err)
	}
	return m, file, warnings
}

// putCovariances writes made-up diagonal covariances, a trial for each label.
func putCovariances(t *testing.T, path, channels, labels string) {
	t.Helper()
	names, y, rng := strings.Fields(channels), strings.Fields(labels), rand.New(rand.NewPCG(1, 2))
	n := len(names)
	covs := make([]float64, len(y)*n*n)
	for i := range len(y) * n {
		covs[i*n+i%n] = 1 + rng.Float64()
	}
	arrays := map[string]npz.Array{"covs": {Shape: []int{len(y), n, n}, Data: covs}, "ch_names": {Shape: []int{n}, Data: names}}
	if y[0] != "-" {
		arrays["y"] = npz.Array{Shape: []int{len(y)}, Data: y}
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		t.Fatal(err)
	}
	if err := atomicfile.Write(path, func(w io.Writer) error { return npz.Write(w, arrays) }); err != nil {
		t.Fatal(err)
	}
}

func TestTrainRecordsTheCommandThatRebuildsItsModel(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "people")
	if err := (sim.Cohort{Subjects: 2, Classes: 3, Cues: 12}).Write(t.Context(), dir); err != nil {
		t.Fatal(err)
	}
	m, file, _ := trained(t, dir, "--epochs", "2", "--seed", "3", "--pick", "C4,C3", "--classes", "feet,left_hand", "--reject", "0", "--band", "8,30")
	if m.Arch != model.TSMNet || m.Dim() != 4 || !slices.Equal(m.Channels, []string{"C4", "C3"}) || !slices.Equal(m.Classes, []string{"feet", "left_hand"}) ||
		m.Preprocessing.Low != 8 || m.Preprocessing.Reject != 0 || !m.TrainedOn("sim02") || !strings.Contains(m.Credit, "simulated") {
		t.Errorf("got %+v", m)
	}
	flags, ok := strings.CutPrefix(m.Command, "ospdim train people -o model.npz ")
	if _, again, _ := trained(t, dir, strings.Fields(flags)...); !ok || !bytes.Equal(file, again) {
		t.Errorf("%q made another file", m.Command)
	}
	if m, _, _ = trained(t, dir, "--arch", "tangent"); m.Dim() != 22 || len(m.Classes) != 3 || !m.TakesSignal() {
		t.Errorf("got %+v", m)
	}
	if _, text := execute(t, 1, "train", dir, "-o", filepath.Join(dir, "m.npz"), "--reject", "1"); !strings.Contains(text, "24 of 24 trials were rejected") {
		t.Errorf("with everything rejected: %s", text)
	}
}

func TestTrainSaysWhatItLeavesOut(t *testing.T) {
	dir := t.TempDir()
	putCovariances(t, filepath.Join(dir, "A", "a.npz"), "C3 Cz C4", "left_hand right_hand left_hand right_hand")
	putCovariances(t, filepath.Join(dir, "B", "b.npz"), "C4 C3 Pz", "Left Right Right")
	putCovariances(t, filepath.Join(dir, "C", "unlabelled.npz"), "C3 C4", "- -")
	putCovariances(t, filepath.Join(dir, "D", "lopsided.npz"), "C3 C4", "left_hand left_hand")
	putCovariances(t, filepath.Join(dir, "E", "other.npz"), "C3 C4", "feet tongue")
	m, _, warnings := trained(t, dir)
	if m.Arch != model.Tangent || m.TakesSignal() || !slices.Equal(m.Subjects, []string{"A", "B"}) ||
		!slices.Equal(m.Channels, []string{"C3", "C4"}) || len(m.Classes) != 2 {
		t.Errorf("got %+v", m)
	}
	for _, want := range []string{"Cz, Pz", "unlabelled.npz has no labels", "sittings of lopsided.npz", "other.npz has the classes feet, tongue"} {
		if !strings.Contains(warnings, want) {
			t.Errorf("no %q in\n%s", want, warnings)
		}
	}
}

func TestTrainRefusals(t *testing.T) {
	dir := t.TempDir()
	recording, out := filepath.Join(dir, "A", "a.npz"), filepath.Join(t.TempDir(), "m.npz")
	putCovariances(t, recording, "C3 C4", "a b a b")
	for _, c := range []struct {
		status int
		want   string
		flags  []string
	}{
		{2, "with -o", []string{"-o", ""}},
		{2, "is unknown", []string{"--arch", "svm"}},
		{2, "--epochs 0", []string{"--epochs", "0"}},
		{2, "two or more", []string{"--classes", "a,A"}},
		{1, "give --arch tangent", []string{"--arch", "tsmnet"}},
		{1, "Cz", []string{"--pick", "C3,Cz"}},
		{1, "no trial of the class c", []string{"--classes", "a,b,c"}},
		{1, "there is no folder", []string{"-o", filepath.Join(dir, "absent", "m.npz")}},
		{1, "one of the recordings", []string{"-o", recording}},
	} {
		if _, text := execute(t, c.status, append([]string{"train", dir, "-o", out}, c.flags...)...); !strings.Contains(text, c.want) {
			t.Errorf("%q: want %q, got %s", c.flags, c.want, text)
		}
	}
	if _, err := os.Stat(out); err == nil {
		t.Error("a refused command wrote a model")
	}
}
