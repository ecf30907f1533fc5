package lsl

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/replay"
	"github.com/ospdim/ospdim/replay/internal/sender"
)

// A lab imitates the programs of one experiment, in a scope of its own.
type lab struct {
	*testing.T
	ctx      context.Context
	scope    Scope
	source   *Source
	items    <-chan replay.Item
	warnings []string
}

func newLab(t *testing.T) *lab { return &lab{T: t, ctx: testContext(t), scope: privateScope()} }

// An imitation is a stream, and what it sends over the 13 s that begin at the stamp 100.
type imitation struct {
	Info
	samples []Sample
}

const labRate = 128

var labCues = []struct {
	at    float64
	label int
}{{1, 0}, {5, 1}, {9, 0}}

// code is what a trigger line holds at a time: 1 or 2 for so long after each cue.
func code(at, length float64) float64 {
	for _, c := range labCues {
		if at >= c.at && at < c.at+length {
			return float64(c.label + 1)
		}
	}
	return 0
}

func wave(at float64) float64 { return 20 * math.Sin(2*math.Pi*10*at) }

func stream(name, kind, format string, rate float64, entries ...sender.Entry) Info {
	info := Info{Name: name, Type: kind, Format: format, Rate: rate, SourceID: name, Channels: make([]Channel, len(entries)), received: &sender.Description{Listed: entries}}
	info.Channels = info.described()
	return info
}

func regular(info Info, values func(at float64) []float64) imitation {
	m := imitation{Info: info}
	for i := range 13 * labRate {
		m.samples = append(m.samples, Sample{Stamp: 100 + float64(i)/labRate, Values: values(float64(i) / labRate)})
	}
	return m
}

// amp is C3 and C4 in µV, and perhaps a third channel.
func amp(third *sender.Entry, value func(at float64) float64) imitation {
	entries := []sender.Entry{{Label: "C3", Unit: "microvolts"}, {Label: "C4", Unit: "microvolts"}}
	if third == nil {
		return regular(stream("amp", "EEG", "float32", labRate, entries...), func(at float64) []float64 { return []float64{wave(at), wave(at)} })
	}
	return regular(stream("amp", "EEG", "float32", labRate, append(entries, *third)...), func(at float64) []float64 { return []float64{wave(at), wave(at), value(at)} })
}

// cued sends samples at each cue, whose stamps count from it.
func cued(info Info, samples func(n, label int) []Sample) imitation {
	m := imitation{Info: info}
	for n, c := range labCues {
		for _, s := range samples(n, c.label) {
			s.Stamp += 100 + c.at
			m.samples = append(m.samples, s)
		}
	}
	return m
}

func markerStream(name string) Info { return stream(name, "Markers", "string", 0, sender.Entry{}) }

func words(name string, classes ...string) imitation {
	return cued(markerStream(name), func(_, label int) []Sample { return []Sample{{Texts: classes[label : label+1]}} })
}

// run publishes the streams, of which the first is the EEG, and sends all that they have once they are taken.
func (l *lab) run(o replay.Options, streams ...imitation) (outlets []*Outlet) {
	l.Helper()
	for _, s := range streams {
		outlets = append(outlets, publishIn(l, l.scope, s.Info))
	}
	for l.source == nil || len(l.source.Streams) < len(streams) { // a busy machine may answer late
		var err error
		if l.source, err = Find(l.ctx, l.scope, o, time.Minute); err != nil {
			l.Fatal(err)
		}
	}
	var err error
	if l.items, err = l.source.Start(l.ctx, motorSpec(), 1); err != nil {
		l.Fatal(err)
	}
	for i, s := range slices.Backward(streams) {
		if s.samples != nil && outlets[i].AwaitConsumer(l.ctx) {
			outlets[i].Push(s.samples...)
		}
	}
	return outlets
}

