package geometry

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/internal/npz"
	"github.com/ospdim/ospdim/internal/testenv"
	"github.com/ospdim/ospdim/internal/textbook"
)

// near fails unless got is want to within tolerance of want's largest entry.
func near(t *testing.T, what string, got, want mat.Matrix, tolerance float64) {
	t.Helper()
	g, w := mat.DenseCopyOf(got).RawMatrix().Data, mat.DenseCopyOf(want).RawMatrix().Data
	if off := floats.Distance(g, w, math.Inf(1)); floats.HasNaN(g) || off > tolerance*floats.Norm(w, math.Inf(1)) {
		t.Errorf("%s is off by %.3g (NaN: %t)", what, off, floats.HasNaN(g))
	}
}

func vector(v ...float64) mat.Matrix { return mat.NewVecDense(len(v), v) }

// result runs a function that takes dst first.
func result(f func(dst *mat.SymDense)) *mat.SymDense {
	var dst mat.SymDense
	f(&dst)
	return &dst
}

// The vectors come from SciPy's Schur-based functions; see reference.py.
func TestReferenceVectors(t *testing.T) {
	archive, err := npz.Open(testenv.Vectors(t, "geometry.npz"))
	if err != nil {
		t.Fatal(err)
	}
	defer archive.Close()
	array := func(key string) []float64 {
		data, _, err := archive.Floats(key)
		if err != nil {
			t.Fatal(err)
		}
		return data
	}
	const n = 6
	a, b := mat.NewSymDense(n, array("A")), mat.NewSymDense(n, array("B"))
	var set []*mat.SymDense
	for data := array("set"); len(data) > 0; data = data[n*n:] {
		set = append(set, mat.NewSymDense(n, data[:n*n]))
	}
	for key, f := range map[string]func(*mat.SymDense){
		"sqrt_A":      func(dst *mat.SymDense) { Sqrt(dst, a) },
		"log_A":       func(dst *mat.SymDense) { Log(dst, a) },
		"geodesic_03": func(dst *mat.SymDense) { Geodesic(dst, a, b, 0.3) },
		"mean":        func(dst *mat.SymDense) { Mean(dst, set) },
	} {
		near(t, key, result(f), mat.NewDense(n, n, array(key)), 1e-9)
	}
	near(t, "upper", vector(Upper(nil, mat.NewSymDense(n, array("log_A")))...), vector(array("upper_log_A")...), 1e-12)
	near(t, "distance", vector(Distance(a, b)), vector(array("distance")...), 1e-12)
}

// eachSize runs a property on seeded random matrices of several sizes.
func eachSize(t *testing.T, property func(t *testing.T, rng *rand.Rand, n int)) {
	for _, n := range []int{1, 2, 3, 7, 20} {
		t.Run(fmt.Sprint(n), func(t *testing.T) { property(t, rand.New(rand.NewPCG(uint64(n), 1)), n) })
	}
}

func TestInverses(t *testing.T) {
	eachSize(t, func(t *testing.T, rng *rand.Rand, n int) {
		a, b := textbook.SPD(rng, n, 2), textbook.SPD(rng, n, 2)
		near(t, "exp(log a)", result(func(d *mat.SymDense) { Log(d, a); Exp(d, d) }), a, 1e-12)
		near(t, "(a^½)²", result(func(d *mat.SymDense) { Sqrt(d, a); Pow(d, d, 2) }), a, 1e-12)
		near(t, "a on itself", result(func(d *mat.SymDense) { Recentre(d, a, a) }), Identity(n), 1e-11)
		near(t, "FromUpper", result(func(d *mat.SymDense) { FromUpper(d, Upper(nil, a)) }), a, 1e-15)
		near(t, "a #₀ b", result(func(d *mat.SymDense) { Geodesic(d, a, b, 0) }), a, 1e-11)
		near(t, "a #₁ b", result(func(d *mat.SymDense) { Geodesic(d, a, b, 1) }), b, 1e-11)
		near(t, "mean of two", result(func(d *mat.SymDense) { Mean(d, []*mat.SymDense{a, b}) }),
			result(func(d *mat.SymDense) { Geodesic(d, a, b, 0.5) }), 1e-9)
	})
}

