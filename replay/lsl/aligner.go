package lsl

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/ospdim/ospdim/replay"
	"github.com/ospdim/ospdim/replay/internal/marker"
	"github.com/ospdim/ospdim/replay/internal/raw"
)

// aligner puts markers among the samples by their corrected stamps, and hands both to a cutter.
type aligner struct {
	source *Source
	spec   replay.Spec
	cutter *replay.Cutter
	events string // as in Options, or as set since
	rules  marker.Rules
	items  []replay.Item

	scales  []float64 // from each channel's numbers to the unit that the cutter was given
	line    timeline
	signal  *Inlet  // nil while it is lost
	oldest  reading // since it last connected
	newest  reading // of the signal's stamps
	offRate bool    // the user has been told that the rate is not the stated one

	feeds    []*feed
	triggers []*trigger
	waiting  []waitingMarker
	flooded  bool
	cuedBy   *feed // the first marker stream that gave a cue

	progress progress
}

// A reading is a stamp, and when it arrived on our clock.
type reading struct{ stamp, at float64 }

func newAligner(s *Source, spec replay.Spec, hop float64) (a *aligner, err error) {
	a = &aligner{source: s, spec: spec, events: s.options.Events, line: newTimeline(s.Signal.Rate), progress: newProgress(Now())}
	a.rules, _ = marker.ParseRules(a.events) // the cutter checks them
	names, err := a.channelNames()
	if err == nil {
		o := s.options
		o.Channels = ""
		a.cutter, err = replay.NewCutter(spec, names, s.Signal.Rate, a.commonUnit(names), o)
	}
	if err != nil {
		return nil, fmt.Errorf("stream %q: %w", s.Signal.Name, err)
	}
	for _, k := range s.triggers() {
		a.triggers = append(a.triggers, &trigger{column: k, name: s.Labels()[k]})
	}
	if a.progress.sliding = !s.Cued(); a.progress.sliding {
		a.cutter.Slide(hop)
	}
	return a, nil
}

// channelNames returns the name of each column that is EEG. As in a file,
// columns without names are the model's if they are as many.
func (a *aligner) channelNames() ([]string, error) {
	s := a.source
	channels, warning := s.Signal.channels()
	a.warn(warning)
	names, err := s.ChannelNames()
	var eeg []int
	for k, name := range names {
		if name != "" && channels[k].Name != "" {
			return names, nil
		} else if name != "" {
			eeg = append(eeg, k)
		}
	}
	if err == nil && s.options.Channels == "" && len(eeg) == len(a.spec.Channels) {
		for i, k := range eeg {
			names[k] = a.spec.Channels[i]
		}
		a.warn("the channels have no names, and are taken to be the model's in its order; --channels names them")
	}
	return names, err
}

// commonUnit returns the unit that most EEG channels state, and sets the scales to it.
func (a *aligner) commonUnit(names []string) (unit string) {
	channels, _ := a.source.Signal.channels()
	votes := map[string]int{}
	for k, c := range channels {
		if _, known := raw.Microvolts(c.Unit); known && names[k] != "" {
			if votes[c.Unit]++; votes[c.Unit] > votes[unit] {
				unit = c.Unit
			}
		}
	}
	common, _ := raw.Microvolts(unit)
	for _, c := range channels {
		own, known := raw.Microvolts(c.Unit)
		if !known || a.source.options.Unit != "" {
			own = common
		}
		a.scales = append(a.scales, c.Step*own/common)
	}
	return unit
}

func (a *aligner) run(ctx context.Context, signal, markers <-chan arrival, rules <-chan string, out chan<- replay.Item) {
	ticks := time.Tick(time.Second / 2)
	for {
		select {
		case <-ctx.Done():
			return
		case m := <-markers:
			a.takeMarkers(m)
		case s := <-signal:
			for range len(markers) { // and no more, or a flood would starve the signal
				a.takeMarkers(<-markers)
			}
			a.takeSignal(s)
		case a.events = <-rules:
			a.rules, _ = marker.ParseRules(a.events) // SetEvents has checked them
			items, _ := a.cutter.SetEvents(a.events)
			a.addCues(items)
			a.report(Now())
		case <-ticks:
			if len(signal) == 0 { // with samples still to read, the delay is our own
				a.report(Now())
			}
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

func (a *aligner) add(items ...replay.Item) {
	for _, item := range items {
		a.progress.note(item)
	}
	a.items = append(a.items, items...)
}

// addCues adds what the cutter has made of a marker, and reports whether that was a cue.
func (a *aligner) addCues(items []replay.Item) bool {
	cued := slices.ContainsFunc(items, func(i replay.Item) bool { return i.Cue != nil })
	if cued {
		a.progress.cued, a.progress.sliding = true, false
	}
	a.add(items...)
	return cued
}

func (a *aligner) warn(message string) {
	if message != "" {
		a.add(replay.Item{Warning: message})
	}
}

func (a *aligner) takeSignal(got arrival) {
	var rows [][]float64
	flush := func() {
		if rows != nil {
			a.add(a.cutter.Push(rows...)...)
			rows = nil
		}
	}
	for _, s := range got.samples {
		if a.signal == nil {
			a.oldest = reading{s.Stamp, got.at}
		}
		a.signal, a.newest, a.progress.signal = got.inlet, reading{s.Stamp, got.at}, got.at
		pass, jump := a.line.add(s)
		if jump != 0 {
			flush()
			a.add(a.cutter.Gap(fmt.Sprintf("the time stamps jump by %.3g s", jump))...)
		}
		for i, s := range pass {
			a.takeTriggers(s.Values, a.line.count-len(pass)+i)
			for k, scale := range a.scales {
				s.Values[k] *= scale
			}
			rows = append(rows, s.Values)
		}
	}
	flush()
	if warning := a.line.doubtRate(); warning != "" && !a.offRate {
		a.offRate = true
		a.warn(warning)
	}
	if got.inlet == nil && a.signal != nil {
		a.placeMarkers()
		a.add(a.cutter.Gap("the stream was lost")...)
		a.signal = nil
		a.line.restart()
		for _, t := range a.triggers {
			t.line = raw.TriggerLine{}
		}
	}
	a.warn(got.warning)
}
