package lsl

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"sync"
	"syscall"
	"time"

	"github.com/ospdim/ospdim/replay"
)

// Advice is what to do when no stream is found, in the words of the command line.
const Advice = "start the sender, or if it is on another machine give --host NAME or --lan"

// Source is an EEG stream and its markers, if it has any.
type Source struct {
	Streams []Info // all that were found
	Signal  Info   // in full
	Markers *Info

	scope   Scope
	options replay.Options
}

// Find looks for the streams that o's Stream and Markers name, or for the
// obvious ones, for up to wait. The markers "none" ask for sliding windows.
func Find(ctx context.Context, scope Scope, o replay.Options, wait time.Duration) (*Source, error) {
	s := &Source{scope: scope, options: o}
	for deadline := time.Now().Add(wait); ; {
		all, err := scope.search(ctx)
		if err != nil {
			return nil, err
		}
		s.Streams = filter(all, scope.holds)
		if s.Signal, err = chooseSignal(s.Streams, o.Stream); err == nil && !s.ignoresMarkers() {
			s.Markers, err = chooseMarkers(s.Streams, o.Markers, s.Signal)
		}
		switch {
		case err == nil:
			if s.Signal, err = describe(ctx, s.Signal); err != nil {
				return nil, fmt.Errorf("cannot read the EEG stream: %w", err)
			}
			return s, nil
		case !errors.Is(err, ErrNotFound):
			return nil, err
		case time.Now().After(deadline):
			return nil, scope.advise(err, all)
		}
	}
}

func (s *Source) ignoresMarkers() bool {
	return strings.EqualFold(s.options.Markers, "none") || strings.EqualFold(s.options.Events, "none")
}

// Labels returns the signal's channel names as it states them, numbering those that have none.
func (s *Source) Labels() []string {
	names := make([]string, len(s.Signal.Channels))
	for k, c := range s.Signal.Channels {
		names[k] = cmp.Or(c.Label, fmt.Sprintf("ch%d", k+1))
	}
	return names
}

// Start connects, and sends the signal, cues and trials until ctx ends. Without
// markers it cuts a window every hop seconds, until a marker stream appears
// and gives a cue. A sender that goes away is waited for.
func (s *Source) Start(ctx context.Context, spec replay.Spec, hop float64) (<-chan replay.Item, error) {
	a, err := newAligner(s, spec)
	if err != nil {
		return nil, err
	}
	if s.Markers == nil {
		a.cutter.Slide(hop)
	}
	signal, markers := make(chan arrival, 16), make(chan arrival, 256)
	connected := make(chan struct{})
	go func() {
		// The markers come first, because a rehearsal starts as soon as its EEG is taken.
		release := sync.OnceFunc(func() { close(connected) })
		if s.Markers == nil {
			release()
		}
		if !s.ignoresMarkers() {
			s.follow(ctx, s.Markers, markers, release)
		}
	}()
	go func() {
		<-connected
		s.follow(ctx, &s.Signal, signal, func() {})
	}()
	items := make(chan replay.Item, 64)
	go a.run(ctx, signal, markers, items)
	return items, nil
}

// arrival is samples from an inlet, or news of it.
type arrival struct {
	inlet   *Inlet
	samples []Sample
	lost    bool
	warning string
}

// follow keeps one stream connected. With none given, it waits for a marker stream to appear.
func (s *Source) follow(ctx context.Context, want *Info, out chan<- arrival, tried func()) {
	said := ""
	send := func(a arrival) {
		if a.warning == said {
			a.warning = ""
		}
		said = cmp.Or(a.warning, said)
		select {
		case out <- a:
		case <-ctx.Done():
		}
	}
	for next := want; ctx.Err() == nil; next = s.search(ctx, want) {
		if next == nil {
			continue
		}
		in, err := Open(ctx, *next)
		tried()
		if err == nil && want != nil && want.isSignal() && !slices.Equal(in.Info.Channels, want.Channels) {
			in.Close()
			err = fmt.Errorf("stream %q came back with other channels", want.Name)
		}
		if err != nil {
			send(arrival{warning: err.Error() + "; still trying"})
			sleep(ctx, time.Second)
			continue
		}
		if want == nil {
			want = next
			send(arrival{warning: fmt.Sprintf("marker stream %q has appeared; its first cue ends the sliding windows", next.Name)})
		}
		for first := true; err == nil; first = false {
			var samples []Sample
			if samples, err = in.Pull(); len(samples) > 0 {
				a := arrival{inlet: in, samples: samples}
				if first && said != "" {
					a.warning = fmt.Sprintf("stream %q is here", want.Name)
				}
				send(a)
			}
		}
		in.Close()
		send(arrival{lost: true, warning: fmt.Sprintf("lost stream %q (%s); waiting for it", want.Name, cause(err))})
	}
	tried()
}

func cause(err error) string {
	switch {
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF), errors.Is(err, syscall.ECONNRESET):
		return "it closed"
	case errors.Is(err, os.ErrDeadlineExceeded):
		return "it fell silent"
	}
	return err.Error()
}

// search looks once for a stream that was lost or, with none given, for markers.
func (s *Source) search(ctx context.Context, lost *Info) *Info {
	streams, err := Discover(ctx, s.scope)
	if lost == nil || err != nil {
		found, _ := chooseMarkers(streams, s.options.Markers, s.Signal) // of several, none is taken unasked
		if found == nil {
			sleep(ctx, time.Second)
		}
		return found
	}
	streams = prefer(filter(streams, lost.sameSender), func(i Info) bool { return i.uid == lost.uid })
	if len(streams) != 1 {
		return nil
	}
	return &streams[0]
}
