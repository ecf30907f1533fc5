package replay

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/ospdim/ospdim/internal/plain"
	"github.com/ospdim/ospdim/replay/internal/marker"
	"github.com/ospdim/ospdim/replay/internal/raw"
)

// Input is the open files of one sitting, before a model has been chosen.
type Input struct {
	group   Group
	options Options
	rules   marker.Rules
	files   []*file
	events  []marker.Event
}

type file struct {
	*raw.Recording
	path      string
	names     []string  // canonical, of each column; "" if it is not EEG
	unnamed   bool      // the names are only column numbers
	scales    []float64 // µV per number read
	flat      []bool
	railed    []bool // flat, at the end of its range
	events    []marker.Event
	classes   map[string]string // of each event's label; "" if it is no cue
	simulated bool
	cap       func() *fileCap
	rests     storedRests
}

func (f *file) covariances() bool { return f.Trials != nil && f.Trials.Samples == 0 }

// Open reads the headers and events of a sitting's files, and a few seconds of
// signal to check units and find flat channels.
func Open(g Group, o Options) (*Input, error) {
	if err := o.Check(); err != nil {
		return nil, err
	}
	if len(g.Files) == 0 {
		return nil, errors.New("no file to open")
	}
	rules, _ := marker.ParseRules(o.Events)
	reading := raw.Options{Rate: o.Rate, Stream: o.Stream, Markers: o.Markers, Labels: o.Labels, Axes: o.Axes, Part: g.Part, Zero: rules.Class("0") != "", IsCue: rules.IsCue}
	if o.Channels != "" && !strings.Contains(o.Channels, "=") {
		reading.Columns = strings.Count(o.Channels, ",") + 1
	}
	var files []*file
	for _, path := range g.Files {
		recording, err := openWithCues(path, reading, rules)
		if err != nil {
			return nil, printable{errors.Join(err, closeAll(files))}
		}
		files = append(files, &file{Recording: recording, path: path})
	}
	return newInput(g, o, files...)
}

// newInput takes the files over, and closes them if it fails.
func newInput(g Group, o Options, files ...*file) (*Input, error) {
	rules, err := marker.ParseRules(o.Events)
	for _, f := range files {
		switch {
		case err != nil:
		case f.covariances() != files[0].covariances():
			err = fmt.Errorf("%s and %s are runs of one sitting, but only one holds covariances; name one kind", files[0].path, f.path)
		default:
			if err = f.inspect(o, rules); err != nil {
				err = fmt.Errorf("%s: %w", f.path, err)
			}
		}
	}
	if err != nil {
		return nil, errors.Join(err, closeAll(files))
	}
	var events []marker.Event
	for _, f := range files {
		events = append(events, f.events...)
	}
	return &Input{group: g, options: o, rules: rules, files: files, events: marker.Merge(events)}, nil
}

// inspect finds the file's EEG channels, their unit and its cues.
func (f *file) inspect(o Options, rules marker.Rules) (err error) {
	if err := f.nameChannels(o.Channels); err != nil {
		return err
	}
	f.simulated = f.simulated || f.hasArray("simulated") ||
		slices.ContainsFunc(f.Events, func(e raw.Event) bool { return e.Label == SimulatedMark })
	if f.events, err = tally(f.Recording, f.path, rules, o.Markers == ""); err != nil {
		return err
	}
	f.classes = map[string]string{}
	for _, e := range f.events {
		f.classes[e.Label] = e.Class
	}
	f.cap = sync.OnceValue(func() *fileCap { return newFileCap(f) })
	return f.probe(o)
}

// Close releases the files. No trial can be cut afterwards.
func (in *Input) Close() error { return closeAll(in.files) }

func closeAll(files []*file) (err error) {
	for _, f := range files {
		err = errors.Join(err, f.Close())
	}
	return err
}

// Group returns the sitting's subject, session and files.
func (in *Input) Group() Group { return in.group }

// Events returns every kind of event in the input, in natural order.
func (in *Input) Events() []Event { return eventsOf(in.events) }

// Classes returns the classes that the input's cues are recognised as, or that
// Options.Events gives them.
func (in *Input) Classes() []string { return marker.Classes(in.events) }

// Covariances reports whether the input holds covariances instead of signals.
func (in *Input) Covariances() bool { return in.files[0].covariances() }

// Simulated reports whether any of the input is marked as simulated.
func (in *Input) Simulated() bool {
	return slices.ContainsFunc(in.files, func(f *file) bool { return f.simulated })
}

// Name returns the sitting's name for the screen, such as "S007" or "S007R04".
func (in *Input) Name() string { return in.group.Session }

// where names the input in an error.
func (in *Input) where() string {
	if len(in.files) == 1 {
		return in.files[0].path
	}
	return fmt.Sprintf("%s and %d more runs", in.files[0].path, len(in.files)-1)
}

// Header is what one file stores, before anything is chosen or resampled.
type Header struct {
	Path, Format string
	Device       string    // what the file says recorded it, such as a stream's name; often ""
	Channels     []string  // as stored, and "" where unnamed
	Rates        []float64 // Hz, of each channel; 0 if unknown
	Counts       []int     // samples of each channel
	Events, Gaps int
	Trials       int // ready-cut ones; 0 for a continuous recording
}

// Headers describes each file.
func (in *Input) Headers() []Header {
	headers := make([]Header, len(in.files))
	for i, f := range in.files {
		h := Header{Path: f.path, Format: f.Format, Device: f.Device, Events: len(f.Events), Gaps: len(f.Gaps)}
		for _, ch := range f.Channels {
			h.Channels, h.Rates, h.Counts = append(h.Channels, ch.Name), append(h.Rates, ch.Rate), append(h.Counts, ch.Count)
		}
		if f.Trials != nil {
			h.Trials = f.Trials.Count
		}
		headers[i] = h
	}
	return headers
}

// Warnings returns what is amiss in the files themselves.
func (in *Input) Warnings() []string {
	var warnings []string
	for _, f := range in.files {
		for _, w := range f.Warnings {
			warnings = append(warnings, filepath.Base(f.path)+": "+w)
		}
	}
	if unread := in.group.Unread; len(unread) > 0 {
		warnings = append(warnings, fmt.Sprintf("leaving out %s in a format that is not read: %s; `ospdim info FILE` says how to convert one",
			plain.Count(len(unread), "file"), plain.Text(plain.FirstFew(unread))))
	}
	return warnings
}
