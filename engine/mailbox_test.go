package engine

import (
	"context"
	"fmt"
	"reflect"
	"slices"
	"testing"
	"testing/synctest"
)

func TestAStalledReaderCostsBoundedMemoryAndIsToldWhatItMissed(t *testing.T) {
	const n = 20 * trialBacklog
	m := NewMailbox()
	m.Put(Start{Version: 1})
	m.Put(Warning{"early"})
	m.Put(Changed{Time: 1})
	m.Put(Changed{Time: 2})
	for i := range n {
		for _, e := range []Event{Cue{}, Signal{}, Rejected{}, Splice{}, Trial{Index: i}, Status{}} {
			m.Put(e)
		}
	}
	events := m.Take(t.Context())
	trials, dropped := only[Trial](events), only[Dropped](events)
	if len(trials) < trialBacklog || len(trials) > trialBacklog*5/4 || len(only[Signal](events)) > 2*signalBacklog {
		t.Fatalf("%d events with %d trials were kept", len(events), len(trials))
	}
	if len(dropped) != 1 || dropped[0].Trials != trials[0].Index || dropped[0].Trials+len(trials) != n ||
		dropped[0].Rejected+len(only[Rejected](events)) != n {
		t.Errorf("%+v before trial %d", dropped, trials[0].Index)
	}
	if want := []Event{Start{Version: 1}, Warning{"early"}, Changed{Time: 2}}; !reflect.DeepEqual(events[:3], want) {
		t.Errorf("it begins with %+v", events[:3])
	}
}

func TestNoKindOfEventFillsAMailbox(t *testing.T) {
	for name, event := range map[string]func(int) Event{
		"rejections": func(int) Event { return Rejected{} },
		"warnings":   func(i int) Event { return Warning{fmt.Sprint(i)} },
		"cells":      func(i int) Event { return Cell{Row: i % 5, Seeds: i} },
	} {
		m := NewMailbox()
		for i := range 4 * eventBacklog {
			m.Put(event(i))
		}
		if events := m.Take(t.Context()); len(events) > eventBacklog*5/4 {
			t.Errorf("%d %s were kept", len(events), name)
		}
	}
}

func TestRejectionsBeforeARewindAreNotCountedTwice(t *testing.T) {
	got := condense([]Event{Rejected{}, Dropped{Rejected: 5}, Trial{}, Rewound{Rejected: 1}, Rejected{}})
	if want := []Event{Rewound{Rejected: 1}, Dropped{Trials: 1, Rejected: 1}}; !reflect.DeepEqual(got, want) {
		t.Errorf("%+v", got)
	}
}

func TestAWriterThatWaitsLosesNoTrial(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		const n = 5 * trialBacklog
		m := NewMailbox()
		writing, done := context.WithCancel(t.Context())
		go func() {
			defer done()
			for i := range n {
				m.Wait(writing)
				m.Put(Trial{Index: i})
			}
		}()
		var events []Event
		for len(only[Dropped](events)) == 0 && len(events) < n {
			synctest.Wait() // the reader is as slow as can be
			events = append(events, m.Take(writing)...)
		}
		if len(events) != n || !slices.IsSortedFunc(only[Trial](events), func(a, b Trial) int { return a.Index - b.Index }) {
			t.Errorf("%d events of %d, and %+v", len(events), n, only[Dropped](events))
		}
		done()
	})
}

func TestWaitingEndsWithItsContext(t *testing.T) {
	synctest.Test(t, func(t *testing.T) { // which fails if Wait never returns
		m := NewMailbox()
		for range trialBacklog {
			m.Put(Trial{})
		}
		ctx, cancel := context.WithCancel(t.Context())
		go m.Wait(ctx)
		synctest.Wait()
		cancel()
	})
}
