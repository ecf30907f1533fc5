package replay

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/ospdim/ospdim/replay/internal/format"
	"github.com/ospdim/ospdim/replay/internal/raw"
)

// Input is the open files of one sitting, before a model has been chosen.
type Input struct {
	group   Group
	options Options
	rules   []rule
	files   []*file
	counted sync.Once
	events  []Event
}

type file struct {
	*raw.Recording
	path      string
	names     []string  // canonical, of each column; "" if it is not EEG
	unnamed   bool      // the names are only column numbers
	scales    []float64 // µV per number read
	flat      []bool
	events    []Event
	classes   map[string]string // of each event's label; "" if it is no cue
	simulated bool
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
	in := &Input{group: g, options: o}
	in.rules, _ = o.rules()
	for _, path := range g.Files {
		recording, err := format.Open(path, raw.Options{Rate: o.Rate, Stream: o.Stream, Markers: o.Markers, Labels: o.Labels})
		if err == nil {
			err = in.add(&file{Recording: recording, path: path})
		}
		if err != nil {
			in.Close()
			return nil, err
		}
	}
	return in, nil
}

func (in *Input) add(f *file) (err error) {
	in.files = append(in.files, f)
	if first := in.files[0]; f.covariances() != first.covariances() {
		return fmt.Errorf("%s and %s are runs of one sitting, but only one holds covariances; name one kind", first.path, f.path)
	}
	stored, other := make([]string, len(f.Channels)), make([]bool, len(f.Channels))
	f.unnamed = in.options.Channels == ""
	for i, ch := range f.Channels {
		if stored[i], other[i] = ch.Name, ch.Kind != raw.Signal; ch.Name == "" {
			stored[i] = strconv.Itoa(i + 1)
		} else if !other[i] {
			f.unnamed = false
		}
	}
	if f.names, err = in.options.channelNames(stored, other); err == nil {
		err = f.probe(in.options)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", f.path, err)
	}
	f.simulated = f.simulated || f.Trials != nil && f.Trials.Archive != nil && f.Trials.Archive.Has("simulated")
	f.tally(in.options, in.rules)
	return nil
}

// Close releases the files. No trial can be cut afterwards.
func (in *Input) Close() error {
	var err error
	for _, f := range in.files {
		err = errors.Join(err, f.Close())
	}
	return err
}

// Group returns the sitting's subject, session and files.
func (in *Input) Group() Group { return in.group }

// Channels returns the canonical names of the EEG channels that every file has,
// without the flat ones. Columns that have no names are numbered from "1".
func (in *Input) Channels() []string { return in.channels(false) }

// Flat returns the EEG channels that held no signal wherever Open looked.
func (in *Input) Flat() []string { return in.channels(true) }

func (in *Input) channels(flat bool) []string {
	has, live := map[string]int{}, map[string]bool{}
	for k, f := range in.files {
		for i, name := range f.names {
			if key := strings.ToLower(name); has[key] >= k {
				has[key], live[key] = k+1, live[key] || !f.flat[i]
			}
		}
	}
	var names []string
	for _, name := range in.files[0].names {
		if key := strings.ToLower(name); name != "" && has[key] == len(in.files) && live[key] != flat {
			names, has[key] = append(names, name), 0
		}
	}
	return names
}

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
		h := Header{Path: f.path, Format: f.Format, Events: len(f.Events), Gaps: len(f.Gaps)}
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
	return warnings
}

// Simulation is EEG that a program makes as it is read.
type Simulation interface {
	// Describe returns the channels, their rate in Hz and their length in samples.
	Describe() (channels []string, rate float64, samples int)
	// Cues returns each cue's time and class, in order.
	Cues() (onsets []float64, classes []string)
	// Read fills dst[k] with channel channels[k] in µV, from sample from on. It
	// is safe for concurrent use, and a sample's value does not depend on the call.
	Read(dst [][]float64, channels []int, from int) error
	// Ceiling returns a peak-to-peak amplitude in µV that the signal above 4 Hz
	// stays under between two times, or +Inf. Thinning then need not make every
	// trial to learn which are rejected.
	Ceiling(from, to float64) float64
}

// Simulate opens a simulation as Open does a file.
func Simulate(name string, s Simulation, o Options) (*Input, error) {
	if err := o.Check(); err != nil {
		return nil, err
	}
	recording := &raw.Recording{Reader: s, Format: "simulation"}
	channels, rate, samples := s.Describe()
	for _, channel := range channels {
		recording.Channels = append(recording.Channels, raw.Channel{Name: channel, Unit: "µV", Rate: rate, Count: samples})
	}
	onsets, classes := s.Cues()
	for i, onset := range onsets {
		recording.Events = append(recording.Events, raw.Event{Onset: onset, Label: classes[i]})
	}
	in := &Input{group: Group{Subject: name, Session: name}, options: o}
	in.rules, _ = o.rules()
	if err := in.add(&file{Recording: recording, path: name, simulated: true}); err != nil {
		return nil, err
	}
	return in, nil
}