func (l *lab) next(want func(replay.Item) bool) replay.Item {
	l.Helper()
	return next(l.ctx, l.T, l.items, func(item replay.Item) bool {
		if item.Warning != "" {
			l.warnings = append(l.warnings, item.Warning)
		}
		return want(item)
	})
}

// wantTrials fails unless the next trials are those of labCues, of 20 µV.
func (l *lab) wantTrials() {
	l.Helper()
	for _, c := range labCues {
		item := l.next(isTrial)
		if t := item.Trial; t.Label != c.label || t.Signal == nil || math.Abs(item.Time-c.at-3.5) > 1e-6 || math.Abs(mat.Max(t.Signal)-20) > 1 {
			l.Fatalf("the cue at %g s gave, at %g s, label %d, rejected for %q; warnings %q", c.at, item.Time, t.Label, t.Rejected, l.warnings)
		}
	}
}

func TestEachSenderGivesItsCuedTrials(t *testing.T) {
	t.Parallel()
	const numbers = "1=left_hand,2=right_hand"
	plain := amp(nil, nil)
	both := func(info Info, gain float64) imitation {
		return regular(info, func(at float64) []float64 { return []float64{gain * wave(at), gain * wave(at)} })
	}
	line := func(name, kind string, length float64) imitation {
		return regular(stream(name, kind, "float32", labRate, sender.Entry{}), func(at float64) []float64 { return []float64{code(at, length)} })
	}
	bioSemi := amp(&sender.Entry{Label: "Trig1", Type: "Trigger", Unit: "microvolts"}, func(at float64) float64 { return -0x680000 + code(at, 0.5) })
	scaled := func(format, unit string) Info {
		return stream("amp", "EEG", format, labRate, sender.Entry{Label: "C3", Unit: unit, Scaling: "0.100000"}, sender.Entry{Label: "C4", Unit: unit, Scaling: "0.100000"})
	}
	stimulus := words("stimulus", "left", "right")
	for name, c := range map[string]struct {
		options replay.Options
		streams []imitation
		warning string
	}{
		"OpenBCI GUI":            {replay.Options{Markers: "obci_eeg2", Events: numbers}, []imitation{plain, line("obci_eeg2", "EEG", 1./labRate)}, ""},
		"BioSemi, channel named": {replay.Options{Markers: "trig1", Events: numbers}, []imitation{bioSemi}, ""},
		"BioSemi, channel found": {replay.Options{Events: numbers}, []imitation{bioSemi}, ""},
		"a held trigger stream":  {replay.Options{Events: numbers}, []imitation{plain, line("line", "Trigger", 3)}, ""},
		"Brain Products' channel, which rests at -1": {replay.Options{Events: numbers}, []imitation{
			amp(&sender.Entry{Label: "triggerStream", Type: "AUX"}, func(at float64) float64 { return cmp.Or(code(at, 1./labRate), -1) }),
		}, ""},
		"EmotivPRO": {replay.Options{Events: numbers}, []imitation{
			amp(&sender.Entry{Label: "HardwareMarker"}, func(at float64) float64 { return code(at, 1./labRate) }),
		}, ""},
		"a column that is no electrode": {replay.Options{}, []imitation{amp(&sender.Entry{Label: "Interpolate"}, func(float64) float64 { return 0 }), stimulus}, ""},
		"BrainVision RDA": {replay.Options{Events: numbers}, []imitation{
			amp(&sender.Entry{Label: "MkIdx", Type: "Marker"}, func(at float64) float64 { return code(at+0.5, 1./labRate) }),
			cued(markerStream("RDA Markers"), func(n, label int) []Sample {
				return []Sample{{Texts: []string{fmt.Sprintf("mk%d=S  %d", 17+n, label+1)}}}
			}),
		}, ""},
		"an amplifier's silent markers": {replay.Options{}, []imitation{plain, {Info: markerStream("amp-Markers")}, stimulus}, ""},
		"BrainAmp, raw":                 {replay.Options{}, []imitation{both(scaled("int16", "INT_16"), 10), stimulus}, ""},
		"BrainAmp, floats":              {replay.Options{}, []imitation{both(scaled("float32", "microvolts"), 1), stimulus}, ""},
		"MNE-LSL's player": {replay.Options{Events: "T1=left_hand,T2=right_hand"}, []imitation{
			both(stream("player", "eeg", "double64", labRate, sender.Entry{Label: "C3", Type: "eeg", Unit: "0"}, sender.Entry{Label: "C4", Type: "eeg", Unit: "0"}), 1e-6),
			cued(stream("player-annotations", "annotations", "double64", 0, sender.Entry{Label: "T0"}, sender.Entry{Label: "T1"}, sender.Entry{Label: "T2"}),
				func(_, label int) []Sample {
					return []Sample{{Values: []float64{0, 4.1 * float64(1-label), 4.1 * float64(label)}}}
				}),
		}, ""},
		"names in <name>": {replay.Options{}, []imitation{both(stream("amp", "EEG", "float32", labRate, sender.Entry{Name: "C4"}, sender.Entry{Name: "C3"}), 1), stimulus}, ""},
		"no names":        {replay.Options{}, []imitation{both(stream("amp", "EEG", "float32", labRate, sender.Entry{}, sender.Entry{}), 1), stimulus}, "no names"},
		"OpenViBE": {replay.Options{}, []imitation{plain, cued(stream("openvibeMarkers", "Markers", "int32", 0, sender.Entry{}), func(_, label int) []Sample {
			return []Sample{{Stamp: -0.9, Values: []float64{32769}}, {Stamp: -0.5, Values: []float64{33282}}, {Values: []float64{769 + float64(label)}}}
		})}, ""},
		"a cue on every frame": {replay.Options{}, []imitation{plain, cued(markerStream("frames"), func(_, label int) (frames []Sample) {
			for i := range 60 {
				frames = append(frames, Sample{Stamp: float64(i) / 60, Texts: []string{[]string{"left", "right"}[label]}})
			}
			return frames
		})}, ""},
		"a cue and its number": {replay.Options{}, []imitation{plain, cued(stream("pairs", "Markers", "string", 0, sender.Entry{}, sender.Entry{}), func(n, label int) []Sample {
			return []Sample{{Texts: []string{fmt.Sprint("trial ", n), []string{"left", "right"}[label]}}}
		})}, ""},
		"0 as a code": {replay.Options{Events: "0=left_hand,1=right_hand"}, []imitation{plain, cued(stream("codes", "Markers", "float32", 0, sender.Entry{}), func(_, label int) []Sample {
			return []Sample{{Values: []float64{float64(label)}}}
		})}, ""},
		"initials": {replay.Options{}, []imitation{plain, words("stimulus", "L", "R")}, `"L" is no cue`},
		"two spellings": {replay.Options{}, []imitation{plain, cued(markerStream("stimulus"), func(_, label int) []Sample {
			side := []string{"left", "right"}[label]
			return []Sample{{Texts: []string{side}}, {Stamp: 1, Texts: []string{"imagine " + side}}}
		})}, "only the first is taken"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			l := newLab(t)
			l.run(c.options, c.streams...)
			l.wantTrials()
			if got := strings.Join(l.warnings, "\n"); !strings.Contains(got, c.warning) || c.warning == "" && got != "" {
				t.Errorf("warnings %q, want %q", got, c.warning)
			}
		})
	}
}

