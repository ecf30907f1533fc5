package cli

import (
	"encoding/binary"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/internal/atomicfile"
	"github.com/ospdim/ospdim/internal/npz"
	"github.com/ospdim/ospdim/model"
	"github.com/ospdim/ospdim/replay/sim"
)

// epochs describes made-up trials of white noise. The k-th class weakens the k-th channel.
type epochs struct {
	channels, classes string
	each              int                // trials of each class
	effect            float64            // the part of the amplitude that is lost
	gains             map[string]float64 // of channels, where not 1
	block             int                // trials of one class in a row, if not 1
	drift             float64            // how much the first channel grows from the first trial to the last
	unlabelled        bool
	seed              uint64
}

func (e epochs) write(t *testing.T, path string) string {
	t.Helper()
	const samples = 4 * 96
	channels, classes, random := strings.Fields(e.channels), strings.Fields(e.classes), rand.New(rand.NewPCG(e.seed, 1))
	var x []float64
	var y []string
	for trial := range e.each * len(classes) {
		class := trial / max(e.block, 1) % len(classes)
		y = append(y, classes[class])
		for c, name := range channels {
			gain, set := e.gains[name]
			if !set {
				gain = 1
			}
			if c == 0 {
				gain *= 1 + e.drift*float64(trial)/float64(e.each*len(classes))
			}
			if c == class {
				gain *= 1 - e.effect
			}
			for range samples {
				x = append(x, 10*gain*random.NormFloat64())
			}
		}
	}
	arrays := map[string]npz.Array{
		"X": {Shape: []int{len(y), len(channels), samples}, Data: x}, "ch_names": {Shape: []int{len(channels)}, Data: channels},
		"sfreq": {Data: []float64{96}}, "tmin": {Data: []float64{0}},
	}
	if !e.unlabelled {
		arrays["y"] = npz.Array{Shape: []int{len(y)}, Data: y}
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
		t.Fatal(err)
	}
	if err := atomicfile.Write(path, func(w io.Writer) error { return npz.Write(w, arrays) }); err != nil {
		t.Fatal(err)
	}
	return path
}

func calibrated(t *testing.T, args ...string) (facts calibrationFacts, warnings string) {
	t.Helper()
	out, warnings := execute(t, 0, append([]string{"calibrate", "--json", "--figure", "none", "-o", filepath.Join(t.TempDir(), "person.npz")}, args...)...)
	if err := json.Unmarshal([]byte(out), &facts); err != nil {
		t.Fatal(err)
	}
	return facts, warnings
}

func summaryOf(t *testing.T, args ...string) (s engine.Summary) {
	t.Helper()
	events, _ := execute(t, 0, append([]string{"replay", "--json"}, args...)...)
	if err := json.Unmarshal([]byte(events[strings.LastIndex(strings.TrimSpace(events), "\n"):]), &s); err != nil {
		t.Fatal(err)
	}
	return s
}

