package lsl

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ospdim/ospdim/internal/option"
	"github.com/ospdim/ospdim/internal/plain"
	"github.com/ospdim/ospdim/replay/internal/raw"
	"github.com/ospdim/ospdim/replay/internal/sender"
)

const (
	maxWaitingMarkers = 4096
	maxLabel          = 256 // bytes
	clockSlack        = 2   // s by which stamps may disagree through buffering alone
)

// A feed is a marker stream, as the aligner knows it.
type feed struct {
	link    *link
	name    string
	inlet   *Inlet // the latest
	lost    bool
	at      float64 // when it last sent, on our clock
	markers *sender.Markers
	astray  string // why its markers cannot be placed
	doubted bool   // the user has been told of its clock
	merged  bool   // and that its cues are merged with another's
}

// A trigger is a channel of the signal that may hold event codes.
type trigger struct {
	column int
	name   string
	line   raw.TriggerLine
}

type waitingMarker struct {
	raw.Event         // whose Onset is its stamp
	at        float64 // when it arrived, on our clock
	feed      *feed
	inlet     *Inlet
}

// takeTriggers looks for codes in the sample with this number. As in a file, only
// one trigger channel is used, and none if a marker stream has the cues.
func (a *aligner) takeTriggers(values []float64, sample int) {
	for _, t := range a.triggers {
		switch code := t.line.Next(values[t.column]); {
		case code == "":
		case t.line.Restless() && a.source.options.Markers == "":
			a.warn(channelName(t.name) + " changes too often to hold events, and is passed over")
			a.triggers = slices.DeleteFunc(slices.Clone(a.triggers), func(other *trigger) bool { return other == t })
		case a.addCues(a.cutter.Marker(float64(sample)/a.line.rate, code)):
			a.triggers = []*trigger{t}
			return
		}
	}
}

func (a *aligner) takeMarkers(got arrival) {
	a.warn(got.warning)
	i := slices.IndexFunc(a.feeds, func(f *feed) bool { return f.link == got.link })
	if i < 0 {
		if len(a.feeds) >= 2*maxMarkerStreams {
			a.feeds = slices.DeleteFunc(a.feeds, func(f *feed) bool { return f.lost })
		}
		i, a.feeds = len(a.feeds), append(a.feeds, &feed{link: got.link, name: got.name})
	}
	f := a.feeds[i]
	if f.lost = got.inlet == nil; !f.lost && got.inlet != f.inlet {
		channels, _ := got.inlet.Info.channels()
		f.inlet, f.markers = got.inlet, sender.NewMarkers(got.inlet.Info.header(), channels, func(label string) bool { return a.rules.IsCue(label) })
		f.astray, f.doubted = "", false
	}
	for _, s := range got.samples {
		f.at = got.at
		a.queue(f, f.markers.Next(s.Stamp, s.Texts, s.Values))
	}
}

func (a *aligner) queue(f *feed, events []raw.Event) {
	for _, e := range events {
		e.Label = plain.Text(strings.Clone(e.Label[:min(len(e.Label), maxLabel)]))
		a.waiting = append(a.waiting, waitingMarker{e, f.at, f, f.inlet})
	}
	if extra := len(a.waiting) - maxWaitingMarkers; extra > 0 {
		if a.waiting = a.waiting[extra:]; !a.flooded {
			a.warn(fmt.Sprintf("over %d markers are ahead of the EEG, so the oldest are dropped", maxWaitingMarkers))
		}
		a.flooded = true
	}
}

// placeMarkers hands on the markers that the samples have reached.
func (a *aligner) placeMarkers() {
	if a.signal == nil {
		return
	}
	for _, f := range a.feeds {
		if f.inlet != nil {
			a.queue(f, f.markers.Until(a.newest.stamp-a.shift(f.inlet)))
		}
	}
	a.waiting = slices.DeleteFunc(a.waiting, func(m waitingMarker) bool {
		onset, ready := a.line.place(m.Onset + a.shift(m.inlet))
		switch {
		case !ready:
			return false
		case onset >= 0:
			a.place(m, onset)
		case a.lead(m) < -clockSlack && m.at >= a.oldest.at:
			a.doubtClock(m)
		case a.rules.IsCue(m.Label):
			a.warn(fmt.Sprintf("skipping the marker %.40q: there is no EEG for its time stamp", m.Label))
		}
		return true
	})
}

