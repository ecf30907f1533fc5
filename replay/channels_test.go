package replay

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/replay/internal/raw"
)

func TestChannelsAreMatchedByName(t *testing.T) {
	want := must(noise(250, 20, strip...).sitting(t).Trial(0))(t).Signal
	for _, c := range []struct {
		stored []string // the signals of C4, of nothing, of C3 and of Cz
		flag   string
	}{
		{[]string{"EEG C4-Ref", "EOG", "c3..", "CZ"}, ""},
		{[]string{"", "", "", ""}, "C4,-,C3,Cz"},
		{[]string{"a", "ECG", "b", "c"}, "c4, c3, cz"},
		{[]string{"A1", "C3", "Ch 3", "Cz"}, "a1=C4,C3=-,Ch 3=C3"},
		{[]string{"C3", "Fz", "C4", "Cz"}, "C3=C4,C4=C3"},
		{[]string{"C4", "C3", "C3", "Cz"}, "2=-"},
	} {
		f := noise(250, 20, c.stored...)
		f.rows = [][]float64{f.rows[2], f.rows[3], f.rows[0], f.rows[1]}
		if got := must(must(f.cut(Options{Channels: c.flag}, handSpec()))(t).Trial(0))(t); !mat.Equal(got.Signal, want) {
			t.Errorf("%q with --channels %q gives other rows", c.stored, c.flag)
		}
	}
}

func TestChannelErrorsNameTheWayOut(t *testing.T) {
	for _, c := range []struct {
		stored     []string
		flag, want string
	}{
		{[]string{"C3", "Fz"}, "", "needs Cz, C4"},
		{[]string{"C3", "Cz", "EEG C3", "C4"}, "", "--channels 3=-"},
		{[]string{"", "", "", ""}, "", "no names"},
		{[]string{"", "", "", ""}, "C3,Cz", "2 names for 4"},
		{[]string{"B32", "C3", "C4", "C32", "Cz"}, "", "needs C3, C4"}, // BioSemi's pins
		{strip, "X=C3", `no channel is named "X"`},
	} {
		_, err := noise(250, 20, c.stored...).cut(Options{Channels: c.flag}, handSpec())
		wantError(t, err, "fake.edf", c.want, "--channels")
	}
}

func TestFlatAndTriggerChannelsAreLeftOut(t *testing.T) {
	f := noise(250, 20, "C3", "Cz", "C4", "Pz", "TRG", "STI 014", "EOG-left", "X", "Oz")
	clear(f.rows[3])
	f.Channels[7].Kind = raw.Trigger
	in := must(f.open("fake.edf", Options{}))(t)
	if got := in.Channels(); !slices.Equal(got, []string{"C3", "Cz", "C4", "Oz"}) {
		t.Errorf("the EEG channels are %q", got)
	}
	spec := handSpec()
	wantWarning(t, must(in.Cut(spec))(t), "and left out: Pz")
	spec.Channels = []string{"Cz", "Pz"}
	wantWarning(t, must(in.Cut(spec))(t), "needed by the model: Pz")
}
