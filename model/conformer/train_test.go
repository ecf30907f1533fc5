package conformer

import (
	"bytes"
	"context"
	"errors"
	"math"
	"reflect"
	"runtime"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/internal/npz"
)

var small = shape{channels: 3, samples: 120, classes: 3}

func train(t testing.TB, s shape, trials int, o Options) *Network {
	t.Helper()
	signals, labels := rhythms(1, trials, s)
	n, err := Train(t.Context(), signals, labels, s.classes, o)
	if err != nil {
		t.Fatal(err)
	}
	return n
}

func TestLearnsARhythm(t *testing.T) {
	done := 0.0
	n := train(t, small, 18, Options{Epochs: 120, Progress: func(fraction float64) { done = fraction }})
	signals, labels := rhythms(2, 60, small)
	right := 0
	for i, x := range signals {
		x.Scale(1e-6, x)
		p, err := n.Probabilities(x)
		if err != nil {
			t.Fatal(err)
		}
		if floats.MaxIdx(p) == labels[i] {
			right++
		}
	}
	if right < 54 || done != 1 {
		t.Errorf("%d of 60 new trials are right; progress ended at %v", right, done)
	}
}

func TestClassesWeighTheSame(t *testing.T) {
	x := mat.NewDense(1, taps, nil)
	x.Set(0, 0, 1)
	_, examples, err := prepare([]*mat.Dense{x, x, x, x, x}, []int{0, 1, 0, 0, 0}, 2)
	var sums [2]float64
	for _, e := range examples {
		sums[e.label] += e.weight
	}
	if err != nil || sums != [2]float64{2.5, 2.5} {
		t.Errorf("the classes weigh %v (%v)", sums, err)
	}
}

func TestOnlyTheSeedDecides(t *testing.T) {
	on := func(cores int, seed uint64) map[string]npz.Array {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(cores))
		return train(t, small, batchSize+7, Options{Seed: seed, Epochs: 2}).Arrays()
	}
	one := on(1, 1)
	if !reflect.DeepEqual(one, on(5, 1)) {
		t.Error("the number of cores changes the network")
	}
	if reflect.DeepEqual(one, on(1, 2)) {
		t.Error("the seed does not change the network")
	}
}

func reload(t *testing.T, arrays map[string]npz.Array) (*Network, error) {
	t.Helper()
	var file bytes.Buffer
	if err := npz.Write(&file, arrays); err != nil {
		t.Fatal(err)
	}
	a, err := npz.Parse(file.Bytes())
	if err != nil {
		t.Fatal(err)
	}
	return FromArchive(a)
}

func TestAnySizeSurvivesSaving(t *testing.T) {
	for _, s := range []shape{{1, taps, 2, 0}, {2, 98, 5, 0}, {64, 99, 2, 0}, {3, 219, 4, 0}} {
		n := train(t, s, 5, Options{Epochs: 1})
		loaded, err := reload(t, n.Arrays())
		if err != nil {
			t.Fatal(err)
		}
		signals, _ := rhythms(3, 1, s)
		before, err := n.Probabilities(signals[0])
		after, _ := loaded.Probabilities(signals[0])
		if err != nil || len(before) != s.classes || math.Abs(floats.Sum(before)-1) > 1e-12 || !slices.Equal(before, after) {
			t.Errorf("%v: %v, then %v; error %v", s, before, after, err)
		}
	}
}

func TestDamagedFiles(t *testing.T) {
	n := train(t, small, 3, Options{Epochs: 1})
	for want, damage := range map[string]func(map[string]npz.Array){
		"conformer_block5_q": func(a map[string]npz.Array) { delete(a, "conformer_block5_q") },
		"has shape":          func(a map[string]npz.Array) { a["conformer_proj"] = a["conformer_bn"] },
		"holds NaN":          func(a map[string]npz.Array) { a["conformer_fc2"].Data.([]float32)[3] = float32(math.NaN()) },
		"8192 samples":       func(a map[string]npz.Array) { a["conformer_samples"].Data.([]int64)[0] = 1 << 40 },
	} {
		arrays := n.Arrays()
		damage(arrays)
		if _, err := reload(t, arrays); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want %q", err, want)
		}
	}
	if n, err := reload(t, map[string]npz.Array{"head_bias": {Data: []float64{1}}}); n != nil || err != nil {
		t.Errorf("a model without a network gave %v, %v", n, err)
	}
}

func TestUnfitTrials(t *testing.T) {
	n := train(t, small, 3, Options{Epochs: 1})
	signals, labels := rhythms(1, 3, small)
	missing := mat.DenseCopyOf(signals[0])
	missing.Set(1, 5, math.NaN())
	for want, x := range map[string]*mat.Dense{
		"needs the signal": nil, "not 3 × 121": mat.NewDense(3, 121, nil), "flat": mat.NewDense(3, 120, nil), "missing": missing,
	} {
		_, deciding := n.Probabilities(x)
		_, training := Train(t.Context(), append(signals, x), append(labels, 0), 3, Options{})
		for _, err := range []error{deciding, training} {
			if err == nil || !strings.Contains(err.Error(), want) {
				t.Errorf("error %v, want %q", err, want)
			}
		}
	}
}

func TestCancel(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	signals, labels := rhythms(1, 3, small)
	_, err := Train(ctx, signals, labels, 3, Options{Epochs: 1 << 20, Progress: func(float64) { cancel() }})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("error %v", err)
	}
}

func BenchmarkTrain(b *testing.B) {
	signals, labels := rhythms(1, batchSize, shape{channels: 22, samples: 768, classes: 2})
	b.ResetTimer()
	if _, err := Train(b.Context(), signals, labels, 2, Options{Epochs: b.N}); err != nil {
		b.Fatal(err)
	}
	b.ReportMetric(b.Elapsed().Seconds()*1e3/float64(b.N*batchSize), "ms/trial")
}
