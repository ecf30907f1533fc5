package replay

import (
	"math"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/internal/npz"
	"github.com/ospdim/ospdim/replay/internal/raw"
)

func restSeconds(t Trial) float64 {
	if t.Rest == nil {
		return 0
	}
	return float64(t.Rest.RawMatrix().Cols) / 256
}

func span(onset, duration float64, label string) raw.Event {
	return raw.Event{Onset: onset, Duration: duration, Label: label}
}

func TestTheRestKeepsClearOfThePreviousTask(t *testing.T) {
	steady := []raw.Event{span(3, 0, "1"), span(8.5, 0, "2")}
	for name, c := range map[string]struct {
		before []raw.Event // the cue at 20 s
		want   float64
	}{
		"long ago":                  {[]raw.Event{span(12, 0, "1")}, 2},
		"shortened":                 {[]raw.Event{span(14.25, 0, "1")}, 1.5},
		"too short":                 {[]raw.Event{span(15.5, 0, "1")}, 0},
		"a long task":               {[]raw.Event{span(12, 6.5, "1")}, 1.25},
		"a short task":              {[]raw.Event{span(15, 3.5, "1")}, 1.25},
		"only the cue is short":     {[]raw.Event{span(15, 1.25, "1")}, 0},
		"a class the model lacks":   {[]raw.Event{span(15, 0, "3")}, 0},
		"a class left out":          {[]raw.Event{span(15, 0, "tongue")}, 0},
		"a code in a trial's place": {append(steady, span(14.25, 0, "4")), 1.5},
		"a fixation cross":          {append(steady, span(17, 0, "4")), 2},
		"a pause by name":           {append(steady, span(14.25, 0, "relax")), 2},
		"the same cue twice":        {[]raw.Event{span(19.95, 0, "left")}, 2},
	} {
		f := noise(128, 24, strip...)
		f.Events = append(slices.Clone(c.before), span(20, 0, "1"))
		o := Options{Events: "1=left,2=right,3=feet"}
		s := must(f.cut(o, handSpec()))(t)
		got := must(s.Trial(len(s.Cues()) - 1))(t)
		if restSeconds(got) != c.want {
			t.Errorf("%s: %g s of rest, want %g", name, restSeconds(got), c.want)
		}
		live, _ := stream(t, f, must(NewCutter(handSpec(), strip, 128, "uV", o))(t), 0)
		if !reflect.DeepEqual(live[len(live)-1], got) {
			t.Errorf("%s: live has %g s of rest", name, restSeconds(live[len(live)-1]))
		}
	}
}

func TestTheRestOfEpochsKeepsClearWhereTheirOnsetsAreKnown(t *testing.T) {
	x := noise(128, 6*9, "X").rows[0]
	for key, times := range map[string]npz.Array{
		"onset":  {Shape: []int{3}, Data: []float64{10, 15.75, 20}},
		"events": {Shape: []int{3, 3}, Data: []int64{1280, 0, 1, 2016, 0, 1, 2560, 0, 1}},
	} {
		s := must(cutArrays(t, map[string]npz.Array{
			"X": {Shape: []int{3, 3, 768}, Data: x}, "sfreq": {Data: []float64{128}}, "tmin": {Data: []float64{-2}},
			"y": {Shape: []int{3}, Data: []string{"left", "right", "left"}}, key: times,
		}, Options{}, handSpec()))(t)
		for i, want := range []float64{2, 1.5, 0} {
			if got := restSeconds(must(s.Trial(i))(t)); got != want {
				t.Errorf("by %s, epoch %d has %g s of rest, want %g", key, i, got, want)
			}
		}
	}
}

func TestStoredRests(t *testing.T) {
	rests := noise(256, 2*6, "X").rows[0]
	for row := range 3 {
		fill(rests[row*512:][:128], math.NaN())
	}
	fill(rests[3*512:], math.NaN())
	arrays := map[string]npz.Array{
		"X": {Shape: []int{2, 3, 768}, Data: noise(256, 3*6, "X").rows[0]}, "rest": {Shape: []int{2, 3, 512}, Data: rests},
		"sfreq": {Data: []float64{256}}, "tmin": {Data: []float64{0.5}}, "preprocessed": {Data: []int64{1}},
		"ch_names": {Shape: []int{3}, Data: []string{"C4", "Cz", "C3"}},
	}
	s := must(cutArrays(t, arrays, Options{}, handSpec()))(t)
	if got := must(s.Trial(0))(t).Rest; !slices.Equal(mat.Row(nil, 2, got), rests[128:512]) || must(s.Trial(1))(t).Rest != nil {
		t.Error("the rests differ from those stored")
	}
	arrays["rest"] = npz.Array{Shape: []int{3, 2, 512}, Data: rests}
	_, err := must(cutArrays(t, arrays, Options{}, handSpec()))(t).Trial(0)
	wantError(t, err, "rest has the shape")
	arrays["version"] = npz.Array{Data: []int64{TrialsVersion + 1}}
	_, err = cutArrays(t, arrays, Options{}, handSpec())
	wantError(t, err, "upgrade")
}
