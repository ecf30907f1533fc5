package replay

import (
	"slices"
	"strings"
	"testing"

	"github.com/ospdim/ospdim/replay/internal/marker"
	"github.com/ospdim/ospdim/replay/internal/raw"
)

func TestAMarkerNamedAsTheModelsClassIsItsCue(t *testing.T) {
	spec := handSpec()
	spec.Classes = []string{"left_hand", "rest"}
	if got := must(noise(128, 30, strip...).labelled("left", "Rest").cut(Options{}, spec))(t).Labels(); !slices.Equal(got, []int{0, 1, 0}) {
		t.Errorf("the labels are %v", got)
	}
}

func TestMarkersThatNeverRepeatAreNamedAndCanBeMapped(t *testing.T) {
	f := noise(128, 30, strip...).labelled("trial 1 left", "trial 2 right", "trial 3 left")
	s := f.sitting(t)
	if wantWarning(t, s, `"trial 1 left"`); strings.Contains(s.Unlabelled(), "no cues") {
		t.Errorf("it says %q", s.Unlabelled())
	}
	if got := must(f.cut(Options{Events: "trial*left=left,*right*=right"}, handSpec()))(t).Labels(); !slices.Equal(got, []int{0, 1, 0}) {
		t.Errorf("the labels are %v", got)
	}
}

func TestUsualSpellingsAreRecognised(t *testing.T) {
	for _, pair := range [][2]string{
		{"769", "770"}, {"769.0", "770.0"}, {"0x0301", "0x0302"}, {"left", "right"}, {"Left Hand", "Right Hand"}, {"LEFT_HAND", "right-hand"},
		{"Stimulus/left", "Stimulus/right"}, {"Stimulus/S769", "Stimulus/S770"}, {"OVTK_GDF_Left", "OVTK_GDF_Right"},
		{"imagery_left_fist", "MI/Right"}, {"leftHand", "rightHand"}, {"L", "R"}, {"LH", "RH"},
		{"LeftHandImagery", "RightHandImagery"}, {"ｌｅｆｔ", "ｒｉｇｈｔ"},
	} {
		// Right comes first, so that a class taken from order would be wrong.
		if got := noise(160, 30, strip...).labelled(pair[1], pair[0]).sitting(t).Labels(); !slices.Equal(got, []int{1, 0, 1}) {
			t.Errorf("%q gives the labels %v", pair, got)
		}
	}
	for _, label := range []string{"Response/left", "left foot", "left_end", "R", "1", "T1", "eyes right", "cue", ""} {
		if class := marker.Recognise(label); class != "" {
			t.Errorf("%q is taken for %s", label, class)
		}
	}
}

func TestPhysioNetRunNumbers(t *testing.T) {
	for name, want := range map[string][]string{
		"S001R04.edf": hands, "s109r12.edf.gz": hands, "S001R03.edf": hands, "S001R06.edf": {"feet", "both_hands"}, "S001R01.edf": nil, "mine.edf": nil,
	} {
		in := must(noise(160, 30, strip...).labelled("T1", "T0", "T2").open(name, Options{}))(t)
		if !slices.Equal(in.Classes(), want) || (in.Warnings() != nil) != (name == "S001R03.edf") {
			t.Errorf("%s has the classes %q and the warnings %q", name, in.Classes(), in.Warnings())
		}
	}
}

