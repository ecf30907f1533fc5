package replay

import (
	"errors"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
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
		{[]string{"a", "Validation Indicator", "b", "c"}, "C4,C3,Cz,-,-"},
		{[]string{"RAW_C4", "CQ.C3", "RAW_C3", "EEG.Cz"}, ""},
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

func TestABadChannelIsUsedOnlyOnRequest(t *testing.T) {
	f := noise(250, 20, "C3", "Cz", "C4", "Pz")
	f.Channels[3].Bad = "channels.tsv"
	all := must(f.cut(Options{}, Spec{Preprocessing: DefaultPreprocessing()}))(t)
	if wantWarning(t, all, "bad, and left out: Pz (by channels.tsv)"); !slices.Equal(all.Channels(), strip) {
		t.Errorf("the channels are %q", all.Channels())
	}
	spec := handSpec()
	spec.Channels = []string{"Cz", "Pz"}
	_, err := f.cut(Options{}, spec)
	if wantError(t, err, "channels.tsv marks Pz as bad", "--channels Pz=Pz"); !errors.Is(err, ErrBadChannel) {
		t.Error("the error is not ErrBadChannel")
	}
	must(f.cut(Options{Channels: "pz=Pz"}, spec))(t)
}

func TestASidecarsUnitCountsWhereItMakesEEG(t *testing.T) {
	want := must(noise(250, 20, strip...).sitting(t).Trial(0))(t).Signal
	for _, c := range []struct {
		read            float64 // for 1 µV
		stated, sidecar string
	}{{1e3, "", "nV"}, {1e-3, "uV", "mV"}, {1, "uV", "V"}, {1, "", "V"}} {
		f := noise(250, 20, strip...)
		floats.Scale(c.read, f.rows[1])
		f.Channels[1].Unit, f.Channels[1].SidecarUnit = c.stated, c.sidecar
		if !mat.EqualApprox(must(f.sitting(t).Trial(0))(t).Signal, want, 1e-8) {
			t.Errorf("%+v: the trial is scaled", c)
		}
	}
}

func TestAnUnusableChannelIsWarnedOfOnceAndIsNotOK(t *testing.T) {
	f := noise(250, 20, "C3", "Cz", "C4", "Pz", "Oz")
	fill(f.rows[3], 187_500)
	f.Channels[4].Bad = "channels.tsv"
	s := f.sitting(t)
	wantWarning(t, s, "railed throughout, and left out: Pz")
	check := must(s.Check())(t)
	for _, channels := range [][]ChannelCheck{check.Channels, must(s.CheckAt(0, 8))(t)} {
		if channels[3].Verdict != VerdictRailed || channels[4].Verdict != VerdictBad || check.Warnings != nil {
			t.Errorf("Pz is %s and Oz is %s, and the check warns %q", channels[3].Verdict, channels[4].Verdict, check.Warnings)
		}
	}
}
