package cohort

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/engine/study"
	"github.com/ospdim/ospdim/geometry"
	"github.com/ospdim/ospdim/internal/atomicfile"
	"github.com/ospdim/ospdim/internal/npz"
	"github.com/ospdim/ospdim/internal/results"
	"github.com/ospdim/ospdim/internal/stats"
	"github.com/ospdim/ospdim/model"
	"github.com/ospdim/ospdim/replay"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// lateral decides by the ratio of the power in two channels.
func lateral() *model.Model {
	return &model.Model{
		Name: "lateral", Arch: model.Tangent, Classes: []string{"left_hand", "right_hand"}, Channels: []string{"C3", "C4"},
		Preprocessing: model.Preprocessing(replay.DefaultPreprocessing()), Subjects: []string{"s2"},
		HeadWeight: mat.NewDense(2, 3, []float64{3, 0, -3, -3, 0, 3}), HeadBias: []float64{0, 0}, Centre: geometry.Identity(2),
	}
}

// putSitting writes 11 left and 10 right epochs of noise, so many seconds long, whose power hints at the class.
func putSitting(t *testing.T, path string, seed uint64, seconds int, labelled bool) {
	const trials, rate = 21, 100
	random := rand.New(rand.NewPCG(seed, 0))
	var x []float64
	var y []string
	for i := range trials {
		y = append(y, lateral().Classes[i%2])
		for channel := range 2 {
			size := 5 * math.Exp(0.15*random.NormFloat64()-0.15*float64((i+channel)%2))
			for range seconds * rate {
				x = append(x, size*random.NormFloat64())
			}
		}
	}
	arrays := map[string]npz.Array{
		"X": {Shape: []int{trials, 2, seconds * rate}, Data: x}, "ch_names": {Shape: []int{2}, Data: []string{"C3", "C4"}},
		"sfreq": {Data: []float64{rate}}, "tmin": {Data: []float64{0}},
	}
	if labelled {
		arrays["y"] = npz.Array{Shape: []int{trials}, Data: y}
	}
	check(t, errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), atomicfile.Write(path, func(w io.Writer) error { return npz.Write(w, arrays) })))
}

// running returns a cohort in which s1 has three sittings, one without labels,
// s4's epochs are short, and s5 is damaged.
func running(t *testing.T, set engine.Settings) (*Cohort, string) {
	dir := t.TempDir()
	for i, name := range []string{"s1/b", "s1/a10", "s1/c", "s2/a", "s3/a", "s4/a", "s5/a", "s10/a"} {
		seconds := 4
		if name == "s4/a" {
			seconds = 3
		}
		putSitting(t, filepath.Join(dir, name+".npz"), uint64(i), seconds, name != "s1/c")
	}
	check(t, os.Truncate(filepath.Join(dir, "s5", "a.npz"), 100))
	people, _, err := replay.People(dir)
	check(t, err)
	c := New(people)
	check(t, c.Start(Config{Model: lateral(), Preprocessing: replay.DefaultPreprocessing(), Settings: set}))
	done := make(chan struct{})
	go func() { c.Run(t.Context()); close(done) }()
	t.Cleanup(func() { <-done })
	return c, dir
}

func await(t *testing.T, c *Cohort, ok func(*View) bool) *View {
	t.Helper()
	ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute)
	defer cancel()
	for v := c.Next(ctx); v != nil; v = c.Next(ctx) {
		if ok(v) {
			return v
		}
	}
	t.Fatalf("it stays at %+v", c.view())
	return nil
}

func finished(t *testing.T, c *Cohort, x engine.Sweep) *View {
	t.Helper()
	c.Sweep(x)
	return await(t, c, func(v *View) bool {
		return v.Scored == 5 && v.Map != nil && v.Map.Rows.Name == x.Rows && v.Map.Columns.Name == x.Columns && v.Map.Done()
	})
}

