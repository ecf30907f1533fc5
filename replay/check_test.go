package replay

import (
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/ospdim/ospdim/internal/npz"
	"github.com/ospdim/ospdim/internal/testenv"
)

var smallCap = strings.Fields("C3 Cz C4 F3 Fz F4 P3 Pz P4")

// A spoiling returns a sample, given the sound one and its time.
type spoiling func(v, at float64) float64

func hum(hz, rms float64) spoiling {
	return func(v, at float64) float64 { return v + rms*math.Sqrt2*math.Sin(2*math.Pi*hz*at) }
}

func stuck(level float64) spoiling { return func(_, _ float64) float64 { return level } }
func gain(by float64) spoiling     { return func(v, _ float64) float64 { return by * v } }

func (f *fake) spoil(channel string, from, to float64, how spoiling) *fake {
	row, rate := f.rows[f.Channel(channel)], f.Channels[f.Channel(channel)].Rate
	for i := int(from * rate); i < min(int(to*rate), len(row)); i++ {
		row[i] = how(row[i], float64(i)/rate)
	}
	return f
}

// streamed returns all that a Cutter makes of f, pushed in small chunks with its cues and gaps.
func streamed(t *testing.T, f *fake, o Options) (items []Item) {
	var names []string
	for _, ch := range f.Channels {
		names = append(names, ch.Name)
	}
	cutter := must(NewCutter(handSpec(), names, f.Channels[0].Rate, "uV", o))(t)
	rate, events, gaps := f.Channels[0].Rate, f.Events, f.Gaps
	var chunk [][]float64
	for i := range f.rows[0] {
		atGap := len(gaps) > 0 && i == int(math.Round(gaps[0].At*rate))
		if atGap || len(chunk) == 23 {
			items, chunk = append(items, cutter.Push(chunk...)...), nil
		}
		if atGap {
			items, gaps = append(items, cutter.Gap("lost")...), gaps[1:]
		}
		if len(events) > 0 && float64(i)/rate >= events[0].Onset {
			items, events = append(items, cutter.Marker(events[0].Onset, events[0].Label)...), events[1:]
		}
		chunk = append(chunk, nil)
		for _, row := range f.rows {
			chunk[len(chunk)-1] = append(chunk[len(chunk)-1], row[i])
		}
	}
	return slices.Concat(items, cutter.Push(chunk...), cutter.Flush())
}

func faultsOf(channels []ChannelCheck) (faults string) {
	for _, ch := range channels {
		if ch.Verdict != VerdictOK {
			faults += ch.Name + " " + string(ch.Verdict) + ";"
		}
	}
	return faults
}

func TestEachFaultIsNamedOnceAndAlikeInAFileAndAStream(t *testing.T) {
	for _, c := range []struct {
		how     spoiling
		rate    float64
		verdict Verdict
		words   string
	}{
		{stuck(187_500), 250, VerdictRailed, "railed"},
		{stuck(3), 160, VerdictFlat, "flat"},
		{gain(0.01), 256, VerdictFlat, "flat"},
		{stuck(math.NaN()), 256, VerdictMissing, "missing"},
		{gain(6), 125, VerdictNoisy, "noisy"},
		{hum(50, 40), 1000, VerdictMains, "50 Hz"},
		{hum(60.2, 200), 128, VerdictMains, "60 Hz, 20"},
		{func(v, _ float64) float64 { return 12 * math.Round(v/12) }, 256, VerdictCoarse, "steps of 12 µV"},
	} {
		f := noise(c.rate, 24, smallCap...).spoil("P4", 10, 24, c.how) // a channel that the model does not use
		s := f.sitting(t)
		check, want := must(s.Check())(t), "P4 "+string(c.verdict)+";"
		if got := faultsOf(check.Channels); got != want || len(check.Warnings) != 1 || !strings.Contains(check.Warnings[0], c.words) {
			t.Errorf("the file has %q and the warnings %q, want %q with %q", got, check.Warnings, want, c.words)
		}
		var warnings []string
		var checks []Item
		for _, item := range streamed(t, f, Options{}) {
			if item.Warning != "" {
				warnings = append(warnings, item.Warning)
			} else if item.Check != nil {
				checks = append(checks, item)
			}
		}
		if len(checks) != 23 || len(warnings) != 1 || !strings.HasPrefix(warnings[0], "P4: ") {
			t.Fatalf("%s: the stream has %d checks and the warnings %q", c.verdict, len(checks), warnings)
		}
		for second, want := range map[int]string{2: "", 9: "", 17: want, 24: want} {
			live := checks[second-2].Check.Channels
			if got := faultsOf(live); got != want || !reflect.DeepEqual(live, must(s.CheckAt(1, float64(second)+0.5))(t)) {
				t.Errorf("at %d s the stream has %q, want %q and the file's figures", second, got, want)
			}
		}
	}
}

func TestSizesAreInMicrovoltsRMSAtAnyRate(t *testing.T) {
	for _, rate := range []float64{125, 160, 500.03, 5000} {
		f := noise(rate, 8, strip...).spoil("C3", 0, 8, gain(0)).spoil("C3", 0, 8, hum(10, 7)).spoil("C3", 0, 8, hum(60, 12))
		f.spoil("C3", 0, 8, func(v, at float64) float64 { return v + 30_000 + 500*at }) // an electrode's offset and drift
		ch := must(f.sitting(t).CheckAt(0, 5))(t)[0]
		peak := slices.Index(ch.Spectrum[:40], slices.Max(ch.Spectrum[:40])) + 1
		density := 10 * math.Log10(7*7/2.5) // spread over the five bins of 0.5 Hz that a level averages
		if math.Abs(ch.Amplitude-7) > 0.2 || math.Abs(ch.Mains-12) > 0.4 || ch.MainsHz != 60 || ch.Verdict != VerdictOK ||
			peak != 10 || math.Abs(float64(ch.Spectrum[9])-SpectrumZero-density) > 1 {
			t.Errorf("at %g Hz: %+v", rate, ch)
		}
	}
}