func TestARestartedScriptIsTakenUnderItsNewSourceID(t *testing.T) {
	t.Parallel()
	l := newLab(t)
	eeg, script := amp(nil, nil), words("stimulus", "left", "right")
	outlets := l.run(replay.Options{Markers: "stimulus"}, imitation{Info: eeg.Info}, imitation{Info: script.Info})
	outlets[1].AwaitConsumer(l.ctx)
	outlets[1].Close()
	script.SourceID = "another"
	again := publishIn(t, l.scope, script.Info)
	again.AwaitConsumer(l.ctx)
	again.Push(script.samples...)
	outlets[0].AwaitConsumer(l.ctx)
	outlets[0].Push(eeg.samples...)
	l.wantTrials()
	if !strings.Contains(strings.Join(l.warnings, "\n"), "new source id") {
		t.Errorf("warnings %q", l.warnings)
	}
}

func TestAScriptIsReplacedThoughItsConnectionLingers(t *testing.T) {
	t.Parallel()
	l := newLab(t)
	eeg := publishIn(t, l.scope, amp(nil, nil).Info)
	gone := publishIn(t, privateScope(), markerStream("stimulus")) // it answers none of our searches
	source := &Source{Signal: eeg.info, Markers: &gone.info, scope: l.scope, options: replay.Options{Markers: "stimulus"}}
	if _, err := source.Start(l.ctx, motorSpec(), 1); err != nil {
		t.Fatal(err)
	}
	if !gone.AwaitConsumer(l.ctx) || !publishIn(t, l.scope, markerStream("stimulus")).AwaitConsumer(l.ctx) {
		t.Error("the new stream was not taken")
	}
}

