// Package history builds up, from the engine's events, the state that the dashboard shows.
//
// It only keeps and forgets: every number comes from an event. Memory is bounded
// however long the run. Events may come from a damaged log, so nothing here or in
// the panes trusts the length of a slice.
package history

import (
	"cmp"
	"maps"
	"slices"

	"github.com/ospdim/ospdim/engine"
)

// How much of the past is kept.
const (
	MostTrials   = 2048
	mostBuffers  = 256 // trials that keep their buffer, the bulk of an event
	mostMarks    = 1024
	mostWarnings = 32
)

// Run is the state of a run after some events.
type Run struct {
	Start    engine.Start
	Settings engine.Settings
	Status   engine.Status
	Summary  *engine.Summary
	Sitting  string

	Trials   []engine.Trial // by ascending Index
	Next     int            // the Index of the next trial
	Earlier  []engine.Trial // what a rewind undid, from the last trial that both runs share
	Marks    []Mark         // by ascending Index
	Rejects  []engine.Rejected
	Rejected int
	Warnings []string
	Waiting  string // why a live run is deciding nothing
	Markers  engine.Markers
	Stream   Stream
	Monitor  Monitor

	Grid  *engine.Grid
	Cells map[[2]int]engine.Cell // by row and column
}

// Mark is something that happened just before trial Index.
type Mark struct {
	Index   int
	Name    string // a setting, engine.BiasReset, or ""
	Text    string
	Sitting bool
}

// Apply updates the run with one event.
func (r *Run) Apply(event engine.Event) {
	r.Stream.apply(event)
	r.Monitor.apply(event)
	switch e := event.(type) {
	case engine.Start:
		*r = Run{Start: e, Settings: e.Settings, Sitting: e.Input.Name}
	case engine.Sitting:
		r.Sitting = cmp.Or(e.Name, r.Sitting)
		r.mark(Mark{Index: e.Index, Text: e.Name, Sitting: true})
	case engine.Trial:
		r.add(e)
	case engine.Rejected:
		r.Rejected++
		r.Rejects = latest(append(r.Rejects, e), mostMarks)
	case engine.Dropped:
		r.Rejected += e.Rejected
	case engine.Changed:
		r.Settings = e.Settings
		r.mark(Mark{Index: e.Index, Name: e.Name, Text: Describe(e.Change)})
	case engine.Rewound:
		r.rewind(e)
	case engine.Resumed:
		r.Summary, r.Waiting, r.Markers = nil, "", engine.Markers{}
		r.mark(Mark{Index: e.Index, Text: "resumed"})
	case engine.Status:
		r.Status = e
	case engine.Waiting:
		r.Waiting = e.Reason
	case engine.Markers:
		r.Markers = e
	case engine.Warning:
		if !slices.Contains(r.Warnings, e.Message) {
			r.Warnings = latest(append(r.Warnings, e.Message), mostWarnings)
		}
	case engine.Grid:
		if r.Grid = &e; e.Failure == "" || r.Cells == nil { // what was done before a failure still holds
			r.Cells = map[[2]int]engine.Cell{}
		}
	case engine.Cell:
		if r.Grid != nil {
			r.Cells[[2]int{e.Row, e.Column}] = e
		}
	case engine.Summary:
		r.Summary, r.Waiting = &e, ""
	}
}

// Describe puts a change in a word or two.
func Describe(c engine.Change) string {
	if c.Name == engine.BiasReset {
		return "bias reset"
	}
	return c.Name + " " + c.Text()
}

// latest drops all but the last n. The array is reused when append next grows it.
func latest[T any](s []T, n int) []T {
	drop := max(len(s)-n, 0)
	clear(s[:drop])
	return s[drop:]
}

func (r *Run) add(t engine.Trial) {
	t.Feature, t.Rest = nil, nil
	r.Trials = latest(append(r.Trials[:find(r.Trials, t.Index)], t), MostTrials)
	r.Next = t.Index + 1
	if old := len(r.Trials) - 1 - mostBuffers; old >= 0 {
		r.Trials[old].Buffer, r.Trials[old].Power = nil, nil
	}
}

// mark keeps one mark for each trial and name, so a key held down leaves only its last value.
func (r *Run) mark(m Mark) {
	r.Marks = slices.DeleteFunc(r.Marks, func(old Mark) bool {
		return old.Index == m.Index && old.Name == m.Name && old.Sitting == m.Sitting
	})
	r.Marks = latest(append(r.Marks, m), mostMarks)
}

// rewind keeps, as the earlier run, whichever run got furthest: stepping back
// again does not lose what is being compared with.
func (r *Run) rewind(e engine.Rewound) {
	kept := find(r.Trials, e.Index)
	undone := slices.Clone(r.Trials[max(kept-1, 0):])
	if len(r.Earlier) > 0 && r.Earlier[len(r.Earlier)-1].Index >= r.Next {
		undone = append(undone[:find(undone, r.Earlier[0].Index)], r.Earlier...)
	}
	r.Earlier = latest(undone, MostTrials)
	r.Trials = slices.Delete(r.Trials, kept, len(r.Trials))
	r.Next, r.Settings, r.Rejected, r.Summary = e.Index, e.Settings, e.Rejected, nil
	r.Marks = slices.DeleteFunc(r.Marks, func(m Mark) bool { return m.Index >= e.Index })
	r.Rejects = slices.DeleteFunc(r.Rejects, func(x engine.Rejected) bool { return x.Time > e.Time })
	for _, m := range r.Marks {
		if m.Sitting {
			r.Sitting = m.Text
		}
	}
}

// find is the position of the first trial whose Index is at least index.
func find(trials []engine.Trial, index int) int {
	i, _ := slices.BinarySearchFunc(trials, index, func(t engine.Trial, index int) int { return cmp.Compare(t.Index, index) })
	return i
}

// Between returns the trials with from ≤ Index < to.
func Between(trials []engine.Trial, from, to int) []engine.Trial {
	return trials[find(trials, from):find(trials, max(to, from))]
}

// Ended reports whether there is nothing more to play.
func (r *Run) Ended() bool { return r.Status.Ended || r.Summary != nil }

// Class is the index of a class, or -1 for none.
func (r *Run) Class(name *string) int {
	if name == nil {
		return -1
	}
	return slices.Index(r.Start.Model.Classes, *name)
}

// Methods lists the methods that decided any of these trials, the compared ones first.
func (r *Run) Methods(trials []engine.Trial) []string {
	methods := slices.Clone(r.Start.Compared)
	for _, t := range trials {
		if !slices.Contains(methods, t.Method) {
			methods = append(methods, t.Method)
		}
	}
	return methods
}

// Copy returns the run in a form that later events leave alone.
func (r *Run) Copy() *Run {
	c := *r
	c.Trials, c.Earlier, c.Marks, c.Rejects = slices.Clone(r.Trials), slices.Clone(r.Earlier), slices.Clone(r.Marks), slices.Clone(r.Rejects)
	s := &c.Stream
	s.Chunks, s.Cues, s.Splices = slices.Clone(s.Chunks), slices.Clone(s.Cues), slices.Clone(s.Splices)
	c.Warnings, c.Cells = slices.Clone(r.Warnings), maps.Clone(r.Cells)
	return &c
}