func TestWhatASoundCapDoesRaisesNothing(t *testing.T) {
	for name, f := range map[string]*fake{
		"a touch of the cap": noise(256, 24, smallCap...).spoil("Cz", 10, 12.5, gain(20)),
		"one rail":           noise(256, 24, smallCap...).spoil("Cz", 10.2, 10.5, stuck(187_500)),
		"alpha waves":        noise(256, 24, smallCap...).spoil("Pz", 0, 24, hum(10, 40)),
		"a little hum":       noise(256, 24, smallCap...).spoil("Pz", 0, 24, hum(50, 12)),
	} {
		for _, item := range streamed(t, f, Options{}) {
			if item.Warning != "" || item.Check != nil && faultsOf(item.Check.Channels) != "" {
				t.Errorf("%s: at %g s, %q", name, item.Time, item.Warning)
			}
		}
	}
}

func TestNoiseIsJudgedByTheNearestElectrodes(t *testing.T) {
	back := strings.Fields("PO3 POz PO4 O1 Oz O2")
	f := noise(256, 10, slices.Concat(smallCap, back)...)
	for _, name := range back {
		f.spoil(name, 0, 10, gain(4))
	}
	if got := faultsOf(must(f.sitting(t).Check())(t).Channels); strings.Contains(got, "O1") || strings.Contains(got, "Oz") {
		t.Errorf("a whole region is larger, and gives %q", got)
	}
	for names, want := range map[string]string{"a b c d": "b noisy;", "C3 b": "b noisy;", "b": ""} {
		in := must(noise(256, 10, strings.Fields(names)...).spoil("b", 0, 10, gain(4)).open("fake.edf", Options{}))(t)
		if got := faultsOf(must(in.Check())(t).Channels); got != want {
			t.Errorf("%s: %q, want %q", names, got, want)
		}
	}
	loose := must(noise(256, 10, "C3").spoil("C3", 0, 10, gain(50)).open("fake.edf", Options{}))(t)
	if got := faultsOf(must(loose.Check())(t).Channels); got != "C3 noisy;" {
		t.Errorf("far above any EEG: %q", got)
	}
}

func TestAFlatChannelIsWarnedOfOnce(t *testing.T) {
	f := noise(256, 12, smallCap...).spoil("Pz", 0, 12, stuck(0))
	s := f.sitting(t)
	check := must(s.Check())(t)
	if all := strings.Join(append(s.Warnings(), check.Warnings...), "\n"); strings.Count(all, "Pz") != 1 || faultsOf(check.Channels) != "Pz flat;" {
		t.Errorf("%q and the warnings %q", faultsOf(check.Channels), all)
	}
	if check = must(s.in.Check())(t); len(check.Warnings) != 1 {
		t.Errorf("the input alone has the warnings %q", check.Warnings)
	}
}

func TestEpochsAreCheckedWithinThemselves(t *testing.T) {
	const epochs, samples = 8, 4 * 128
	f := noise(128, 4*epochs, strip...).spoil("C4", 16, 32, hum(50, 150))
	var x []float64
	for epoch := range epochs {
		for _, row := range f.rows {
			for _, v := range row[epoch*samples:][:samples] {
				x = append(x, v+float64(epoch%2)*900) // a step between epochs is no noise
			}
		}
	}
	s := must(cutArrays(t, map[string]npz.Array{
		"X": {Shape: []int{epochs, 3, samples}, Data: x}, "sfreq": {Data: []float64{128}}, "tmin": {Data: []float64{0}}, "ch_names": {Shape: []int{3}, Data: strip},
	}, Options{}, handSpec()))(t)
	for cue, want := range map[int]string{1: "", 7: "C4 mains;"} {
		if channels := must(s.CheckAt(cue, s.Cues()[cue].End))(t); faultsOf(channels) != want || channels[0].Amplitude > 10 {
			t.Errorf("epoch %d: %+v", cue, channels)
		}
	}
}

func TestTheSignalCheckOfPublicRecordings(t *testing.T) {
	for name, want := range map[string]string{
		"data/eegmmidb/S035/S035R04.edf.gz": "", // the most hum
		"data/eegmmidb/S086/S086R04.edf.gz": "", // the most uneven
		"data/eegmmidb/S079/S079R04.edf.gz": "P1 noisy;",
		"data/bnci2014004/B03/B0304.npz":    "",
		"formats/edf/S001R04.edf":           "",
		"formats/gdf/sample.gdf":            "",
		"reports/clean.edf":                 "",
		"reports/railed.edf":                "C4 railed;",
		"reports/mains_300uV.edf":           "C3 mains;Cz mains;C4 mains;",
		"reports/coarse.edf":                "C3 coarse;Cz coarse;C4 coarse;",
	} {
		in := must(Open(Group{Files: []string{testenv.Shared(t, name)}}, Options{}))(t)
		if check := must(in.Check())(t); faultsOf(check.Channels) != want || len(check.Channels) < 3 {
			t.Errorf("%s: %q, want %q", name, faultsOf(check.Channels), want)
		}
		in.Close()
	}
}
