package engine

import (
	"context"
	"slices"
	"sync"
)

// signalBacklog is how many Signal events wait for a slow reader: about twenty
// seconds of them in real time.
const signalBacklog = 256

// Mailbox carries events to a reader that may be slow. Put never blocks: when
// the reader falls behind, old signal and status are dropped, and nothing else is.
type Mailbox struct {
	mu      sync.Mutex
	queue   []Event
	passing int // Signal and Status events put since the queue was last thinned
	ready   chan struct{}
}

// NewMailbox returns an empty mailbox.
func NewMailbox() *Mailbox { return &Mailbox{ready: make(chan struct{}, 1)} }

// Put adds an event.
func (m *Mailbox) Put(e Event) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.queue = append(m.queue, e)
	switch e.(type) {
	case Signal, Status:
		// Thinning only once half the queue may go keeps its cost per event constant.
		if m.passing++; m.passing > max(2*signalBacklog, len(m.queue)/2) {
			m.thin()
		}
	}
	select {
	case m.ready <- struct{}{}:
	default:
	}
}

func (m *Mailbox) thin() {
	signals, statuses := 0, 0
	for i, e := range slices.Backward(m.queue) {
		switch e.(type) {
		case Signal:
			if signals++; signals > signalBacklog {
				m.queue[i] = nil
			}
		case Status:
			if statuses++; statuses > 1 {
				m.queue[i] = nil
			}
		}
	}
	m.queue = slices.DeleteFunc(m.queue, func(e Event) bool { return e == nil })
	m.passing = 0
}

// Take waits for at least one event and returns all that are waiting, oldest
// first. It returns nil once ctx has ended and none is left.
func (m *Mailbox) Take(ctx context.Context) []Event {
	for {
		ended := ctx.Err() != nil
		m.mu.Lock()
		events := m.queue
		m.queue, m.passing = nil, 0
		m.mu.Unlock()
		if len(events) > 0 {
			return events
		}
		if ended {
			return nil
		}
		select {
		case <-m.ready:
		case <-ctx.Done():
		}
	}
}
