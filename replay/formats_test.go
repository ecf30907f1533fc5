package replay

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/internal/testenv"
	"github.com/ospdim/ospdim/replay/internal/raw"
)

func TestOneRecordingGivesTheSameTrialsInEveryFormat(t *testing.T) {
	sitting := func(name string, o Options) *Sitting {
		in := must(Open(Group{Files: []string{testenv.Shared(t, "reports/"+name)}}, o))(t)
		t.Cleanup(func() { in.Close() })
		return must(in.Cut(handSpec()))(t)
	}
	clean := sitting("clean.edf", Options{})
	for _, c := range []struct {
		name      string
		options   Options
		tolerance float64 // relative; an epoch is resampled on a grid of its own
	}{
		{"rec_raw.fif", Options{}, 1e-5},
		{"bbci.mat", Options{}, 1e-5},
		{"lee2019.mat", Options{}, 1e-5},
		{"cropped.npz", Options{}, 1e-5},
		{"bci2000.dat", Options{Events: "1=left_hand,2=right_hand"}, 1e-5},
		{"Xy.mat", Options{}, 0.2},
		{"x_train.mat", Options{Rate: 160, Channels: "C3,Cz,C4"}, 0.2},
	} {
		s := sitting(c.name, c.options)
		if !slices.Equal(s.Labels(), clean.Labels()) {
			t.Fatalf("%s has the labels %v, not %v", c.name, s.Labels(), clean.Labels())
		}
		for i := range s.Cues() {
			var d mat.Dense
			want := must(clean.Trial(i))(t).Signal
			d.Sub(must(s.Trial(i))(t).Signal, want)
			if off := mat.Norm(&d, 2) / mat.Norm(want, 2); off > c.tolerance {
				t.Errorf("%s: trial %d differs by %g of its size", c.name, i, off)
			}
		}
	}
}

func TestACueWhoseStartWasCroppedIsSkipped(t *testing.T) {
	f := noise(128, 36, strip...)
	all := f.sitting(t).Labels()
	f.Events[slices.IndexFunc(f.Events, func(e raw.Event) bool { return e.Label == "left_hand" })].Clipped = true
	s := f.sitting(t)
	wantWarning(t, s, "cropped")
	if !slices.Equal(s.Labels(), all[1:]) {
		t.Errorf("the labels are %v, of %v", s.Labels(), all)
	}
}
