package cli

import (
	"path/filepath"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/internal/npz"
	"github.com/ospdim/ospdim/replay"
)

func trialsOf(t *testing.T, path string) (trials []replay.Trial) {
	t.Helper()
	in, err := replay.Open(replay.Group{Files: []string{path}}, replay.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer in.Close()
	spec := replay.Spec{Channels: []string{"C3", "Cz", "C4"}, Preprocessing: replay.DefaultPreprocessing()}
	spec.Reject = 0
	s, err := in.Cut(spec)
	for i := 0; err == nil && i < len(s.Cues()); i++ {
		var trial replay.Trial
		trial, err = s.Trial(i)
		trials = append(trials, trial)
	}
	if err != nil {
		t.Fatal(err)
	}
	return trials
}

func TestConvertKeepsTheRest(t *testing.T) {
	dir := t.TempDir()
	recording, converted := filepath.Join(dir, "sim01", "sim01.edf"), filepath.Join(dir, "trials.npz")
	execute(t, 0, "simulate", "--eeg", "--subjects", "1", "--cues", "4", "--out", dir)
	execute(t, 0, "convert", recording, "--all", "--reject", "0", "-o", converted)
	same := func(a, b replay.Trial) bool {
		return a.Rest != nil && b.Rest != nil && mat.Equal(a.Rest, b.Rest) && mat.Equal(a.Signal, b.Signal)
	}
	if want := trialsOf(t, recording); len(want) != 4 || !slices.EqualFunc(trialsOf(t, converted), want, same) {
		t.Error("the trials or their rests changed on their way through convert")
	}
}

func TestVersion2TrialsOpenWhole(t *testing.T) {
	const path = "testdata/trials-v2/simulated.npz"
	stored, err := npz.Parse([]byte(storedText(t, path)))
	if err != nil {
		t.Fatal(err)
	}
	got := map[string][]float64{}
	for _, trial := range trialsOf(t, path) {
		got["X"], got["rest"] = append(got["X"], trial.Signal.RawMatrix().Data...), append(got["rest"], trial.Rest.RawMatrix().Data...)
	}
	for _, key := range []string{"X", "rest"} {
		if want, _, _ := stored.Floats(key); len(want) == 0 || !slices.Equal(got[key], want) {
			t.Errorf("%s differs from what is stored", key)
		}
	}
}