func TestAPersonalModelDecodesTheNextSittingAndNamesNobody(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "private")
	if err := (sim.Cohort{Subjects: 1, Classes: 2, Cues: 40, Sittings: 2}).Write(t.Context(), dir); err != nil {
		t.Fatal(err)
	}
	first, second, path := filepath.Join(dir, "sim01", "sim01-day1.edf"), filepath.Join(dir, "sim01", "sim01-day2.edf"), filepath.Join(dir, "person.npz")
	figure := filepath.Join(dir, "maps.svg")
	text, _ := execute(t, 0, "calibrate", first, "-o", path, "--pick", "C3,Cz,C4,CP3,CP4", "--figure", figure)
	shown, _ := execute(t, 0, "info", path)
	_, maps, _ := strings.Cut(shown, "What the model looks at")
	if !strings.Contains(maps, "nose up") || !strings.Contains(text, maps) || !strings.Contains(text, "source model") || !strings.Contains(text, "(simulated)") {
		t.Errorf("calibrate printed\n%s\nand info\n%s", text, shown)
	}
	for _, file := range []string{path, figure} {
		info, err := os.Stat(file)
		if err != nil || runtime.GOOS != "windows" && info.Mode().Perm() != 0o600 {
			t.Errorf("%s: %v, %v", file, info.Mode(), err)
		}
	}
	archive, err := npz.Parse([]byte(storedText(t, path)))
	if err != nil {
		t.Fatal(err)
	}
	for _, key := range archive.Keys() {
		if texts, _ := archive.Strings(key); slices.ContainsFunc(texts, func(s string) bool { return strings.Contains(s, "sim01") || strings.Contains(s, "private") }) {
			t.Errorf("%s holds %q", key, texts)
		}
	}
	facts := infoJSON[modelFacts](t, path)
	if left := facts.Personal.Patterns[0]; facts.Channels[2] != "C4" || left[2] > -0.3 || left[0] < 0.3 {
		t.Errorf("the left hand's pattern on %v is %.1f", facts.Channels, left)
	}
	if s := summaryOf(t, second, "--model", path, "--steps", "1"); *s.BalancedAccuracy["anchored"] < 0.85 || s.CalibrationTrials != 0 {
		t.Errorf("the next sitting scores %.2f, with %d trials taken for old ones", *s.BalancedAccuracy["anchored"], s.CalibrationTrials)
	}
	if _, message := execute(t, 1, "calibrate", first, "--model", path, "-o", path); !strings.Contains(message, "calibrated on these trials already") {
		t.Error(message)
	}
	if _, message := execute(t, 1, "calibrate", first, "-o", first); !strings.Contains(message, "is one of the recordings") {
		t.Error(message)
	}
}

func TestCalibrateUsesGoodChannelsAndAllClassesWithoutASource(t *testing.T) {
	headband := epochs{channels: "TP9 AF7 AF8 TP10 Fpz Oz", classes: "feet rest maths", each: 6, effect: 0.5, gains: map[string]float64{"Fpz": 0, "Oz": 9}}
	dir := t.TempDir()
	f, warnings := calibrated(t, headband.write(t, filepath.Join(dir, "a.npz")), headband.write(t, filepath.Join(dir, "copy.npz")))
	if !slices.Equal(f.Model.Channels, []string{"TP9", "AF7", "AF8", "TP10"}) || !slices.Equal(f.Trials, []int{6, 6, 6}) || f.Source != nil || f.Personal.Low < 0.6 {
		t.Errorf("got %+v with %+v", f, f.Model)
	}
	if !strings.Contains(warnings, "flat or noisy in some sitting: Oz, Fpz") || !strings.Contains(warnings, "copy.npz repeats 18 earlier trials") {
		t.Error(warnings)
	}
	noisy := epochs{channels: "C3 Cz C4 Pz", classes: "right left", each: 4, gains: map[string]float64{"C3": 9}}.write(t, filepath.Join(dir, "noisy.npz"))
	if f, warnings = calibrated(t, noisy, "--model", "eegmmidb-3"); f.Source != nil || f.Model.ChannelCount != 3 || !strings.Contains(warnings, "eegmmidb-3 is not used") {
		t.Errorf("a source that needs a noisy channel gave %+v\n%s", f, warnings)
	}
}

func TestCalibrateSaysWhenTheHandsAreSwappedOrNothingIsDecoded(t *testing.T) {
	for _, c := range []struct {
		classes string
		effect  float64
		want    string
	}{{"right left", 0.5, ""}, {"left right", 0.5, "may be swapped"}, {"left right", 0, "Neither model beats chance"}} {
		f, _ := calibrated(t, epochs{channels: "C3 C4", classes: c.classes, each: 10, effect: c.effect}.write(t, filepath.Join(t.TempDir(), "a.npz")))
		if advice := strings.Join(f.Advice, " "); !strings.Contains(advice, c.want) || (c.want == "") != (advice == "") {
			t.Errorf("%+v: the advice is %q, at %+v and %+v", c, advice, f.Source, f.Personal)
		}
	}
}

