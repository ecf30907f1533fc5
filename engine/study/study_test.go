package study

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/internal/atomicfile"
	"github.com/ospdim/ospdim/internal/npz"
	"github.com/ospdim/ospdim/internal/results"
	"github.com/ospdim/ospdim/internal/twobytwo"
	"github.com/ospdim/ospdim/model"
	"github.com/ospdim/ospdim/replay/sim"
)

// putSubject writes 40 simulated 2 × 2 covariances; edit may change each trial.
func putSubject(t *testing.T, dir, name string, seed uint64, edit func(c []float64, class *string)) {
	t.Helper()
	covariances, labels := twobytwo.Domain(rand.New(rand.NewPCG(seed, 0)))
	var covs []float64
	var y []string
	for i, c := range covariances[:40] {
		trial, class := []float64{c.At(0, 0), c.At(0, 1), c.At(1, 0), c.At(1, 1)}, []string{"left_hand", "right_hand"}[labels[i]]
		if edit != nil {
			edit(trial, &class)
		}
		covs, y = append(covs, trial...), append(y, class)
	}
	err := errors.Join(os.MkdirAll(filepath.Join(dir, name), 0o777), atomicfile.Write(filepath.Join(dir, name, "day.npz"), func(w io.Writer) error {
		return npz.Write(w, map[string]npz.Array{"covs": {Shape: []int{40, 2, 2}, Data: covs}, "y": {Shape: []int{40}, Data: y}})
	}))
	if err != nil {
		t.Fatal(err)
	}
}

// smallStudy has 5 subjects with 2 × 2 × 2 × 2 rows each, of which 12 are distinct streams.
func smallStudy(t *testing.T) Study {
	dir := t.TempDir()
	for i := range 5 {
		putSubject(t, dir, fmt.Sprint("s", i), uint64(i), nil)
	}
	return Study{Corpus: &Corpus{Dir: dir}, Out: t.TempDir(), Grid: Grid{
		Methods: []string{"rct", "ospdim"}, Ratios: []float64{0.2, 1}, LRs: []float64{0.005, 0.05}, Buffers: []int{8}, Seeds: 2, Base: engine.Defaults(),
	}}
}

// work is what a run did.
type work struct {
	scores           []byte
	trained, streams int
	warnings         string
	err              error
}

// perform runs s, and interrupts it once so many streams are played, unless that is 0.
func perform(t *testing.T, s Study, stopAfter int64) (w work) {
	t.Helper()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var trained, streams atomic.Int64
	s.Warn = func(message string) { w.warnings += message + "\n" }
	s.Progress = func(stage string, _ float64, _ string) {
		if stage == "training" {
			trained.Add(1)
		} else if stage == "scoring" && streams.Add(1) == stopAfter {
			cancel()
		}
	}
	if s.Corpus, w.err = LoadCorpus(ctx, s.Corpus.Dir, CorpusOptions{Model: s.Model}); w.err != nil {
		t.Fatal(w.err)
	}
	var path string
	if path, w.err = Run(ctx, s); w.err != nil && stopAfter == 0 {
		t.Fatal(w.err)
	}
	w.scores, _ = os.ReadFile(path)
	w.trained, w.streams = int(trained.Load()), int(streams.Load())
	return w
}

func foldModel(t *testing.T, out string, without string) *model.Model {
	t.Helper()
	paths, _ := filepath.Glob(filepath.Join(out, "cache", "model-*"))
	for _, path := range paths {
		if m, err := model.Load(path); err == nil && !m.TrainedOn(without) {
			return m
		}
	}
	t.Fatalf("every model was trained on %s", without)
	return nil
}

func TestResumingLosesAndRepeatsNothing(t *testing.T) {
	s := smallStudy(t)
	whole := perform(t, s, 0)
	if rows := bytes.Count(whole.scores, []byte("\n")) - 1; rows != 80 || whole.streams != 60 {
		t.Errorf("%d rows from %d streams, want 80 from 60", rows, whole.streams)
	}
	s.Out = t.TempDir()
	first := perform(t, s, 25)
	if !errors.Is(first.err, context.Canceled) {
		t.Fatalf("error = %v", first.err)
	}
	if _, err := results.Gather([]string{s.Out}, s.Out, nil); err == nil || !strings.Contains(err.Error(), "run the same ospdim eval again") {
		t.Errorf("a report of an unfinished study: %v", err)
	}
	journals, _ := filepath.Glob(filepath.Join(s.Out, "cache", "played-*"))
	torn := slices.IndexFunc(journals, func(path string) bool {
		info, _ := os.Stat(path)
		return os.Truncate(path, info.Size()-3) == nil
	})
	second := perform(t, s, 0)
	if torn < 0 || second.trained > 0 || first.streams+second.streams != 61 || !bytes.Equal(second.scores, whole.scores) {
		t.Errorf("played %d and then %d streams, want 60 and the torn one; trained %d; scores:\n%s", first.streams, second.streams, second.trained, second.scores)
	}
}

