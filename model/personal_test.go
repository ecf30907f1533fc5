package model

import (
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"gonum.org/v1/gonum/mat"
)

func TestAPersonalModelIsPrivateAndKnowsItsTrials(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	m := &Model{Classes: []string{"a", "b"}, HeadWeight: mat.NewDense(2, 3, nil), HeadBias: []float64{0, 0}}
	var features, rounded []*mat.SymDense
	for range 600 {
		exact, single := mat.NewDense(2, 40, nil), mat.NewDense(2, 40, nil)
		exact.Apply(func(int, int, float64) float64 { return random.NormFloat64() }, exact)
		single.Apply(func(_, _ int, v float64) float64 { return float64(float32(v)) }, exact)
		features, rounded = append(features, covariance(exact)), append(rounded, covariance(single))
	}
	if m.CalibratedOn(features[0]) {
		t.Error("a source model knows a trial")
	}
	m.Personal = NewPersonal(NewPersonal(nil, 1, features[:100]), 1, features[100:300])
	path := filepath.Join(t.TempDir(), "person.npz")
	if err := os.WriteFile(path, nil, 0o644); err != nil { // an earlier file must not lend its permissions
		t.Fatal(err)
	}
	if err := m.Save(path); err != nil {
		t.Fatal(err)
	}
	if info, _ := os.Stat(path); runtime.GOOS != "windows" && info.Mode().Perm() != 0o600 {
		t.Errorf("the file's mode is %v", info.Mode())
	}
	loaded, err := Load(path)
	if err != nil {
		t.Fatal(err)
	}
	if p := loaded.Personal; p.Sittings != 2 || p.Trials != 300 {
		t.Errorf("loaded %d sittings and %d trials", p.Sittings, p.Trials)
	}
	for i, feature := range rounded {
		if got := loaded.CalibratedOn(feature); got != (i < 300) {
			t.Errorf("trial %d: CalibratedOn is %v", i, got)
		}
	}
}