func TestCongruenceInvariance(t *testing.T) {
	eachSize(t, func(t *testing.T, rng *rand.Rand, n int) {
		var g mat.Dense // invertible, and neither symmetric nor orthogonal
		g.Mul(textbook.SPD(rng, n, 1), textbook.SPD(rng, n, 1))
		move := func(c *mat.SymDense) *mat.SymDense { return result(func(d *mat.SymDense) { Congruence(d, &g, c) }) }
		var set, moved []*mat.SymDense
		for i := range 11 {
			set = append(set, textbook.SPD(rng, n, 1.5))
			moved = append(moved, move(set[i]))
		}
		near(t, "distance", vector(Distance(moved[0], moved[1])), vector(Distance(set[0], set[1])), 1e-10)
		near(t, "geodesic", result(func(d *mat.SymDense) { Geodesic(d, moved[0], moved[1], 0.3) }),
			move(result(func(d *mat.SymDense) { Geodesic(d, set[0], set[1], 0.3) })), 1e-10)
		near(t, "mean", result(func(d *mat.SymDense) { Mean(d, moved) }), move(result(func(d *mat.SymDense) { Mean(d, set) })), 1e-9)
	})
}

// Full steps overshoot on a scattered set, and never settle.
func TestMeanOfScatteredSet(t *testing.T) {
	for _, scale := range []float64{2, 3, 4, 6} {
		rng := rand.New(rand.NewPCG(2, 2))
		var set []*mat.SymDense
		for range 9 {
			set = append(set, textbook.SPD(rng, 5, scale))
		}
		mean, sum := result(func(d *mat.SymDense) { Mean(d, set) }), mat.NewSymDense(5, nil)
		for _, c := range set {
			sum.AddSym(sum, result(func(d *mat.SymDense) { Recentre(d, c, mean); Log(d, d) }))
		}
		if size := mat.Norm(sum, 2); !(size < 1e-7) {
			t.Errorf("scale %g: the logarithms sum to %.3g, not zero", scale, size)
		}
	}
}

func TestMeanSaysWhenItHasNotConverged(t *testing.T) {
	for scale, converges := range map[float64]bool{1: true, 6: true, 20: false, math.NaN(): false} {
		rng := rand.New(rand.NewPCG(2, 2))
		set := []*mat.SymDense{Identity(5)}
		for range 8 {
			set = append(set, result(func(d *mat.SymDense) { Exp(d, textbook.Symmetric(rng, 5, scale)) }))
		}
		var failure *ConvergenceError
		if err := FrechetMean(new(mat.SymDense), set); errors.As(err, &failure) == converges {
			t.Errorf("scale %g: got the error %v", scale, err)
		}
	}
}