func TestEveryFigureEqualsTheStudysToTheBit(t *testing.T) {
	set := engine.Defaults()
	set.Ratio, set.LR, set.Buffer, set.Steps, set.Seed = 0.4, 0.05, 8, 2, 3
	c, dir := running(t, set)
	v := finished(t, c, engine.Sweep{Rows: "method", Columns: "ratio"})
	m := v.Map
	if len(m.People) != 5 || m.Seeds != mapSeeds || !v.Narrowed || v.Preprocessing.To != 3 {
		t.Fatalf("%d people, %d seeds, %+v", len(m.People), m.Seeds, v.Preprocessing)
	}

	corpus, err := study.LoadCorpus(t.Context(), dir, study.CorpusOptions{Model: lateral(), Exclude: []string{"s5"}})
	check(t, err)
	path, err := study.Run(t.Context(), study.Study{Corpus: corpus, Model: lateral(), Out: t.TempDir(), Grid: study.Grid{
		Methods: m.Rows.Values, Ratios: []float64{0.1, 0.2, 0.4, 0.7, 1}, LRs: []float64{set.LR}, Buffers: []int{set.Buffer}, Seeds: m.Seeds, Base: set,
	}})
	check(t, err)
	sums, first := map[string]float64{}, map[string]float64{}
	check(t, results.Read(path, func(s results.Score) error {
		key := fmt.Sprint(s.Subject, s.Session, s.Method, s.Ratio)
		if sums[key] += s.BalancedAccuracy; s.Seed == set.Seed {
			first[key] = s.BalancedAccuracy
		}
		return nil
	}))
	overSittings := func(name string, value func(prefix string) float64) float64 {
		if name == "s1" {
			return (value("s1a10") + value("s1b")) / 2
		}
		return value(name + "a")
	}
	distinct := map[float64]bool{}
	for row, cells := range m.Cells {
		for column, cell := range cells {
			at := m.At(row, column)
			var want []float64
			for _, name := range []string{"s1", "s2", "s3", "s4", "s10"} {
				want = append(want, overSittings(name, func(prefix string) float64 {
					return sums[fmt.Sprint(prefix, at.Method, at.Ratio)]/mapSeeds - sums[fmt.Sprint(prefix, "rct", at.Ratio)]/mapSeeds
				}))
			}
			low, high := stats.Bootstrap(want)
			if distinct[cell.Difference.Mean] = true; !slices.Equal(cell.Dots, want) || cell.Difference != (Estimate{stats.Mean(want), low, high}) {
				t.Errorf("%s at %g: %+v, and the study has %v", at.Method, at.Ratio, cell, want)
			}
		}
	}
	if len(distinct) < 15 {
		t.Errorf("only %d different cells", len(distinct))
	}
	for _, person := range m.People {
		p := v.People[person]
		for i, method := range v.Methods {
			if want := overSittings(p.Name, func(prefix string) float64 { return first[fmt.Sprint(prefix, method, set.Ratio)] }); p.Accuracy[i] != want {
				t.Errorf("%s has %v with %s, and %v in the study", p.Name, p.Accuracy[i], method, want)
			}
		}
	}
}

