package adapt

import (
	"flag"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/geometry"
	"github.com/ospdim/ospdim/internal/npz"
	"github.com/ospdim/ospdim/internal/testenv"
	"github.com/ospdim/ospdim/internal/textbook"
	"github.com/ospdim/ospdim/model"
)

var everySitting = flag.Bool("every-sitting", false, "compare with plain gonum on all of bnci2014001-cov, not one sitting")

// A process chooses its kernel once, so the slower ones are tested in processes of their own.
func TestSlowerKernels(t *testing.T) {
	kernel, err := geometry.Kernel()
	if err != nil {
		t.Fatal(err)
	}
	kernels := []string{"avx512", "avx2", "portable"}
	if kernel == "portable" {
		t.Skip("there is none")
	}
	cmd := exec.Command(os.Args[0], "-test.run=Slower|Reference|Conformance|NoLearning|Buffer|Allocat")
	cmd.Env = append(os.Environ(), "OSPDIM_KERNEL="+kernels[slices.Index(kernels, kernel)+1])
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Errorf("%s: %v\n%s", cmd.Env[len(cmd.Env)-1], err, out)
	}
}

func TestNoAllocationOnceTheBufferIsFull(t *testing.T) {
	if info, ok := debug.ReadBuildInfo(); ok && slices.Contains(info.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		t.Skip("under the race detector sync.Pool drops its items on purpose")
	}
	f := simulated(9, 3, 50)
	for _, method := range []string{"ospdim", "rct", "none", "spdim"} {
		for _, lr := range []float64{0, 0.005, 0.5} { // Φ stays at I, moves freely, and meets its floor
			step := warm(t, f, method, with(func(s *Settings) { s.LR = lr }))
			if count := testing.AllocsPerRun(20, step); count > 0 {
				t.Errorf("%s at lr %g: %g allocations a trial", method, lr, count)
			}
		}
	}
}

// againstGonum returns the largest difference from the plain gonum path in any
// probability, and fails if a prediction differs.
func againstGonum(t *testing.T, f fixture, s Settings) (worst float64) {
	t.Helper()
	fast, plain := f.adapter(t, "ospdim", s), textbook.New(f.model.HeadWeight, f.model.HeadBias, s.LR, s.Buffer, s.Steps)
	for i, c := range f.features {
		got, want := play(t, fast, f.features[i:i+1]).probabilities, plain.Step(c)
		if floats.MaxIdx(got) != floats.MaxIdx(want) {
			t.Errorf("trial %d: got %v, want %v", i, got, want)
		}
		worst = max(worst, floats.Distance(got, want, math.Inf(1)))
	}
	return worst
}

func TestEverySizeAgainstGonum(t *testing.T) {
	for n := 2; n <= 64; n++ {
		if off := againstGonum(t, simulated(n, 2+n%3, 4), with(func(s *Settings) { s.Steps = 1 })); !(off < 1e-7) {
			t.Errorf("D = %d: off by %.2g", n, off)
		}
	}
}

func TestRealCovariancesAgainstGonum(t *testing.T) {
	files, err := filepath.Glob(filepath.Join(testenv.Shared(t, "data/bnci2014001-cov"), "*", "*.npz"))
	if err != nil || len(files) < 3 {
		t.Fatalf("found %d sittings (%v)", len(files), err)
	}
	for i, file := range files {
		f := fixture{nearestMean(t, files[(i+2)%len(files)]), matrices(arrays(t, file)("covs"), 22)}
		off := againstGonum(t, f, Defaults())
		t.Logf("%s: %d trials, probabilities within %.1e", filepath.Base(file), len(f.features), off)
		if !(off < 1e-5) {
			t.Errorf("%s: off by %.2g", file, off)
		}
		if !*everySitting {
			break
		}
	}
}

// nearestMean returns the model that picks the nearer class mean of a sitting, in its tangent space.
func nearestMean(t *testing.T, file string) *model.Model {
	archive, err := npz.Open(file)
	if err != nil {
		t.Fatal(err)
	}
	defer archive.Close()
	labels, err := archive.Strings("y")
	if err != nil {
		t.Fatal(err)
	}
	set, weight := matrices(arrays(t, file)("covs"), 22), mat.NewDense(2, 22*23/2, nil)
	var centre, tangent mat.SymDense
	geometry.Mean(&centre, set)
	for i, c := range set {
		geometry.Recentre(&tangent, c, &centre)
		geometry.Log(&tangent, &tangent)
		class := slices.Index([]string{"left_hand", "right_hand"}, labels[i])
		floats.AddScaled(weight.RawRowView(class), 2/float64(len(set)), geometry.Upper(nil, &tangent))
	}
	return &model.Model{HeadWeight: weight, HeadBias: []float64{0, 0.1}}
}