func TestOnlyWhatChangedIsComputedAgain(t *testing.T) {
	s := smallStudy(t)
	first := perform(t, s, 0)
	if again := perform(t, s, 0); again.trained+again.streams > 0 || again.warnings != "" || !bytes.Equal(again.scores, first.scores) {
		t.Errorf("the same study again: %+v", again)
	}
	s.Grid.Seeds++
	more := perform(t, s, 0)
	kept, _ := os.ReadFile(filepath.Join(s.Out, "earlier", "1", "scores.csv"))
	if more.trained > 0 || more.streams != 30 || !bytes.Equal(kept, first.scores) || !strings.Contains(more.warnings, "moved") {
		t.Errorf("one more seed: %+v", more)
	}
	s.Grid.Base.Temperature = 1
	if w := perform(t, s, 0); w.trained > 0 || w.streams != 90 {
		t.Errorf("another temperature: trained %d, played %d", w.trained, w.streams)
	}
	putSubject(t, s.Corpus.Dir, "s3", 99, nil)
	if w := perform(t, s, 0); w.trained == 0 || w.streams != 90 {
		t.Errorf("other trials in a file of the same name and size: trained %d, played %d", w.trained, w.streams)
	}
}

func TestAnotherBuildsModelsAreKeptOnlyOnRequest(t *testing.T) {
	s := smallStudy(t)
	first := perform(t, s, 0)
	this := program
	t.Cleanup(func() { program = this })
	upgrade := func(build string) { program = func() (string, error) { return build, nil } }

	upgrade("11111111")
	s.KeepModels = true
	if w := perform(t, s, 0); w.trained > 0 || w.streams != first.streams {
		t.Errorf("keeping the models: trained %d, played %d", w.trained, w.streams)
	}
	models, _ := filepath.Glob(filepath.Join(s.Out, "cache", "model-*"))
	if err := os.Truncate(models[0], 0); err != nil {
		t.Fatal(err)
	}
	w := perform(t, s, 0)
	if old, _ := os.ReadFile(models[0]); w.trained == 0 || len(old) > 0 {
		t.Errorf("with an unreadable model: trained %d, and wrote %d bytes under the other build's name", w.trained, len(old))
	}

	upgrade("22222222")
	s.KeepModels = false
	if w := perform(t, s, 0); w.trained != first.trained || w.streams != first.streams {
		t.Errorf("by default: trained %d, played %d", w.trained, w.streams)
	}
}

func TestLabelsFromAnotherFolderAreFingerprinted(t *testing.T) {
	dir := t.TempDir()
	put := func(folder, name, content string) {
		t.Helper()
		if err := errors.Join(os.MkdirAll(filepath.Join(dir, folder), 0o777), os.WriteFile(filepath.Join(dir, folder, name), []byte(content), 0o666)); err != nil {
			t.Fatal(err)
		}
	}
	if err := (sim.Cohort{Subjects: 1, Cues: 2, Classes: 2}).Write(t.Context(), dir); err != nil {
		t.Fatal(err)
	}
	edf, err := os.ReadFile(filepath.Join(dir, "sim01", "sim01.edf"))
	if err != nil {
		t.Fatal(err)
	}
	const withheld = "783\x14\x00\x00\x00\x00\x00\x00" // the BCI Competitions' code, padded to the names' lengths
	put("sim01", "sim01.edf", strings.NewReplacer("left_hand\x14", withheld, "right_hand\x14", withheld+"\x00").Replace(string(edf)))
	var sums []string
	for _, labels := range []string{"1\n2\n", "1\n2\n", "2\n1\n"} {
		put("true_labels", "sim01.mat", labels)
		c, err := LoadCorpus(t.Context(), dir, CorpusOptions{})
		if err != nil {
			t.Fatal(err)
		}
		sum, err := fingerprintInput(t.Context(), c, func(float64) {})
		if err != nil {
			t.Fatal(err)
		}
		sums = append(sums, sum)
	}
	if sums[0] != sums[1] || sums[1] == sums[2] {
		t.Errorf("fingerprints of the same labels twice, and then of others: %v", sums)
	}
}

func TestAMistypedClassIsFoundBeforeTraining(t *testing.T) {
	_, err := LoadCorpus(t.Context(), smallStudy(t).Corpus.Dir, CorpusOptions{Classes: []string{"left_hand", "rihgt_hand"}})
	if err == nil || !strings.Contains(err.Error(), "did you mean right_hand?") {
		t.Errorf("error = %v", err)
	}
}