func TestUnknownCuesGiveAFlagToPaste(t *testing.T) {
	f := noise(160, 170, strip...).labelled("Stimulus/S  2", "Stimulus/S  1")
	for _, cue := range slices.Clone(f.Events) {
		f.Events = append(f.Events, raw.Event{Onset: cue.Onset - 2, Label: "Stimulus/S 10"}, raw.Event{Onset: cue.Onset + 4, Label: "Stimulus/S 11"},
			raw.Event{Onset: cue.Onset + 3, Label: "Stimulus/S 12"})
	}
	_, err := f.cut(Options{}, handSpec())
	const flag = "Stimulus/S  1=left_hand,Stimulus/S  2=right_hand"
	wantError(t, err, `"Stimulus/S  1" ×10`, `--events "`+flag+`"`)
	for _, events := range []string{flag, "S  1=left_hand,S  2=right_hand", "s1=left, S2=Right Hand,", "1=left_hand,2=right_hand"} {
		if got := must(f.cut(Options{Events: events}, handSpec()))(t).Labels(); len(got) != 21 || got[0] != 1 || got[1] != 0 {
			t.Errorf("--events %q gives the labels %v", events, got)
		}
	}
	if s := must(f.cut(Options{Events: "none"}, handSpec()))(t); len(s.Cues()) != 56 || slices.Max(s.Labels()) != -1 {
		t.Errorf("--events none gives the labels %v", s.Labels())
	}
	for events, want := range map[string]string{"1": "no class", "1=": "event=class", "1=lfet": `"lfet"`, "7=left_hand": "no cue matches", "1=left,1=right": "two classes"} {
		_, err := f.cut(Options{Events: events}, handSpec())
		wantError(t, err, want)
	}
	wantWarning(t, must(f.cut(Options{Events: "1=left,7=right"}, handSpec()))(t), `"7", which does not occur`)
}

func TestOnlyCuesOfTheModelsClassesArePlayed(t *testing.T) {
	s := noise(160, 70, strip...).labelled("768", "771", "770", "769").sitting(t)
	if !slices.Equal(s.Labels(), []int{1, 0, 1, 0}) {
		t.Errorf("the labels are %v", s.Labels())
	}
	wantWarning(t, s, `"771" ×2`)
	_, err := noise(160, 70, strip...).labelled("771", "772").cut(Options{}, handSpec())
	wantError(t, err, "feet, tongue", "--model")
}

func TestWithheldClassesAskForLabels(t *testing.T) {
	s := noise(160, 30, strip...).labelled("783").sitting(t)
	if !slices.Equal(s.Labels(), []int{-1, -1, -1}) || s.Cues()[0].Onset != 6 || !strings.Contains(s.Unlabelled(), "--labels") {
		t.Errorf("the cues are %v, because %q", s.Cues(), s.Unlabelled())
	}
}

func TestTwoMarkersForOneTrial(t *testing.T) {
	with := func(second string, delay float64) *fake {
		f := noise(160, 20, strip...)
		f.Events = []raw.Event{{Onset: 4, Label: "cue_left"}, {Onset: 4 + delay, Label: second}, {Onset: 14, Label: "right"}}
		return f
	}
	if got := with("769", 0.004).sitting(t).Labels(); !slices.Equal(got, []int{0, 1}) {
		t.Errorf("a doubled marker gives the labels %v", got)
	}
	for _, delay := range []float64{2, 5} {
		_, err := with("imagery_left", delay).cut(Options{}, handSpec())
		wantError(t, err, `"cue_left" and "imagery_left"`, "--events")
	}
}

func TestAnAccentMatchesHoweverItIsEncoded(t *testing.T) {
	s := must(noise(160, 30, strip...).labelled("\u00e9", "e\u0301").cut(Options{Events: "é=right_hand"}, handSpec()))(t)
	if !slices.Equal(s.Labels(), []int{1, 1, 1}) {
		t.Errorf("the labels are %v", s.Labels())
	}
}

func TestCuesInATriggerChannel(t *testing.T) {
	beside := func(labels ...string) *fake {
		f := noise(160, 30, strip...).labelled(labels...)
		codes := f.addChannel("STI 014", 160, 30)
		clear(codes)
		codes[800], codes[2400], f.Channels[3].Kind = 770, 769, raw.Trigger
		return f
	}
	s := beside("Recording starts", "BAD_blink", "BAD_blink").sitting(t)
	if !slices.Equal(s.Labels(), []int{1, 0}) || s.Cues()[1].Onset != 15 {
		t.Errorf("beside notes, the cues are %v", s.Cues())
	}
	if got := beside("left", "right").sitting(t).Labels(); !slices.Equal(got, []int{0, 1, 0}) {
		t.Errorf("beside cues, the labels are %v", got)
	}
	_, err := beside("flash").cut(Options{}, handSpec())
	wantError(t, err, `--markers "STI 014"`)
}