func TestCalibrateDoesNotTakeDriftForTheClasses(t *testing.T) {
	drifting := epochs{channels: "C3 C4", classes: "left right", each: 12, block: 12, drift: 1.5}
	path := drifting.write(t, filepath.Join(t.TempDir(), "a.npz"))
	f, _ := calibrated(t, path)
	if f.Personal != nil || f.Source.Value > 0.3 || f.Source.High < 0.5 || len(f.Advice) != 1 || !strings.Contains(f.Advice[0], "one after the other") {
		t.Errorf("one block of each class gave %+v and %+v, with %q", f.Personal, f.Source, f.Advice)
	}
	drifting.block, drifting.drift, drifting.effect = 4, 0, 0.5
	f, _ = calibrated(t, drifting.write(t, path))
	if f.Apart != "blocks" || !slices.Equal(f.Blocks, []int{3, 3}) || f.Personal.Value != 1 || f.Personal.Low > 0.6 {
		t.Errorf("%v blocks, with %s held out, gave %+v", f.Blocks, f.Apart, f.Personal)
	}
}

func TestCalibrateCountsACopiedRunOnceAndReplacesOnlyAPersonalModel(t *testing.T) {
	dir, e := t.TempDir(), epochs{channels: "C3 C4", classes: "left right", each: 4}
	first, second := e.write(t, filepath.Join(dir, "run-1.npz")), e.write(t, filepath.Join(dir, "run-2.npz"))
	if f, warnings := calibrated(t, dir); !slices.Equal(f.Trials, []int{4, 4}) || !strings.Contains(warnings, "repeats 8") {
		t.Errorf("%v trials were used\n%s", f.Trials, warnings)
	}
	output := filepath.Join(dir, "person.npz")
	for range 2 {
		execute(t, 0, "calibrate", first, "-o", output, "--figure", "none")
	}
	if _, message := execute(t, 1, "calibrate", first, "-o", second); !strings.Contains(message, "not a personal model") || storedText(t, second) != storedText(t, first) {
		t.Error(message)
	}
}

func TestCalibrateTakesRestBesideOneClassAndNamesOtherMarkers(t *testing.T) {
	recording := func(markers ...string) string {
		text, random := []byte("time,TP9,TP10,marker\n"), rand.New(rand.NewPCG(1, 2))
		for i := range (4*len(markers) + 1) * 400 {
			marker := ""
			if i%400 == 399 && i/400 < 4*len(markers) {
				marker = markers[i/400%len(markers)]
			}
			text = fmt.Appendf(text, "%.2f,%.2f,%.2f,%s\n", float64(i)/100, 10*random.NormFloat64(), 10*random.NormFloat64(), marker)
		}
		path := filepath.Join(t.TempDir(), "a.csv")
		if err := os.WriteFile(path, text, 0o600); err != nil {
			t.Fatal(err)
		}
		return path
	}
	if f, _ := calibrated(t, recording("feet", "Rest")); !slices.Equal(f.Model.Classes, []string{"feet", "rest"}) {
		t.Errorf("the classes are %v", f.Model.Classes)
	}
	if _, warnings := calibrated(t, recording("left", "right", "maths")); !strings.Contains(warnings, "not used: maths;") {
		t.Error(warnings)
	}
}

