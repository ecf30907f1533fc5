package replay

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/replay/internal/raw"
)

func TestCanonicalNames(t *testing.T) {
	for want, spellings := range map[string][]string{
		"C3": {"C3", "c3", "C3..", " C3 ", "EEG C3", "EEG-C3", "EEG:C3", "EEG.C3", "eeg_c3", "EEG C3-Ref", "EEG C3-REF", "C3-LE",
			"C3-A2", "C3:M2", "C3-A1A2", "C3-AVG", "C3 (uV)", "EEG C3-Ref [µV]", "C3_uV"},
		"FCz": {"Fcz.", "FCZ"}, "Fp1": {"FP1"}, "POz": {"Poz."}, "CP4": {"Cp4."}, "AFp3h": {"AFP3H"}, "FCC5h": {"fcc5h"},
		"T7": {"T3", "EEG T3-Ref"}, "T8": {"t4"}, "P7": {"T5"}, "P8": {"T6"},
		"C3-P3": {"C3-P3"}, "EEG Fpz-Cz": {"EEG Fpz-Cz"}, "Channel 1": {"Channel 1 "}, "C32": {"C32"},
	} {
		for _, spelling := range spellings {
			if got := canonical(spelling); got != want {
				t.Errorf("%q became %q, want %q", spelling, got, want)
			}
		}
	}
}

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