func TestTheListAndWhatIsKept(t *testing.T) {
	set := engine.Defaults()
	set.Steps = 1
	c, _ := running(t, set)
	lrAndBuffer := engine.Sweep{Rows: "lr", Columns: "buffer"}
	v := finished(t, c, lrAndBuffer)
	s1, s2, s5 := v.People[0], v.People[1], v.People[4]
	if s1.Sittings != 3 || !slices.Equal(s1.Trials, []int{22, 20}) || !strings.Contains(s1.Warning, "c.npz has no labels") || len(c.Files(0)) != 2 {
		t.Errorf("%+v, played from %v", s1, c.Files(0))
	}
	if s1.Trained || !s2.Trained || !strings.Contains(s5.Failure, "a.npz") || s5.Accuracy != nil || v.Map.Planned != 1 {
		t.Errorf("%+v\n%+v\n%d seeds", s2, s5, v.Map.Planned)
	}
	finished(t, c, engine.Sweep{Rows: "lr", Columns: "temperature"})
	c.Sweep(lrAndBuffer)
	if again := await(t, c, func(v *View) bool { return v.Map.Columns.Name == "buffer" }); !again.Map.Done() || again.Map.Tuning != v.Map.Tuning {
		t.Errorf("the first map was not kept: %+v", again.Map)
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if got, want := len(c.store.sittings[1][0].scores), 20+25-5+2; got != want { // the maps share a column, and rct and anchored are beside them
		t.Errorf("%d streams of one sitting were played, want %d", got, want)
	}
}

func TestAPersonalModelMarksWhomItWasCalibratedOn(t *testing.T) {
	dir, m := t.TempDir(), lateral()
	for i, name := range []string{"ann", "bob"} {
		putSitting(t, filepath.Join(dir, name, "a.npz"), uint64(i), 4, true)
	}
	people, _, err := replay.People(dir)
	check(t, err)
	in, err := replay.Open(people[1].Sittings[0], replay.Options{})
	check(t, err)
	defer in.Close()
	cut, err := in.Cut(m.Spec())
	check(t, err)
	trial, err := cut.Trial(3)
	check(t, err)
	feature, err := m.Feature(trial.Signal)
	check(t, err)
	m.Personal = model.NewPersonal(nil, 1, []*mat.SymDense{feature})

	c := New(people)
	check(t, c.Start(Config{Model: m, Preprocessing: m.Spec().Preprocessing, Settings: engine.Defaults()}))
	done := make(chan struct{})
	go func() { c.Run(t.Context()); close(done) }()
	t.Cleanup(func() { <-done })
	if v := await(t, c, func(v *View) bool { return v.Scored == 2 }); !v.Personal || v.People[0].Trained || !v.People[1].Trained {
		t.Errorf("%+v", v)
	}
}

// madeUp returns the figures of a map of one row, given each cell's accuracies by person. RCT has 0.5 throughout.
func madeUp(column string, values []string, accuracies ...[]float64) *Map {
	m := &Map{People: make([]int, len(accuracies[0])), Plane: engine.Plane{
		Rows: engine.Axis{Name: "steps", Values: []string{"5"}}, Columns: engine.Axis{Name: column, Values: values}, Settings: engine.Defaults(),
	}}
	var scores []cellScores
	for _, own := range accuracies {
		s := cellScores{accuracy: own}
		for _, a := range own {
			s.rct, s.difference = append(s.rct, 0.5), append(s.difference, a-0.5)
		}
		scores = append(scores, s)
	}
	m.estimate(scores)
	return m
}

func TestCellsAreComparedWithThePresentOnePersonByPerson(t *testing.T) {
	now, up := []float64{0.5, 0.9, 0.6, 0.8, 0.7}, []float64{0.51, 0.91, 0.61, 0.82, 0.71}
	mixed, down := []float64{0.9, 0.6, 0.9, 0.6, 0.8}, []float64{0.49, 0.89, 0.59, 0.79, 0.69}
	values := []string{"32", "8", "16", "64"}
	for i, cell := range madeUp("buffer", values, now, up, mixed, down).Cells[0] {
		if want := []int{0, 1, 0, -1}[i]; cell.Verdict != want {
			t.Errorf("cell %d: %+v, want %d", i, cell, want)
		}
	}
	if cell := madeUp("buffer", values[:2], now[:4], up[:4]).Cells[0][1]; cell.Verdict != 0 {
		t.Errorf("four people are too few for %+v", cell)
	}
}

func TestTuningScoresEachPersonAtTheOthersBestCell(t *testing.T) {
	// The second cell is best only through the first person, who therefore does not get it; the others do, and lose.
	now, lucky := []float64{0.5, 0.75, 0.75}, []float64{1, 0.625, 0.625}
	got := madeUp("buffer", []string{"32", "8"}, now, lucky).Tuning
	if got.Best != [2]int{0, 1} || got.Seeming != 0.25/3 || got.Gain.Mean != -0.25/3 || got.OverRCT.Mean != 0.25/3 {
		t.Errorf("%+v", got)
	}
	for column, values := range map[string][]string{"ratio": {"1", "0.5"}, "majority": {"auto", "feet"}, "method": {"ospdim", "oracle"}} {
		if got := madeUp(column, values, now, []float64{1, 1, 1}).Tuning; got.Cells != 1 || got.Gain.Mean != 0 {
			t.Errorf("%s %s is not the experimenter's to choose: %+v", column, values[1], got)
		}
	}
}