func (a *aligner) place(m waitingMarker, onset float64) {
	f := m.feed
	if math.Abs(a.lead(m)) <= clockSlack {
		f.astray = ""
	}
	if !a.addCues(a.cutter.Span(onset, m.Duration, m.Label)) {
		return
	}
	// A cue that is sent late and one on a clock that is a little behind look the same.
	if late := -a.lead(m); late > clockSlack && a.realTime() && !f.doubted {
		f.doubted = true
		a.warn(fmt.Sprintf("a cue from %.40q came %.0f s after the EEG for its stamp; unless it was sent late, their clocks disagree and trials are cut at the wrong time", f.name, late))
	}
	switch a.triggers = nil; {
	case a.cuedBy == nil || a.cuedBy.lost:
		a.cuedBy = f
	case a.cuedBy != f && !f.merged:
		f.merged = true
		a.warn(fmt.Sprintf("cues come from both %s and %s, and are merged; choose one stream with --markers", a.cuedBy.inlet.Info, f.inlet.Info))
	}
}

// shift returns what turns a marker stream's stamps into the signal's. Senders on
// one machine share a clock, which is truer than two measurements of it.
func (a *aligner) shift(markers *Inlet) float64 {
	to, from := *a.signal.clock.Load(), *markers.clock.Load()
	shift := to.offset - from.offset
	oneMachine := a.signal.Info.data.Addr() == markers.Info.data.Addr()
	if math.IsNaN(shift) || oneMachine && (math.Abs(shift) < 0.005 || to.agrees(from)) {
		return 0
	}
	return shift
}

// lead returns by how much a marker's stamp was ahead of the signal's when it arrived.
func (a *aligner) lead(m waitingMarker) float64 {
	return (m.Onset + a.shift(m.inlet) - m.at) - (a.newest.stamp - a.newest.at)
}

// realTime reports whether the signal has been coming at its own pace for a while.
func (a *aligner) realTime() bool {
	elapsed := a.newest.at - a.oldest.at
	return elapsed > clockSlack && math.Abs(a.newest.stamp-a.oldest.stamp-elapsed) < clockSlack
}

// checkClocks looks for markers that the signal should have reached by now.
func (a *aligner) checkClocks() {
	for _, m := range a.waiting {
		if a.signal != nil && m.feed.astray == "" && a.newest.at-max(m.at, a.oldest.at) > clockSlack && a.lead(m) > clockSlack {
			a.doubtClock(m)
		}
	}
}

// doubtClock says that a marker's clock is not the signal's, and which is at fault.
func (a *aligner) doubtClock(m waitingMarker) {
	f, signal := m.feed, a.source.Signal.Name
	if f.astray != "" {
		return
	}
	markersOff := math.Abs(m.Onset - m.at - m.inlet.clock.Load().offset)
	signalOff := math.Abs(a.newest.stamp - a.newest.at - a.signal.clock.Load().offset)
	cure := "A sender does not answer clock probes; let LSL's UDP ports through its firewall"
	if !math.IsNaN(markersOff + signalOff) {
		culprit := f.name
		if signalOff > markersOff {
			culprit = signal
		}
		cure = fmt.Sprintf("Have the sender of %.40q stamp with LSL's local_clock", culprit)
		if len(a.feeds) > 1 {
			cure += ", or choose other markers with " + option.Flag(option.Name("markers"))
		}
	}
	if f.astray = sender.ClocksDiffer(f.name, signal, a.lead(m)) + ". " + cure; !f.doubted {
		f.doubted = true
		a.warn(f.astray)
	}
}
