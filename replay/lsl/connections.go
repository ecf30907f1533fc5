package lsl

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"slices"
	"sync/atomic"
	"syscall"
	"time"
)

const (
	maxMarkerStreams = 32
	markerGrace      = 3 * time.Second // by which marker streams that do not answer may delay the EEG
)

// connections keeps a source's streams connected.
type connections struct {
	source          *Source
	signal, markers chan arrival
	lost            chan struct{} // wakes the search
	links           []*link       // the signal's is the first
	glimpsed        []Info        // marker streams that the last search found new
}

// A link is one sender, through all its restarts.
type link struct {
	stream Info // as last connected
	out    chan<- arrival
	hangUp func()      // returns once it is not busy
	busy   atomic.Bool // connected or connecting; only then are the next two in use
	said   string      // the last warning
	ended  bool        // the last try connected
	twins  []Info      // that have run beside it, and so are not it restarted
}

// arrival is samples from a link, or news of it.
type arrival struct {
	link    *link
	inlet   *Inlet // nil if it is not connected
	samples []Sample
	at      float64 // on our clock
	name    string
	warning string
}

// keep connects, and then searches for lost senders and new marker streams until ctx ends.
func (c *connections) keep(ctx context.Context) {
	s := c.source
	c.links = []*link{{stream: s.Signal, out: c.signal}}
	// The markers come first, because a rehearsal starts as soon as its EEG is taken.
	var tried []<-chan struct{}
	for _, stream := range s.markerStreams()[:min(len(s.markerStreams()), maxMarkerStreams)] {
		c.links = append(c.links, &link{out: c.markers})
		tried = append(tried, c.connect(ctx, c.links[len(c.links)-1], stream, ""))
	}
	grace, cancel := context.WithTimeout(ctx, markerGrace)
	defer cancel()
	for _, done := range tried {
		select {
		case <-done:
		case <-grace.Done():
		}
	}
	c.connect(ctx, c.links[0], s.Signal, "")
	c.noteTwins(s.Streams, true)
	var previous []Info

	open := !s.ignoresMarkers() && (s.options.Markers == "" || s.Markers == nil && s.triggers() == nil)
	for ctx.Err() == nil {
		if !slices.ContainsFunc(c.links, func(l *link) bool { return !l.busy.Load() }) {
			var again <-chan time.Time
			if open || len(c.links) > 1 {
				again = time.After(searchTime)
			}
			select {
			case <-c.lost:
			case <-again:
			case <-ctx.Done():
			}
		}
		streams, err := Discover(ctx, s.scope)
		if err != nil {
			sleep(ctx, time.Second)
		}
		// A restart may overlap the old sender for a moment, so one sighting makes no twin.
		c.noteTwins(filter(streams, func(i Info) bool { return among(previous, i) }), false)
		previous = streams
		if c.recover(ctx, streams); open {
			c.adopt(ctx, streams)
		}
	}
}

// noteTwins remembers the namesakes of each running stream, such as a second person's amplifier.
// Except at the start, one with the stream's own source id is its restart.
func (c *connections) noteTwins(streams []Info, start bool) {
	for _, l := range c.links {
		if !among(streams, l.stream) {
			continue
		}
		for _, i := range streams {
			restart := !start && i.SourceID != "" && i.SourceID == l.stream.SourceID
			if i.Name == l.stream.Name && i.uid != l.stream.uid && !restart && !l.isTwin(i) && len(l.twins) < maxStreams {
				l.twins = append(l.twins, i)
			}
		}
	}
}

func among(streams []Info, stream Info) bool {
	return slices.ContainsFunc(streams, func(i Info) bool { return i.uid == stream.uid })
}

func (l *link) isTwin(stream Info) bool {
	return slices.ContainsFunc(l.twins, func(twin Info) bool {
		return twin.uid == stream.uid || twin.SourceID == stream.SourceID && twin.SourceID != l.stream.SourceID
	})
}

// free returns the streams that a link, or a new one if it is nil, may take.
func (c *connections) free(streams []Info, own *link) []Info {
	return filter(streams, func(i Info) bool {
		return (own == nil || !own.isTwin(i)) && !slices.ContainsFunc(c.links, func(l *link) bool { return l != own && l.stream.uid == i.uid })
	})
}

