package engine

import (
	"context"
	"slices"
	"sync"
)

// What waits for a slow reader.
const (
	signalBacklog   = 256  // Signal events: about twenty seconds of them in real time
	trialBacklog    = 2048 // as many as the dashboard remembers
	eventBacklog    = 6 * trialBacklog
	warningBacklog  = 32
	feedbackBacklog = eventBacklog / 2 // Feedback events: all that a writer who waits can put
)

// Dropped stands for old events that a Mailbox let go, because its reader was
// thousands of trials behind. It is not logged.
type Dropped struct {
	Trials   int `json:"trials"`
	Rejected int `json:"rejected"`
}

func (Dropped) Type() string { return "dropped" }

// Mailbox carries events to a reader that may be slow, in bounded memory.
//
// Put never blocks. A reader that falls behind first loses old Signal, SignalCheck
// and Status events, and Feedback that is over twelve minutes old. One that falls more than 2048 trials behind also loses the oldest
// trials, which a Dropped event then counts; it still gets Start, the warnings
// and the latest settings. A writer that can afford to wait calls Wait before
// each Put, and then only the first three kinds are ever lost.
type Mailbox struct {
	mu       sync.Mutex
	queue    []Event
	trials   int // in the queue
	feedback int // in the queue
	passing  int // Signal, SignalCheck and Status events put since the queue was last thinned
	ready    chan struct{}
	emptied  chan struct{}
}

// NewMailbox returns an empty mailbox.
func NewMailbox() *Mailbox {
	return &Mailbox{ready: make(chan struct{}, 1), emptied: make(chan struct{}, 1)}
}

// Put adds an event.
func (m *Mailbox) Put(e Event) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.queue = append(m.queue, e)
	switch e.(type) {
	case Trial:
		m.trials++
	case Feedback:
		m.feedback++
	case Signal, SignalCheck, Status:
		m.passing++
	}
	// The queue may overrun its limits for a while, so that few events pay for a pass over it.
	if m.passing > signalBacklog || m.feedback > feedbackBacklog*5/4 {
		m.dropSignal()
	}
	if m.trials > trialBacklog*5/4 || len(m.queue)-m.feedback > eventBacklog*5/4 {
		m.dropOldest()
	}
	notify(m.ready)
}

// Wait returns when the mailbox is less than half full, or ctx has ended. Only
// one goroutine may wait at a time.
func (m *Mailbox) Wait(ctx context.Context) {
	for ctx.Err() == nil {
		m.mu.Lock()
		room := m.trials < trialBacklog/2 && len(m.queue) < eventBacklog/2
		m.mu.Unlock()
		if room {
			return
		}
		select {
		case <-m.emptied:
		case <-ctx.Done():
		}
	}
}

// Take waits for at least one event and returns all that are waiting, oldest
// first. It returns nil once ctx has ended and none is left.
func (m *Mailbox) Take(ctx context.Context) []Event {
	for {
		ended := ctx.Err() != nil
		m.mu.Lock()
		events := m.queue
		m.queue, m.trials, m.feedback, m.passing = nil, 0, 0, 0
		m.mu.Unlock()
		if len(events) > 0 {
			notify(m.emptied)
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

func notify(c chan<- struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

func (m *Mailbox) dropSignal() {
	signals, statuses, checks, feedback := 0, 0, 0, 0
	for i, e := range slices.Backward(m.queue) {
		switch e.(type) {
		case Signal:
			if signals++; signals > signalBacklog {
				m.queue[i] = nil
			}
		case SignalCheck:
			if checks++; checks > 1 {
				m.queue[i] = nil
			}
		case Feedback:
			if feedback++; feedback > feedbackBacklog {
				m.queue[i] = nil
			}
		case Status:
			if statuses++; statuses > 1 {
				m.queue[i] = nil
			}
		}
	}
	m.queue = slices.DeleteFunc(m.queue, func(e Event) bool { return e == nil })
	m.passing, m.feedback = 0, min(feedback, feedbackBacklog)
}

// dropOldest brings the queue back within its limits.
func (m *Mailbox) dropOldest() {
	cut := 0
	for ; m.trials > trialBacklog || len(m.queue)-m.feedback-cut > eventBacklog; cut++ {
		switch m.queue[cut].(type) {
		case Trial:
			m.trials--
		case Feedback:
			m.feedback--
		}
	}
	m.queue = slices.Replace(m.queue, 0, cut, condense(m.queue[:cut])...)
}

// condense returns what a reader needs of some events to follow those after
// them: the latest of each kind that sets a state, and a count of the trials.
func condense(events []Event) (kept []Event) {
	var dropped Dropped
	rewound, warnings := false, 0
	seen := map[any]bool{}
	for _, event := range slices.Backward(events) {
		var kind any = event.Type()
		rejected := 0
		switch e := event.(type) {
		case Trial:
			dropped.Trials, kind = dropped.Trials+1, nil
		case Rejected:
			rejected, kind = 1, nil
		case Dropped:
			dropped.Trials, rejected, kind = dropped.Trials+e.Trials, e.Rejected, nil
		case Feedback:
			kind = nil
		case Rewound:
			rewound = true
		case Cell:
			kind = [2]int{e.Row, e.Column}
		case Warning:
			if kind = e; !seen[kind] {
				if warnings++; warnings > warningBacklog {
					kind = nil
				}
			}
		}
		if !rewound { // a Rewound carries the count up to itself
			dropped.Rejected += rejected
		}
		if kind != nil && !seen[kind] {
			seen[kind], kept = true, append(kept, event)
		}
	}
	slices.Reverse(kept)
	return append(kept, dropped)
}