func TestCalibrateNamesWhatItsInputLacks(t *testing.T) {
	const channels, hands = "C3 Cz C4", "left right"
	for want, sittings := range map[string][]epochs{
		"too few trials to calibrate on (3 of left_hand, 3 of right_hand)": {{channels: channels, classes: hands, each: 3}},
		"every trial is of one class":                                      {{channels: channels, classes: "left", each: 8}},
		"name its files as runs":                                           {{channels: channels, classes: "left", each: 4}, {channels: channels, classes: "right", each: 4, seed: 1}},
		"has no labels":                                                    {{channels: channels, classes: hands, each: 4, unlabelled: true}},
		"--pick C3,C4":                                                     {{channels: "C3 C4", classes: hands, each: 4}, {channels: channels, classes: hands, each: 4}},
	} {
		dir, output := t.TempDir(), filepath.Join(t.TempDir(), "person.npz")
		for i, e := range sittings {
			e.write(t, filepath.Join(dir, "ab"[i:i+1]+".npz"))
		}
		if _, message := execute(t, 1, "calibrate", dir, "-o", output); !strings.Contains(message, want) || exists(output) {
			t.Errorf("want %q and no model, got %s", want, message)
		}
	}
	if _, message := execute(t, 1, "calibrate", "testdata/trials-v1/simulated.npz", "--pick", "C3", "-o", filepath.Join(t.TempDir(), "person.npz")); !strings.Contains(message, "needs two channels") {
		t.Error(message)
	}
	people := t.TempDir()
	for _, name := range []string{"S01", "S02"} {
		epochs{channels: channels, classes: hands, each: 1}.write(t, filepath.Join(people, name, "a.npz"))
	}
	if _, message := execute(t, 1, "calibrate", people, "-o", filepath.Join(people, "person.npz")); !strings.Contains(message, "several people") {
		t.Error(message)
	}
}

func TestCalibrateFromTheFeaturesInALiveLog(t *testing.T) {
	start, _, _ := strings.Cut(storedText(t, "testdata/log-v1/live.jsonl"), "\n")
	log, random, classes := []byte(start+"\n"), rand.New(rand.NewPCG(1, 2)), []string{"left_hand", "right_hand"}
	for i := range 20 {
		trial := engine.Trial{Index: i, Time: float64(i), Label: &classes[i%2], Prediction: classes[0], Probabilities: []float64{1, 0}}
		for _, v := range []float64{1 + random.Float64(), 0, 0, 1 + random.Float64() + 3*float64(i%2), 0, 1 + random.Float64()} { // only Cz tells
			trial.Feature = binary.LittleEndian.AppendUint64(trial.Feature, math.Float64bits(v))
		}
		log, _ = engine.AppendJSON(log, trial)
	}
	path, output := filepath.Join(t.TempDir(), "run.jsonl"), filepath.Join(t.TempDir(), "person.npz")
	if err := os.WriteFile(path, log, 0o600); err != nil {
		t.Fatal(err)
	}
	text, _ := execute(t, 0, "calibrate", path, "-o", output, "--figure", "none")
	if !strings.Contains(text, "A live log holds only the source model's features") || !strings.Contains(text, "new model     1.000") {
		t.Error(text)
	}
	if s := summaryOf(t, "testdata/trials-v1/simulated.npz", "--model", output); s.Trials != 4 {
		t.Errorf("the model decided %d trials of a recording", s.Trials)
	}
	for want, args := range map[string][]string{"holds no features": {"testdata/log-v1/replay.jsonl"}, "features of the model model.npz": {path, "--model", "eegmmidb-3"}} {
		if _, message := execute(t, 1, append([]string{"calibrate", "-o", output}, args...)...); !strings.Contains(message, want) {
			t.Errorf("want %q, got %s", want, message)
		}
	}
}

func TestAVersion2ModelOpensWhole(t *testing.T) {
	const stored = "testdata/model-v2/person.npz"
	played, _ := execute(t, 0, "replay", "testdata/trials-v1/simulated.npz", "--model", stored, "--method", "rct")
	checkStoredEvents(t, played, storedText(t, "testdata/model-v2/replay.jsonl"))
	m, err := model.Load(stored)
	if err != nil {
		t.Fatal(err)
	}
	again := filepath.Join(t.TempDir(), "again.npz")
	if err := m.Save(again); err != nil || storedText(t, again) != storedText(t, stored) {
		t.Errorf("the model changed on its way through Load and Save: %v", err)
	}
}