// recover reconnects each lost link whose sender is back. liblsl may leave a closed
// outlet's connection open, so a marker stream is also lost once another has replaced it.
func (c *connections) recover(ctx context.Context, streams []Info) {
	for _, l := range c.links {
		next, found := l.stream.successor(c.free(streams, l))
		if !found || l.busy.Load() && (l == c.links[0] || next.uid == l.stream.uid) {
			continue
		}
		l.hangUp()
		news := fmt.Sprintf("stream %q is here", next.Name)
		if next.SourceID != l.stream.SourceID {
			news += " with a new source id, and is taken for the same sender, restarted"
		}
		c.connect(ctx, l, next, news)
	}
}

// adopt connects to the marker streams that have appeared.
func (c *connections) adopt(ctx context.Context, streams []Info) {
	s, glimpsed := c.source, c.glimpsed
	c.glimpsed = c.free(markerStreams(streams, c.links[0].stream), nil)
	served := slices.ContainsFunc(c.links[1:], func(l *link) bool { return l.stream.namedAfter(s.Signal) })
	for _, stream := range c.glimpsed {
		// Another amplifier's markers may appear a moment before its EEG does.
		early := served && !among(glimpsed, stream)
		if early || s.options.Markers != "" && !slices.Contains(stream.header().Names(), s.options.Markers) {
			continue
		}
		if len(c.links) > maxMarkerStreams {
			gone := slices.IndexFunc(c.links[1:], func(l *link) bool { return !l.busy.Load() })
			if gone < 0 {
				return
			}
			c.links = slices.Delete(c.links, 1+gone, 2+gone)
		}
		c.links = append(c.links, &link{out: c.markers})
		c.connect(ctx, c.links[len(c.links)-1], stream, fmt.Sprintf("marker stream %q has appeared, and is listened to", stream.Name))
	}
}

// connect follows a stream in the background until it is lost, and gives the
// news if it answers. The channel closes once it has been tried.
func (c *connections) connect(ctx context.Context, l *link, stream Info, news string) <-chan struct{} {
	isSignal, tried := l == c.links[0], make(chan struct{})
	send := func(a arrival) {
		if a.warning == l.said {
			a.warning = ""
		}
		l.said, a.link, a.name, a.at = cmp.Or(a.warning, l.said), l, stream.Name, Now()
		select {
		case l.out <- a:
		case <-ctx.Done():
		}
	}
	connection, cancel := context.WithCancel(ctx)
	done := make(chan struct{})
	l.stream, l.hangUp = stream, func() { cancel(); <-done }
	l.busy.Store(true)
	go func() {
		defer func() {
			cancel()
			l.busy.Store(false)
			close(done)
			select {
			case c.lost <- struct{}{}:
			default:
			}
		}()
		in, err := Open(connection, stream)
		close(tried)
		if err == nil && isSignal && !in.Info.sameChannels(c.source.Signal) {
			in.Close()
			err = fmt.Errorf("stream %q came back with other channels", stream.Name)
		}
		if err != nil {
			if !l.ended { // a sender that is closing may still answer a search
				send(arrival{warning: err.Error() + "; still trying"})
				sleep(connection, time.Second)
			}
			l.ended = false
			return
		}
		l.ended = true
		defer in.Close()
		if in.patient = !isSignal; in.patient { // an amplifier is not back until it sends
			send(arrival{inlet: in, warning: news})
		}
		for err == nil {
			var samples []Sample
			if samples, err = in.Pull(); len(samples) > 0 {
				send(arrival{inlet: in, samples: samples, warning: news})
			}
		}
		send(arrival{warning: fmt.Sprintf("lost stream %q (%s); waiting for it", stream.Name, cause(err))})
	}()
	return tried
}

func cause(err error) string {
	switch {
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF), errors.Is(err, syscall.ECONNRESET), errors.Is(err, net.ErrClosed):
		return "it closed"
	case errors.Is(err, os.ErrDeadlineExceeded):
		return "it fell silent"
	}
	return err.Error()
}
