package replay

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/internal/npz"
)

func number(v float64) npz.Array { return npz.Array{Data: []float64{v}} }

// epochs returns the first two trials of f from tmin to tmax, in volts.
func epochs(f *fake, tmin, tmax float64) map[string]npz.Array {
	rate := f.Channels[0].Rate
	n := int((tmax - tmin) * rate)
	var x []float64
	for _, cue := range f.Events[:2] {
		for _, row := range f.rows {
			for _, v := range row[int((cue.Onset+tmin)*rate):][:n] {
				x = append(x, v/1e6)
			}
		}
	}
	return map[string]npz.Array{"X": {Shape: []int{2, 3, n}, Data: x}, "sfreq": number(rate), "tmin": number(tmin),
		"ch_names": {Shape: []int{3}, Data: strip}, "y": {Shape: []int{2}, Data: hands}}
}

func TestEpochsAreCutLikeTheirRecording(t *testing.T) {
	f := noise(160, 20, strip...)
	s := must(cutArrays(t, epochs(f, -3, 4), Options{}, handSpec()))(t)
	got, want := must(s.Trial(1))(t), must(f.sitting(t).Trial(1))(t)
	if got.Label != 1 || !mat.EqualApprox(got.Signal, want.Signal, 1e-8) || !mat.EqualApprox(got.Rest, want.Rest, 0.01) {
		t.Error("the epoch's trial differs from the recording's")
	}
	wantWarning(t, s, "volts")
}

func TestTheRestIsOneToTwoSecondsBeforeTheCue(t *testing.T) {
	for _, rate := range []float64{160, 250, 256, 1000} {
		for tmin, want := range map[float64]int{-3: 512, -2: 512, -1.5: 384, -1: 256, -0.9: 0} {
			s := must(cutArrays(t, epochs(noise(rate, 20, strip...), tmin, 4), Options{}, handSpec()))(t)
			got := 0
			if rest := must(s.Trial(1))(t).Rest; rest != nil {
				_, got = rest.Dims()
			}
			if got != want {
				t.Errorf("at %g Hz from %g s, the rest has %d samples, want %d", rate, tmin, got, want)
			}
		}
	}
}

func TestRunsShareTheShortestWindow(t *testing.T) {
	var g Group
	for _, tmax := range []float64{4, 2.5} {
		g.Files = append(g.Files, writeArrays(t, epochs(noise(160, 20, strip...), 0, tmax)))
	}
	in := must(Open(g, Options{}))(t)
	defer in.Close()
	s := must(in.Cut(handSpec()))(t)
	for i := range 4 {
		if _, n := must(s.Trial(i))(t).Signal.Dims(); n != 512 {
			t.Errorf("trial %d has %d samples", i, n)
		}
	}
}

func TestShortEpochs(t *testing.T) {
	f := noise(160, 20, strip...)
	s := must(cutArrays(t, epochs(f, 0, 2.5), Options{}, handSpec()))(t)
	if trial := must(s.Trial(0))(t); trial.Signal.RawMatrix().Cols != 512 || trial.Rest != nil || s.Spec().To != 2.5 {
		t.Errorf("the window is %+v", s.Spec().Preprocessing)
	}
	wantWarning(t, s, "0.5 to 2.5 s")
	_, err := cutArrays(t, epochs(f, -1, 1), Options{}, handSpec())
	wantError(t, err, "--window -1,1")

	arrays := epochs(f, 0, 4)
	delete(arrays, "sfreq")
	_, err = cutArrays(t, arrays, Options{}, handSpec())
	wantError(t, err, "--sfreq")
}

func covariances(y []float64, matrices ...[4]float64) map[string]npz.Array {
	var all []float64
	for i := range y {
		all = append(all, matrices[i%len(matrices)][:]...)
	}
	return map[string]npz.Array{"covs": {Shape: []int{len(y), 2, 2}, Data: all}, "y": {Shape: []int{len(y)}, Data: y}}
}