func TestAnotherPersonsAmplifierIsNeverTakenForALostOne(t *testing.T) {
	ours := Info{Name: "amp", Type: "EEG", Rate: 250, SourceID: "a", Host: "pc", uid: "1"}
	with := func(id, host, uid string) Info {
		other := ours
		other.SourceID, other.Host, other.uid = id, host, uid
		return other
	}
	c := &connections{links: []*link{{stream: ours}}}
	c.noteTwins([]Info{ours, with("b", "pc", "2"), with("a", "pc", "7")}, false)
	for want, streams := range map[string][]Info{
		"":  {with("b", "pc", "3"), with("a", "next door", "4")},
		"5": {with("b", "pc", "2"), with("c", "pc", "5")},
		"7": {with("c", "pc", "6"), with("a", "pc", "7")},
	} {
		if got, found := ours.successor(c.free(streams, c.links[0])); got.uid != want || found != (want != "") {
			t.Errorf("took %q, want %q", got.uid, want)
		}
	}
}

func TestTheObviousStreamsAreChosen(t *testing.T) {
	some := func(name, kind string, rate float64, channels int) Info {
		return Info{Name: name, Type: kind, Rate: rate, Format: "float32", Channels: make([]Channel, channels), SourceID: "one", Host: "pc", uid: name}
	}
	eeg := some("amp", "EEG", 500, 8)
	streams := []Info{
		some("gaze", "Gaze", 60, 2), some("gaze-markers", "Markers", 0, 1), some("line", "EEG", 500, 1), eeg, some("cues", "Markers", 1e4, 1),
		some("pulse", "HR", 0, 1), some("ospdim", DecisionType, 0, 1), some("ospdim-feedback", FeedbackType, 8, 2),
	}
	if got, err := chooseSignal(streams, "", ""); err != nil || got.Name != "amp" {
		t.Errorf("signal %v, %v", got, err)
	}
	if got := markerStreams(streams, eeg); len(got) != 1 || got[0].Name != "cues" {
		t.Errorf("markers %v", got)
	}
	twin := eeg
	twin.Host, twin.uid = "laptop", "twin"
	var several *AmbiguousError
	_, err := chooseSignal(append(streams, twin), "", "")
	if !errors.As(err, &several) || !slices.Equal(several.Values, []string{"amp@pc", "amp@laptop"}) || !errors.As(err, new(*replay.OptionError)) {
		t.Fatalf("two amplifiers: %v", err)
	}
	if got, err := chooseSignal(append(streams, twin), "amp@laptop", ""); err != nil || got.uid != "twin" {
		t.Errorf("the chosen one: %v, %v", got, err)
	}
}
