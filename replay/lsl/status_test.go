package lsl

import (
	"bytes"
	"fmt"
	"net/netip"
	"slices"
	"strings"
	"testing"

	"github.com/ospdim/ospdim/replay"
	"github.com/ospdim/ospdim/replay/internal/sender"
)

func TestUnmatchedMarkersAreListedAndCanBeMapped(t *testing.T) {
	t.Parallel()
	l := newLab(t)
	l.run(replay.Options{Events: "1=left_hand,2=right_hand"}, amp(nil, nil), words("stimulus", "11", "12"))
	status := l.next(func(i replay.Item) bool {
		return i.Status != nil && strings.Contains(i.Status.Waiting, `"11" ×2, "12" ×1`)
	}).Status
	if !status.Unclear || !strings.Contains(status.Waiting, "--events 11=left_hand,12=right_hand") || !strings.Contains(status.Waiting, `markers: "stimulus"`) {
		t.Errorf("%+v", status)
	}
	if l.source.SetEvents("11=nose") == nil {
		t.Error("an unknown class was accepted")
	}
	if err := l.source.SetEvents("11=left_hand,12=right_hand"); err != nil {
		t.Fatal(err)
	}
	l.wantTrials()
}

func TestAClockThatDisagreesIsNamed(t *testing.T) {
	t.Parallel()
	l := newLab(t)
	muse, script := amp(nil, nil), words("stimulus", "left", "right")
	for i := range muse.samples {
		muse.samples[i].Stamp += 1.7e9
	}
	outlets := l.run(replay.Options{}, muse, imitation{Info: script.Info})
	l.next(func(i replay.Item) bool { return i.Signal != nil })
	outlets[1].AwaitConsumer(l.ctx)
	outlets[1].Push(Sample{Stamp: Now(), Texts: []string{"left"}})
	if w := l.next(func(i replay.Item) bool { return i.Warning != "" }).Warning; !strings.Contains(w, `years behind "amp". Have the sender of "amp"`) {
		t.Error(w)
	}
}

// bench drives an aligner in made-up real time, a second at a step.
type bench struct {
	*aligner
	now     float64
	amp     *Inlet
	script  *Inlet
	link    link
	waiting string
}

func newBench(t *testing.T) *bench {
	inlet := func(info Info) *Inlet {
		in := &Inlet{Info: info}
		in.clock.Store(&clockReading{})
		return in
	}
	b := &bench{now: 1000, amp: inlet(amp(nil, nil).Info), script: inlet(markerStream("stimulus"))}
	var err error
	if b.aligner, err = newAligner(&Source{Signal: b.amp.Info, Markers: &b.script.Info}, motorSpec(), 1); err != nil {
		t.Fatal(err)
	}
	b.progress = newProgress(b.now)
	b.takeMarkers(arrival{link: &b.link, inlet: b.script, name: "stimulus"})
	return b
}

func (b *bench) mark(text string, lead float64) {
	b.takeMarkers(arrival{link: &b.link, inlet: b.script, at: b.now, samples: []Sample{{Stamp: b.now + lead, Texts: []string{text}}}})
}

// pass sends so many seconds of signal at a gain, or none if that is 0.
func (b *bench) pass(seconds int, gain float64) {
	for range seconds {
		got := arrival{inlet: b.amp, at: b.now + 1}
		for i := range labRate {
			at := b.now + float64(i)/labRate
			got.samples = append(got.samples, Sample{Stamp: at, Values: []float64{gain * wave(at), gain * wave(at)}})
		}
		if b.now++; gain != 0 {
			b.takeSignal(got)
		}
		b.placeMarkers()
		b.report(b.now)
	}
	b.waiting = b.progress.shown.Waiting
}

func TestEveryWaitIsExplainedWithinTenSeconds(t *testing.T) {
	decide := func(b *bench) { b.mark("left", 0.1); b.pass(4, 1) }
	for want, do := range map[string]func(b *bench){
		`no marker has come yet; start the stimulus program`:          func(b *bench) { b.pass(9, 1) },
		`no cue has come yet, only the markers "32769" ×1`:            func(b *bench) { b.mark("32769", 0.1); b.pass(9, 1) },
		`no EEG is arriving from "amp"`:                               func(b *bench) { b.mark("left", 0.1); b.pass(2, 1); b.pass(7, 0) },
		`stamped 500 s ahead of "amp". Have the sender of "stimulus"`: func(b *bench) { b.mark("left", 500); b.pass(9, 1) },
		`"left" ×1 (cue for left_hand), "lfet" ×1`:                    func(b *bench) { decide(b); b.mark("lfet", 0.1); b.pass(9, 1) },
		`markers: "stimulus" (lost)`:                                  func(b *bench) { decide(b); b.takeMarkers(arrival{link: &b.link}); b.pass(9, 1) },
		`a recent one was rejected: `:                                 func(b *bench) { decide(b); b.mark("left", 0.1); b.pass(9, 30) },
	} {
		b := newBench(t)
		if do(b); !strings.Contains(b.waiting, want) {
			t.Errorf("waiting for %q, want %q", b.waiting, want)
		}
		b.pass(3, 1)
		if decide(b); b.waiting != "" {
			t.Errorf("after %q and a trial, still waiting for %q", want, b.waiting)
		}
	}
}