func TestAMethodIsPlayedOnceForSettingsThatItIgnores(t *testing.T) {
	g := Grid{Methods: []string{"rct", "spdim", "ospdim"}, Ratios: []float64{1}, LRs: []float64{0.1, 0}, Buffers: []int{8, 16, 32}, Seeds: 1}
	played := map[string]int{}
	for s := range g.unplayed(nil) {
		played[s.Method]++
	}
	if want := map[string]int{"rct": 1, "spdim": 2, "ospdim": 6}; !maps.Equal(played, want) {
		t.Errorf("played %v, want %v", played, want)
	}
}

func TestShardsMergeToTheRowsOfOneRun(t *testing.T) {
	s := smallStudy(t)
	s.Folds = 4
	whole := perform(t, s, 0)
	if m := foldModel(t, s.Out, "s4"); !slices.Equal(m.Subjects, []string{"s1", "s2", "s3"}) {
		t.Errorf("the first fold trained on %v", m.Subjects)
	}
	s.Out, s.Shards = t.TempDir(), 3
	var set results.Set
	for i, missing := range []string{"shards: 1/3, 2/3", "shards: 1/3", ""} {
		s.Shard = 3 - i
		perform(t, s, 0)
		var err error
		if set, err = results.Gather([]string{s.Out}, s.Out, nil); err != nil || !strings.HasSuffix(set.Missing, missing) {
			t.Fatalf("missing = %q, %v; want %q", set.Missing, err, missing)
		}
	}
	if merged, _ := os.ReadFile(filepath.Join(s.Out, "scores.csv")); !bytes.Equal(merged, whole.scores) || set.Rows != 80 {
		t.Errorf("merged:\n%s\nwant:\n%s", merged, whole.scores)
	}
	shard := filepath.Join(s.Out, "scores-2-of-3.csv")
	if err := errors.Join(os.Truncate(shard, 200), os.Remove(filepath.Join(s.Out, "scores.csv"))); err != nil {
		t.Fatal(err)
	}
	if _, err := results.Gather([]string{s.Out}, s.Out, nil); err == nil || !strings.Contains(err.Error(), shard+" has changed") {
		t.Errorf("a shard that was cut short: %v", err)
	}
	s.Grid.Base.Steps = 1
	perform(t, s, 0)
	if set, _ := results.Gather([]string{s.Out}, s.Out, func(string) {}); !strings.HasSuffix(set.Missing, "2/3, 3/3") {
		t.Errorf("shards of other settings were merged: %+v", set)
	}
}

func TestAGivenModelAndThinStreamsAreNoted(t *testing.T) {
	s := smallStudy(t)
	perform(t, s, 0)
	s.Model, s.Out = foldModel(t, s.Out, "s0"), t.TempDir()
	putSubject(t, s.Corpus.Dir, "s5", 5, func(_ []float64, class *string) { *class = "left_hand" })
	putSubject(t, s.Corpus.Dir, "s6", 6, func(c []float64, _ *string) { c[1], c[2] = 1e3, 1e3 }) // indefinite
	trial := 0
	putSubject(t, s.Corpus.Dir, "s7", 7, func(c []float64, _ *string) {
		if trial++; trial%3 == 0 {
			c[1], c[2] = 1e3, 1e3
		}
	})
	w := perform(t, s, 0)
	set, err := results.Gather([]string{s.Out}, s.Out, nil)
	if err != nil || w.trained > 0 {
		t.Fatalf("trained %d; %v", w.trained, err)
	}
	for _, want := range []string{"trained on 4 of the 8 subjects", "rejected in 1 of the sittings (s7/day)", "no score, in 1 of the sittings (s6/day)"} {
		if !strings.Contains(strings.Join(set.Notes, "\n"), want) {
			t.Errorf("no %q in %q", want, set.Notes)
		}
	}
	rows := 0
	err = results.Read(set.Files[0], func(score results.Score) error {
		if rows++; score.Subject == "s6" || (score.MissingClasses == 1) != (score.Subject == "s5") {
			t.Errorf("row %+v", score)
		}
		return nil
	})
	if err != nil || rows != 7*16 {
		t.Errorf("%d rows; %v", rows, err)
	}
}

func TestAMethodThatNeedsANetworkGetsOneOrIsLeftOut(t *testing.T) {
	for _, c := range []struct {
		arch                string
		covariances, chosen bool
		want                string
	}{
		{"", false, false, "conformer [rct conformer] false"},
		{model.TSMNet, false, false, "tsmnet [rct] false"},
		{model.TSMNet, false, true, "conformer [rct conformer] false"},
		{model.Tangent, false, true, "tangent [rct conformer] true"},
		{"", true, true, " [rct] false"},
	} {
		s := Study{Corpus: &Corpus{Covariances: c.covariances}, Train: TrainOptions{Arch: c.arch}, Grid: Grid{Methods: []string{"rct", "conformer"}}}
		err := s.SelectMethods(c.chosen, func(string) {})
		if got := fmt.Sprint(s.Train.Arch, " ", s.Grid.Methods, errors.Is(err, ErrArchConflict)); got != c.want {
			t.Errorf("%+v: got %s", c, got)
		}
	}
}