func TestNumbersInY(t *testing.T) {
	for _, c := range []struct {
		y      []float64
		events string
		want   []int // nil for an error
	}{
		{[]float64{1, 0, 1}, "", []int{1, 0, 1}},
		{[]float64{2, 1, 2}, "", []int{1, 0, 1}},
		{[]float64{1, 1}, "", []int{1, 1}},
		{[]float64{770, 769, 771}, "", []int{1, 0}},
		{[]float64{1, math.NaN(), 0}, "", []int{1, -1, 0}},
		{[]float64{0, 1, 2}, "", nil},
		{[]float64{1, 2, 3}, "", nil},
		{[]float64{-1, 1}, "", nil},
		{[]float64{-1, 1, 3}, "-1=right_hand,1=left_hand", []int{1, 0}},
	} {
		s, err := cutArrays(t, covariances(c.y, [4]float64{2, 1, 1, 2}), Options{Events: c.events}, Spec{Classes: hands})
		if c.want == nil {
			wantError(t, err, "--events")
		} else if got := must(s, err)(t).Labels(); !slices.Equal(got, c.want) {
			t.Errorf("y = %v gives the labels %v", c.y, got)
		}
	}
}

func TestNumbersInYCountTheFilesOwnClassesFirst(t *testing.T) {
	for _, y := range [][]float64{{0, 1, 1}, {1, 2, 2}} {
		arrays := covariances(y, [4]float64{2, 1, 1, 2})
		arrays["classes"] = npz.Array{Shape: []int{2}, Data: []string{"right", "left"}}
		if got := must(cutArrays(t, arrays, Options{}, Spec{Classes: hands}))(t).Labels(); !slices.Equal(got, []int{1, 0, 0}) {
			t.Errorf("y = %v gives the labels %v", y, got)
		}
	}
}

func TestDamagedCovariancesAreRejected(t *testing.T) {
	arrays := covariances(make([]float64, 6), [4]float64{2, 1, 1, 2}, [4]float64{1, 1, 1, 1}, // singular: for the model to floor
		[4]float64{2, math.NaN(), 1, 2}, [4]float64{}, [4]float64{2, 1, -1, 2}, [4]float64{-2, 0, 0, 2})
	s := must(cutArrays(t, arrays, Options{}, Spec{Classes: hands}))(t)
	for i := range s.Cues() {
		if trial := must(s.Trial(i))(t); (trial.Rejected == "") != (i < 2) || (trial.Covariance != nil) != (i < 2) {
			t.Errorf("matrix %d: rejected for %q", i, trial.Rejected)
		}
	}
}

func TestCovariancesAreReorderedByName(t *testing.T) {
	arrays := covariances([]float64{0}, [4]float64{2e-12, 1e-12, 1e-12, 5e-12})
	arrays["ch_names"] = npz.Array{Shape: []int{2}, Data: []string{"C4", "C3"}}
	s := must(cutArrays(t, arrays, Options{}, Spec{Channels: []string{"C3", "C4"}, Classes: hands}))(t)
	if got := must(s.Trial(0))(t).Covariance; !mat.EqualApprox(got, mat.NewSymDense(2, []float64{5, 1, 1, 2}), 1e-12) {
		t.Errorf("got %v", mat.Formatted(got))
	}
}

func TestPreprocessedEpochsAreOnlyCut(t *testing.T) {
	f := noise(256, 20, strip...)
	arrays := epochs(f, 0.5, 3.5)
	arrays["preprocessed"], arrays["band"] = number(1), npz.Array{Shape: []int{2}, Data: []float64{8, 30}}
	s := must(cutArrays(t, arrays, Options{}, handSpec()))(t)
	if got := must(s.Trial(0))(t).Signal.At(1, 5); math.Abs(got-f.rows[1][6.5*256+5]) > 1e-12 {
		t.Errorf("a sample became %g", got)
	}
	wantWarning(t, s, "8–30 Hz")
}