func TestAnExperimentsOwnPausesAreNoWait(t *testing.T) {
	b := newBench(t)
	for range 3 {
		b.mark("left", 0.1)
		b.pass(10, 1)
	}
	for _, item := range b.items {
		if item.Warning != "" || item.Status != nil && item.Status.Waiting != "" {
			t.Errorf("%q, %+v", item.Warning, item.Status)
		}
	}
}

func TestAClockThatIsOnlySecondsOffIsReported(t *testing.T) {
	for lead, want := range map[float64]string{-5: "came 5 s after", 5: "stamped 5 s ahead"} {
		b := newBench(t)
		b.pass(8, 1)
		b.mark("left", lead)
		b.pass(4, 1)
		if !slices.ContainsFunc(b.items, func(i replay.Item) bool { return strings.Contains(i.Warning, want) }) {
			t.Errorf("no warning says %q", want)
		}
	}
}

func (b *bench) warnings() (warnings []string) {
	for _, item := range b.items {
		if item.Warning != "" {
			warnings = append(warnings, item.Warning)
		}
	}
	return warnings
}

func TestAWrongStatedRateIsReportedOnce(t *testing.T) {
	for _, rate := range []float64{80, 120, 160} {
		b := newBench(t)
		for i := range 40 * labRate {
			at := b.now + float64(i)/rate
			b.takeSignal(arrival{inlet: b.amp, at: at, samples: []Sample{{Stamp: at, Values: []float64{wave(at), wave(at)}}}})
		}
		if got := b.warnings(); len(got) != 1 || !strings.Contains(got[0], fmt.Sprintf("show %g Hz, not the stated 128 Hz", rate)) {
			t.Errorf("at %g Hz: %q", rate, got)
		}
	}
}

func TestRejectionsOfOneCauseAreOneWait(t *testing.T) {
	b := newBench(t)
	for gain := range 5 {
		b.mark("left", 0.1)
		b.pass(4, 30+float64(gain))
	}
	waits := map[string]bool{}
	for _, item := range b.items {
		if item.Status != nil && item.Status.Waiting != "" {
			waits[item.Status.Waiting] = true
		}
	}
	if len(waits) != 1 {
		t.Error(waits)
	}
}

// Scripts often state a rate for a marker stream that has none.
func TestTheFirstCueOfASlowRegularStreamIsNotLate(t *testing.T) {
	b := newBench(t)
	b.script = &Inlet{Info: stream("stimulus", "Markers", "string", 1, sender.Entry{})}
	b.script.clock.Store(&clockReading{})
	b.pass(5, 1)
	b.mark("left", 0.1)
	if b.pass(4, 1); !slices.ContainsFunc(b.items, isTrial) || b.warnings() != nil {
		t.Errorf("no trial on time, or warnings: %q", b.warnings())
	}
}

func TestCuesAreSuggestedDespiteCounters(t *testing.T) {
	for want, markers := range map[string]func(n int) []string{
		`"trial * left=left_hand,trial * right=right_hand"`: func(n int) []string {
			return []string{fmt.Sprint("trial ", n, []string{" left", " right"}[n%2])}
		},
		`11=left_hand,12=right_hand`: func(n int) []string {
			markers := []string{fmt.Sprint(11 + n%2)}
			for frame := range 100 {
				markers = append(markers, fmt.Sprint("frame ", 100*n+frame))
			}
			return markers
		},
	} {
		b := newBench(t)
		for n := range 6 {
			for _, text := range markers(n) {
				b.mark(text, 0.1)
			}
			b.pass(1, 1)
		}
		if !strings.Contains(b.waiting, "--events "+want) {
			t.Errorf("%s; want %s", b.waiting, want)
		}
	}
}

func TestStreamsThatCannotBeTakenAreNotMissedInSilence(t *testing.T) {
	info := stream("amp", "EEG", "float32", 0, sender.Entry{}, sender.Entry{})
	info.uid, info.data = "id", netip.AddrPortFrom(loopback, 1)
	found, err := parseInfo(bytes.Replace(info.encode(false), []byte("amp"), []byte("a&#27;m\x07p"), 1), loopback)
	if err != nil || found.Name != "a?m?p" {
		t.Fatalf("a name with control characters: %q, %v", found.Name, err)
	}
	if err := (Scope{}).advise(ErrNotFound, []Info{found}); !strings.Contains(err.Error(), "nominal_srate") {
		t.Errorf("EEG without a rate: %v", err)
	}
}
