package lsl

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/ospdim/ospdim/replay"
	"github.com/ospdim/ospdim/replay/internal/raw"
	"github.com/ospdim/ospdim/replay/internal/text"
)

const maxWaitingMarkers = 4096

// aligner puts markers among the samples by their corrected stamps, and hands both to a cutter.
type aligner struct {
	cutter  *replay.Cutter
	scales  []float64 // from each channel's unit to the one that the cutter was given
	line    timeline
	signal  *Inlet // nil while it is lost
	waiting []marker
	flooded bool
	items   []replay.Item
}

type marker struct {
	text  string
	stamp float64
	from  *Inlet
}

func newAligner(s *Source, spec replay.Spec) (a *aligner, err error) {
	a = &aligner{line: timeline{rate: s.Signal.Rate}}
	unit, votes := "", map[string]int{}
	for _, c := range s.Signal.Channels {
		if _, known := raw.Microvolts(c.Unit); known {
			if votes[c.Unit]++; votes[c.Unit] > votes[unit] {
				unit = c.Unit
			}
		}
	}
	common, _ := raw.Microvolts(unit)
	for _, c := range s.Signal.Channels {
		own, known := raw.Microvolts(c.Unit)
		if !known || s.options.Unit != "" {
			own = common
		}
		a.scales = append(a.scales, own/common)
	}
	if a.cutter, err = replay.NewCutter(spec, s.Labels(), s.Signal.Rate, unit, s.options); err != nil {
		return nil, fmt.Errorf("stream %q: %w", s.Signal.Name, err)
	}
	return a, nil
}

func (a *aligner) run(ctx context.Context, signal, markers <-chan arrival, out chan<- replay.Item) {
	for {
		select {
		case <-ctx.Done():
			return
		case m := <-markers:
			a.takeMarkers(m)
		case s := <-signal:
			for len(markers) > 0 {
				a.takeMarkers(<-markers)
			}
			a.takeSignal(s)
		}
		a.placeMarkers()
		for _, item := range a.items {
			select {
			case out <- item:
			case <-ctx.Done():
			}
		}
		a.items = nil
	}
}

func (a *aligner) add(items ...replay.Item) { a.items = append(a.items, items...) }

func (a *aligner) warn(message string) {
	if message != "" {
		a.add(replay.Item{Warning: message})
	}
}

func (a *aligner) takeSignal(got arrival) {
	var rows [][]float64
	push := func(samples []Sample) {
		for _, s := range samples {
			for k, scale := range a.scales {
				s.Values[k] *= scale
			}
			rows = append(rows, s.Values)
		}
	}
	flush := func() {
		if rows != nil {
			a.add(a.cutter.Push(rows...)...)
			rows = nil
		}
	}
	for _, s := range got.samples {
		a.signal = got.inlet
		pass, jump := a.line.add(s)
		if jump != 0 {
			flush()
			a.add(a.cutter.Gap(fmt.Sprintf("the time stamps jump by %.3g s", jump))...)
		}
		push(pass)
	}
	flush()
	if got.lost && a.signal != nil { // what is still held may lie beyond a gap, and is dropped
		a.placeMarkers()
		a.add(a.cutter.Gap("the stream was lost")...)
		a.signal, a.line.held = nil, nil
		a.line.restart()
	}
	a.warn(got.warning)
}

func (a *aligner) takeMarkers(got arrival) {
	a.warn(got.warning)
	for _, s := range got.samples {
		texts := s.Texts
		for _, v := range s.Values {
			if v != 0 { // an idle trigger line
				texts = append(texts, strconv.FormatFloat(v, 'f', -1, 64))
			}
		}
		for _, word := range texts {
			if word = text.Field([]byte(word)); word != "" {
				a.waiting = append(a.waiting, marker{strings.Clone(word[:min(len(word), 256)]), s.Stamp, got.inlet})
			}
		}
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
	a.waiting = slices.DeleteFunc(a.waiting, func(m marker) bool {
		stamp := m.stamp + a.shift(m.from)
		onset, ready := a.line.place(stamp)
		switch {
		case !ready:
			return false
		case onset < 0:
			a.warn(fmt.Sprintf("skipping the marker %.40q: there is no EEG for its time stamp", m.text))
			return true
		}
		items := a.cutter.Marker(onset, m.text)
		if len(items) > 0 && items[0].Cue != nil {
			a.cutter.Slide(0)
		}
		a.add(items...)
		return true
	})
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
