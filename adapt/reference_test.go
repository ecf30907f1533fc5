package adapt

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/geometry"
	"github.com/ospdim/ospdim/internal/npz"
	"github.com/ospdim/ospdim/internal/testenv"
	"github.com/ospdim/ospdim/model"
)

// arrays opens a .npz file and returns a reader of its arrays.
func arrays(t *testing.T, path string) func(key string) []float64 {
	archive, err := npz.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { archive.Close() })
	return func(key string) []float64 {
		data, _, err := archive.Floats(key)
		if err != nil {
			t.Fatal(err)
		}
		return data
	}
}

func matrices(data []float64, n int) (set []*mat.SymDense) {
	for c := range slices.Chunk(data, n*n) {
		set = append(set, mat.NewSymDense(n, c))
	}
	return set
}

// near fails unless got is want to within tolerance of want's largest entry.
func near(t *testing.T, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if len(got) != len(want) || floats.HasNaN(got) {
		t.Fatalf("%s: %d values, want %d (NaN: %t)", what, len(got), len(want), floats.HasNaN(got))
	}
	if off := floats.Distance(got, want, math.Inf(1)); off > tolerance*floats.Norm(want, math.Inf(1)) {
		t.Errorf("%s is off by %.3g", what, off)
	}
}

func entries(m mat.Matrix) []float64 { return mat.DenseCopyOf(m).RawMatrix().Data }

// The vectors come from PyTorch's autograd; see reference.py.
func TestReferenceVectors(t *testing.T) {
	for _, file := range []string{"adapt_small.npz", "adapt_paper.npz"} {
		t.Run(file, func(t *testing.T) { matchVectors(t, arrays(t, testenv.Vectors(t, file))) })
	}
}

func matchVectors(t *testing.T, array func(string) []float64) {
	classes := len(array("b"))
	m := &model.Model{HeadWeight: mat.NewDense(classes, len(array("W"))/classes, array("W")), HeadBias: array("b")}
	features := matrices(array("C"), m.Dim())
	s := Defaults()
	s.LR, s.Temperature, s.CentreRate = array("lr")[0], array("temperature")[0], array("rate")[0]
	s.Buffer, s.Steps = int(array("buffer")[0]), int(array("steps")[0])
	f := fixture{m, features}

	for method, key := range map[string]string{"rct": "rct_p", "rct-offline": "rct_offline_p", "oracle": "rct_offline_p", "spdim": "spdim_p"} {
		near(t, method, play(t, f.adapter(t, method, s), features).probabilities, array(key), 1e-6)
	}
	o := f.adapter(t, "ospdim", s).(*ospdim)
	got := play(t, o, features)
	near(t, "ospdim", got.probabilities, array("ospdim_p"), 1e-6)
	near(t, "loss", got.losses, array("ospdim_loss")[2*s.Steps:], 1e-8) // the first trial takes no step
	near(t, "bias eigenvalues", got.eigenvalues, array("ospdim_bias_eigenvalues"), 1e-8)
	centre, phi := o.Mapping()
	near(t, "last bias", entries(phi), array("last_bias"), 1e-8)
	near(t, "last centre", entries(centre), array("last_centre"), 1e-8)

	geometry.Mean(centre, features)
	near(t, "mean", entries(centre), array("mean"), 1e-8)
	offline := f.adapter(t, "spdim", s).(*spdim)
	offline.bias.spectrum.Factorize(mat.NewSymDense(m.Dim(), array("last_bias")))
	offline.bias.differentiate(&offline.head, geometry.BatchOf(features), offline.centre, s.Temperature)
	near(t, "gradient", entries(&offline.bias.gradient), array("gradient"), 1e-8)
}
