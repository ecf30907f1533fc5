package replay

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/replay/internal/dsp"
	"github.com/ospdim/ospdim/replay/internal/raw"
)

func TestTrialsRestsAndStretchesEqualAnUnbrokenPass(t *testing.T) {
	for _, rate := range []float64{128, 160, 256, 487.5, 1000.012} {
		f := noise(rate, 60, strip...)
		f.rows[2][0] = 0 // so that the plain pass below starts from the same level
		whole := make([]float64, 59*256)
		dsp.NewResampler(rate, 256).Apply(whole, 0, f.rows[2], 0)
		filter := dsp.NewBandPass(256, 4, 36)
		filter.Apply(whole)

		s := f.sitting(t)
		for i, cue := range slices.Backward(s.Cues()[:6]) {
			trial, stretch := must(s.Trial(i))(t), must(s.Stretch(i))(t)
			for from, m := range map[float64]*mat.Dense{cue.Onset + 0.5: trial.Signal, cue.Onset - 2: trial.Rest, cue.Begin: stretch} {
				got := m.RawRowView(2)
				if d := floats.Distance(got, whole[int(from*256):][:len(got)], math.Inf(1)); !(d < 1e-9) {
					t.Errorf("%g Hz: the signal from %g s is off by %g µV", rate, from, d)
				}
			}
			if _, n := trial.Signal.Dims(); n != 768 || cue.End != s.Cues()[i+1].Begin || stretch.RawMatrix().Cols != int((cue.End-cue.Begin)*256) {
				t.Errorf("%g Hz: cue %+v has %d samples, or its stretch does not tile", rate, cue, n)
			}
		}
	}
}

func TestAnOffsetDoesNotRing(t *testing.T) {
	plain, offset := noise(250, 20, strip...), noise(250, 20, strip...)
	plain.Events[0].Onset, offset.Events[0].Onset = 0, 0
	for _, row := range offset.rows {
		floats.AddConst(180_000, row) // an OpenBCI electrode near its rail
	}
	if !mat.EqualApprox(must(plain.sitting(t).Trial(0))(t).Signal, must(offset.sitting(t).Trial(0))(t).Signal, 1e-8) {
		t.Error("the offset shows in a trial at the very start")
	}
}

func TestLaterSamplesChangeNoTrial(t *testing.T) {
	f := noise(160, 20, strip...)
	before := must(f.sitting(t).Trial(0))(t)
	floats.Scale(3, f.rows[0][int((6+3.5+0.0625)*160):]) // past the resampler's delay
	if !mat.Equal(before.Signal, must(f.sitting(t).Trial(0))(t).Signal) {
		t.Error("the trial looked ahead")
	}
}

func TestChannelsOfDifferentRatesStayInStep(t *testing.T) {
	f := noise(0, 20)
	for i, rate := range []float64{128, 500, 487.5} {
		row := f.addChannel(strip[i], rate, 20)
		for k := range row {
			row[k] = 20 * math.Sin(2*math.Pi*12*float64(k)/rate)
		}
	}
	x := must(f.sitting(t).Trial(0))(t).Signal
	for i := 1; i < 3; i++ {
		if d := floats.Distance(x.RawRowView(0), x.RawRowView(i), math.Inf(1)); d > 0.03 || mat.Max(x) < 19 {
			t.Errorf("%s differs from C3 by %g µV", strip[i], d)
		}
	}
	_, err := noise(64, 20, strip...).cut(Options{}, handSpec())
	wantError(t, err, "64 Hz", "--band")
}

