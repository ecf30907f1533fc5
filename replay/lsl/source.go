package lsl

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/ospdim/ospdim/replay"
	"github.com/ospdim/ospdim/replay/internal/marker"
	"github.com/ospdim/ospdim/replay/internal/montage"
	"github.com/ospdim/ospdim/replay/internal/raw"
	"github.com/ospdim/ospdim/replay/internal/sender"
)

// Advice is what to do when no stream is found, in the words of the command line.
const Advice = "start the sender, or if it is on another machine give --host NAME or --lan"

// Source is an EEG stream and its markers, if it has any.
type Source struct {
	Streams     []Info // all that were found
	Signal      Info   // in full
	Markers     *Info  // the first marker stream
	MoreMarkers []Info
	// Unused are streams of one channel that may be trigger lines, if there is no
	// marker stream. Such a stream is used only if the options name it.
	Unused []Info

	scope   Scope
	options replay.Options
	classes []string
	rules   chan string // from SetEvents
}

// Find looks for the streams that o's Stream and Markers name, or for the
// obvious ones, for up to wait. Markers may name any stream, or a channel of the
// EEG; "none" asks for sliding windows. If several streams fit, the error is an *AmbiguousError.
func Find(ctx context.Context, scope Scope, o replay.Options, wait time.Duration) (*Source, error) {
	for deadline := time.Now().Add(wait); ; {
		all, err := scope.search(ctx)
		if err != nil {
			return nil, err
		}
		s := &Source{Streams: filter(all, scope.holds), scope: scope, options: o}
		switch err = s.choose(ctx); {
		case err == nil:
			return s, nil
		case !errors.Is(err, ErrNotFound):
			return nil, err
		case time.Now().After(deadline):
			return nil, scope.advise(err, all)
		}
	}
}

func (s *Source) choose(ctx context.Context) (err error) {
	name := s.options.Markers
	if s.Signal, err = chooseSignal(s.Streams, s.options.Stream, name); err != nil {
		return err
	}
	if s.Signal, err = describe(ctx, s.Signal); err != nil {
		return fmt.Errorf("cannot read the EEG stream: %w", err)
	}
	others := filter(s.Streams, func(i Info) bool { return i.uid != s.Signal.uid })
	var markers []Info
	switch {
	case s.ignoresMarkers():
	case name == "":
		if markers = markerStreams(s.Streams, s.Signal); len(markers) == 0 {
			s.Unused = sender.Filter(others, Info.header, sender.Stream.MayBeTriggers)
		}
	case s.column(name) < 0 || slices.ContainsFunc(others, func(i Info) bool { return strings.EqualFold(i.Name, name) }):
		if markers = sender.Named(others, Info.header, name); len(markers) > 1 {
			return ambiguous("markers", markers, others)
		} else if len(markers) == 0 {
			return fmt.Errorf("%w named %q, nor a channel; there is only %s", ErrNotFound, name, list(s.Streams))
		}
	}
	if len(markers) > 0 {
		s.Markers, s.MoreMarkers = &markers[0], markers[1:]
	}
	return nil
}

func (s *Source) ignoresMarkers() bool {
	return strings.EqualFold(s.options.Markers, "none") || strings.EqualFold(s.options.Events, "none")
}

func (s *Source) markerStreams() []Info {
	if s.Markers == nil {
		return nil
	}
	return append([]Info{*s.Markers}, s.MoreMarkers...)
}

func (s *Source) column(name string) int {
	return slices.IndexFunc(s.Labels(), func(label string) bool { return strings.EqualFold(label, name) })
}

// triggers returns the columns of the signal in which events are looked for.
func (s *Source) triggers() (columns []int) {
	name := s.options.Markers
	switch {
	case s.ignoresMarkers() || name != "" && (s.Markers != nil || s.column(name) < 0):
		return nil
	case name != "":
		return []int{s.column(name)}
	}
	channels, _ := s.Signal.channels()
	for k, c := range channels {
		if raw.IsSumOfLines(c.Name) {
			return []int{k}
		} else if c.Kind == raw.Trigger {
			columns = append(columns, k)
		}
	}
	return columns
}

// Cued reports whether trials wait for cues from the start. If not, sliding
// windows are decoded until a cue comes.
func (s *Source) Cued() bool {
	return s.Markers != nil || s.triggers() != nil && s.options.Markers+s.options.Events != ""
}

// MarkerSources names the streams and channels in which cues are looked for, each in quotes.
func (s *Source) MarkerSources() (names []string) {
	for _, m := range s.markerStreams() {
		names = append(names, fmt.Sprintf("%.40q", m.Name))
	}
	for _, k := range s.triggers() {
		names = append(names, channelName(s.Labels()[k]))
	}
	return names
}

func channelName(label string) string { return fmt.Sprintf("channel %.40q", label) }

// Labels returns the signal's channel names as it states them, numbering those that have none.
func (s *Source) Labels() []string {
	names := make([]string, len(s.Signal.Channels))
	for k, c := range s.Signal.Channels {
		names[k] = cmp.Or(c.Label, fmt.Sprintf("ch%d", k+1))
	}
	return names
}

// ChannelNames returns the canonical name of each of the signal's columns, as
// the options rename them. A column that is not EEG gets "".
func (s *Source) ChannelNames() ([]string, error) {
	channels, _ := s.Signal.channels()
	other := make([]bool, len(channels))
	for k, c := range channels {
		other[k] = c.Kind != raw.Signal
	}
	for _, k := range s.triggers() {
		other[k] = true
	}
	return montage.Names(s.Labels(), other, s.options.Channels)
}

// Start connects, and sends the signal, cues and trials until ctx ends. Unless
// the source is Cued it cuts a window every hop seconds, until a cue comes. A
// sender that goes away is waited for, and marker streams that appear are taken.
// While no trial is decided, items with a Status say why.
func (s *Source) Start(ctx context.Context, spec replay.Spec, hop float64) (<-chan replay.Item, error) {
	a, err := newAligner(s, spec, hop)
	if err != nil {
		return nil, err
	}
	s.classes, s.rules = spec.Classes, make(chan string, 16)
	c := &connections{source: s, signal: make(chan arrival, 16), markers: make(chan arrival, 256), lost: make(chan struct{}, 1)}
	go c.keep(ctx)
	items := make(chan replay.Item, 64)
	go a.run(ctx, c.signal, c.markers, s.rules, items)
	return items, nil
}

// SetEvents replaces the options' Events in a source that has started. It never blocks.
func (s *Source) SetEvents(events string) error {
	rules, err := marker.ParseRules(events)
	if err == nil {
		err = rules.Check(s.classes)
	}
	if err != nil {
		return err
	}
	select {
	case s.rules <- events:
		return nil
	default:
		return errors.New("the stream is not being read")
	}
}