func TestCondition(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for _, c := range []struct {
		name     string
		matrix   *mat.SymDense
		want     error
		singular bool
	}{
		{"sound", textbook.WithValues(rng, []float64{1e-7, 1, 2}), nil, false},
		{"in square volts", textbook.WithValues(rng, []float64{1e-13, 1e-12, 1e-10}), nil, false},
		{"rank one", textbook.WithValues(rng, []float64{0, 0, 5}), nil, true},
		{"negative by rounding", textbook.WithValues(rng, []float64{-1e-8, 1, 2}), nil, true},
		{"flat channel", mat.NewSymDense(3, []float64{1, 0, 0, 0, 0, 0, 0, 0, 2}), nil, true},
		{"indefinite", textbook.WithValues(rng, []float64{-0.1, 1, 2}), errIndefinite, false},
		{"negative", textbook.WithValues(rng, []float64{-3, -2, -1}), errIndefinite, false},
		{"zero", mat.NewSymDense(3, nil), errZero, false},
		{"huge", textbook.WithValues(rng, []float64{1e200, 1e200, 2e200}), errScale, false},
		{"tiny", textbook.WithValues(rng, []float64{1e-200, 1e-200, 2e-200}), errScale, false},
		{"NaN", mat.NewSymDense(3, []float64{1, math.NaN(), 0, 0, 1, 0, 0, 0, 1}), errNotFinite, false},
		{"infinite", mat.NewSymDense(3, []float64{1, 0, 0, 0, 1, 0, 0, 0, math.Inf(1)}), errNotFinite, false},
	} {
		before, refused := fmt.Sprint(c.matrix), Check(c.matrix, 3) != nil
		if refused != (c.singular || c.want != nil) {
			t.Errorf("%s: Check refuses it: %t", c.name, refused)
		}
		if err := Condition(c.matrix); err != c.want { //nolint:errorlint // nothing wraps these
			t.Errorf("%s: got %v, want %v", c.name, err, c.want)
		}
		if changed := fmt.Sprint(c.matrix) != before; changed != c.singular {
			t.Errorf("%s: changed: %t", c.name, changed)
		}
		if err := Check(c.matrix, 3); c.want == nil && err != nil {
			t.Errorf("%s: after Condition, %v", c.name, err)
		}
	}
}

func TestNaNGivesNaN(t *testing.T) {
	bad := Identity(4)
	bad.SetSym(1, 2, math.NaN())
	mean := result(func(d *mat.SymDense) { Mean(d, []*mat.SymDense{Identity(4), bad}) })
	if d := Distance(Identity(4), bad); !math.IsNaN(d) || !math.IsNaN(mat.Sum(mean)) {
		t.Errorf("distance %g, mean %v", d, mean)
	}
}

func TestFactorizeAll(t *testing.T) {
	rng := rand.New(rand.NewPCG(6, 6))
	var set []*mat.SymDense
	for _, scale := range []float64{1, 1e300, 1e-300, 0, 1, 2, 3, 4, 5, 6, 7} {
		set = append(set, textbook.Symmetric(rng, 9, scale).SliceSym(1, 7).(*mat.SymDense)) // a view: its stride is not its size
	}
	spectra := make([]Spectrum, len(set))
	FactorizeAll(spectra, set)
	for i, s := range spectra {
		var u mat.Dense
		s.VectorsTo(&u)
		diagonal := mat.NewSymDense(6, nil)
		for j, v := range s.Values() {
			diagonal.SetSym(j, j, v)
		}
		near(t, "U Λ Uᵀ", result(s.MatrixTo), set[i], 1e-12)
		near(t, "Uᵀ A U", result(func(d *mat.SymDense) { Congruence(d, u.T(), set[i]) }), diagonal, 1e-12)
		if !slices.IsSorted(s.Values()) {
			t.Errorf("the values %v are not in order", s.Values())
		}
	}
}

func TestShrinkingABatchKeepsTheNewest(t *testing.T) {
	var unit Spectrum
	unit.Factorize(Identity(1))
	batch := NewBatch(1, 6)
	for i := range 9 {
		batch.Push(mat.NewSymDense(1, []float64{math.Exp(float64(i))}))
	}
	batch.SetLimit(3)
	logs := make([]float64, batch.Len())
	batch.Scores(logs, []*mat.SymDense{Identity(1)}, &unit, &unit)
	near(t, "logarithms", vector(logs...), vector(6, 7, 8), 1e-14)
}

func TestTowardsASingularMatrixStaysPositive(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 7))
	for range 20 {
		var s Spectrum
		s.Factorize(textbook.SPD(rng, 5, 4))
		s.Towards(textbook.WithValues(rng, []float64{0, 0, 0, 1, 2}), 1)
		if !(s.Values()[0] > 0) {
			t.Fatalf("the eigenvalues are %v", s.Values())
		}
	}
}