func TestRejection(t *testing.T) {
	at := func(seconds float64) int { return int(seconds * 250) }
	for name, c := range map[string]struct {
		spoil func(*fake) // the trial at 14 s
		cause string
		rest  bool
	}{
		"sound":          {func(*fake) {}, "", true},
		"spike":          {func(f *fake) { f.rows[1][at(16)] = 2000 }, "peak to peak on Cz", false},
		"spike at rest":  {func(f *fake) { f.rows[1][at(12.5)] = 2000 }, "", false},
		"NaN":            {func(f *fake) { f.rows[2][at(15)] = math.NaN() }, "missing samples on C4", false},
		"infinity":       {func(f *fake) { f.rows[2][at(15)] = math.Inf(1) }, "missing", false},
		"NaN at rest":    {func(f *fake) { f.rows[2][at(13)] = math.NaN() }, "", false},
		"NaN before":     {func(f *fake) { f.rows[2][at(11.5)] = math.NaN() }, "", true},
		"gap":            {func(f *fake) { f.Gaps = []raw.Gap{{At: 16}} }, "gap", false},
		"gap after cue":  {func(f *fake) { f.Gaps = []raw.Gap{{At: 14.2}} }, "gap", false},
		"step at a gap":  {func(f *fake) { f.Gaps = []raw.Gap{{At: 14}}; floats.AddConst(9e4, f.rows[0][at(14):]) }, "", false},
		"off the end":    {func(f *fake) { f.Events[1].Onset = 18 }, "past the end", false},
		"one flat":       {func(f *fake) { fill(f.rows[0][at(14):], 7) }, "", true},
		"all turn flat":  {func(f *fake) { fill(f.rows[0][at(14):], 7); copy(f.rows[1], f.rows[0]); copy(f.rows[2], f.rows[0]) }, "flat", false},
		"average ref":    {func(f *fake) { floats.ScaleTo(f.rows[2], -1, floats.AddTo(f.rows[2], f.rows[0], f.rows[1])) }, "", true},
		"bridged copies": {func(f *fake) { copy(f.rows[2], f.rows[0]) }, "", true},
	} {
		f := noise(250, 20, strip...)
		c.spoil(f)
		s := f.sitting(t)
		rejected, trial := s.Rejected(1), must(s.Trial(1))(t)
		if rejected != (c.cause != "") || !strings.Contains(trial.Rejected, c.cause) || (trial.Signal == nil) != rejected || (trial.Rest != nil) != c.rest {
			t.Errorf("%s: rejected %v for %q, rest %v", name, rejected, trial.Rejected, trial.Rest != nil)
		}
		if !rejected && math.IsNaN(mat.Sum(trial.Signal)) || math.IsNaN(mat.Sum(must(s.Stretch(1))(t))) {
			t.Errorf("%s: NaN got through", name)
		}
		if s.Rejected(0) || name == "one flat" && !slices.Equal(trial.Flat, []string{"C3"}) {
			t.Errorf("%s: the trial before is rejected, or the flat channels are %q", name, trial.Flat)
		}
	}
}

func TestARejectionHasATypedCause(t *testing.T) {
	for _, c := range []struct {
		spoil   func(*fake) // the trial at 14 s
		cause   Cause
		channel string
	}{
		{func(*fake) {}, "", ""},
		{func(f *fake) { f.rows[1][4000] = 2000 }, CauseAmplitude, "Cz"},
		{func(f *fake) { f.rows[2][4000] = math.NaN() }, CauseMissing, "C4"},
		{func(f *fake) { f.Gaps = []raw.Gap{{At: 16}} }, CauseGap, ""},
		{func(f *fake) { f.Events[1].Onset = 18 }, CauseOutside, ""},
		{func(f *fake) { clear(f.rows[0][3400:]); clear(f.rows[1][3400:]); clear(f.rows[2][3400:]) }, CauseFlat, ""},
	} {
		f := noise(250, 20, strip...)
		c.spoil(f)
		if got := must(f.sitting(t).Trial(1))(t); got.Cause != c.cause || got.Channel != c.channel {
			t.Errorf("got %q on %q (%s), want %q on %q", got.Cause, got.Channel, got.Rejected, c.cause, c.channel)
		}
	}
}

func TestFixedWindowsWithoutCues(t *testing.T) {
	f := noise(250, 20, strip...)
	f.Events, f.Gaps = []raw.Event{{Label: "New Segment/"}, {Onset: 3, Label: "patient coughs"}}, []raw.Gap{{At: 10}}
	s := f.sitting(t)
	var onsets []float64
	for i, cue := range s.Cues() {
		if onsets = append(onsets, cue.Onset); cue.Label != -1 || s.Rejected(i) {
			t.Errorf("window %d has a label or is rejected", i)
		}
	}
	if !slices.Equal(onsets, []float64{0, 3, 6, 10, 13, 16}) || !strings.Contains(s.Unlabelled(), "no cues") {
		t.Errorf("windows at %v, because %q", onsets, s.Unlabelled())
	}
	_, err := noise(250, 2, strip...).cut(Options{}, handSpec())
	wantError(t, err, "--window 0,1.9", "--window")
}

func TestUnits(t *testing.T) {
	want := must(noise(250, 20, strip...).sitting(t).Trial(0))(t).Signal
	for _, c := range []struct {
		read          float64 // what the reader returns for 1 µV
		stated, given string
		warning       string
		off           float64
	}{
		{1e-6, "uV", "", "as volts", 1},
		{1e-6, "", "", "as volts", 1},
		{1e-3, "", "", "as millivolts", 1},
		{1e-2, "", "", "as millivolts", 10},
		{200, "mV", "", "unlike EEG", 200},
		{1e6, "V", "", "as µV, not V", 1},
		{1e3, "mV", "uV", "", 1},
		{1e3, "", "nV", "", 1},
		{1e3, "", "", "--unit", 1e3},
		{1e-6, "", "uV", "--unit", 1e-6},
	} {
		f := noise(250, 20, strip...)
		for i, row := range f.rows {
			floats.Scale(c.read, row)
			f.Channels[i].Unit = c.stated
		}
		spec := handSpec()
		spec.Reject = 0
		s := must(f.cut(Options{Unit: c.given}, spec))(t)
		got := must(s.Trial(0))(t).Signal
		if got.Scale(1/c.off, got); !mat.EqualApprox(got, want, 1e-8) {
			t.Errorf("%+v: the trial is scaled by %g", c, got.At(0, 0)/want.At(0, 0))
		}
		if c.warning != "" {
			wantWarning(t, s, c.warning)
		} else if s.Warnings() != nil {
			t.Errorf("%+v: warned %q", c, s.Warnings())
		}
	}
}

func TestAShortRecordingSuggestsAWindow(t *testing.T) {
	f := noise(160, 3, strip...)
	f.Gaps = []raw.Gap{{At: 1.25}}
	_, err := f.cut(Options{}, handSpec())
	wantError(t, err, "--window 0,1.7")
	spec := handSpec()
	spec.From, spec.To = 0, 1.7
	if s := must(f.cut(Options{}, spec))(t); len(s.Cues()) != 1 || s.Rejected(0) {
		t.Errorf("the cues are %v", s.Cues())
	}
}

func TestRunsOfDifferentRatesGiveTheSameTrial(t *testing.T) {
	var runs []*file
	for _, rate := range []float64{160, 128} {
		f := noise(rate, 12, strip...)
		for _, row := range f.rows {
			for i := range row {
				row[i] = 20 * math.Sin(2*math.Pi*11*float64(i)/rate)
			}
		}
		runs = append(runs, &file{Recording: &f.Recording})
	}
	s := must(must(newInput(Group{}, Options{}, runs...))(t).Cut(handSpec()))(t)
	if a, b := must(s.Trial(0))(t).Signal, must(s.Trial(1))(t).Signal; !mat.EqualApprox(a, b, 0.02) || mat.Max(a) < 19 {
		t.Error("the tone differs between the runs")
	}
}

// FuzzCut gives the cutter whatever times and rates a reader could return.
func FuzzCut(f *testing.F) {
	f.Add(160.0, 1.0, 2.5, 0.5, 1.5, false)
	f.Add(487.5, -1.0, 0.01, -1.0, 1.0, true)
	f.Add(250.0, 1e300, 3.0, -30.0, -29.0, true)
	f.Fuzz(func(t *testing.T, rate, onset, gap, from, to float64, epoched bool) {
		if !(rate >= raw.MinRate && rate <= raw.MaxRate) || math.IsNaN(onset) || math.IsInf(onset, 0) {
			return
		}
		recording := noise(250, 4, strip...)
		for i := range recording.Channels {
			recording.Channels[i].Rate = rate
		}
		if epoched {
			recording.Trials = &raw.Trials{Count: 2, Samples: 500, Tmin: onset, Labels: hands}
		} else if recording.Events = []raw.Event{{Onset: onset, Label: "left"}}; gap > 0 && gap < 1000/rate {
			recording.Gaps = []raw.Gap{{At: gap}}
		}
		spec := handSpec()
		spec.From, spec.To = from, to
		s, err := recording.cut(Options{}, spec)
		for i := 0; err == nil && i < len(s.Cues()); i++ {
			trial, stretch := must(s.Trial(i))(t), must(s.Stretch(i))(t)
			if math.IsNaN(mat.Sum(stretch)) || trial.Rejected == "" && math.IsNaN(mat.Sum(trial.Signal)) {
				t.Errorf("trial %d holds NaN", i)
			}
		}
	})
}
