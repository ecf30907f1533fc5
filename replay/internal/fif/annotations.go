package fif

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/ospdim/ospdim/replay/internal/raw"
)

// readAnnotations returns a file's annotations, on their own clock.
func readAnnotations(f *file, rate float64) ([]raw.Event, error) {
	b := f.first(annotations)
	from, to, labels := b.numbers(starts), b.numbers(stops), b.names(comment)
	if len(from) > raw.MaxEvents {
		return nil, raw.ErrEvents
	}
	if labels == nil {
		labels = make([]string, len(from))
	}
	if len(to) != len(from) || len(labels) != len(from) {
		return nil, errors.New("its annotations are damaged; save it again from MNE")
	}
	all := make([]raw.Event, len(from))
	for i, label := range labels {
		onset := onSample(from[i], rate)
		all[i] = raw.Event{Onset: onset, Duration: onSample(to[i], rate) - onset, Label: label}
	}
	return all, nil
}

// onSample undoes the rounding to single precision of a time that was a sample's.
func onSample(seconds, rate float64) float64 {
	if exact := math.Round(seconds*rate) / rate; math.Abs(exact-seconds) <= math.Abs(seconds)*0x1p-23 {
		return exact
	}
	return seconds
}

// origin returns when the clock of a file's annotations starts, on that of the samples.
func (r *reader) origin(notes, f *file) float64 {
	own, measured := notes.first(annotations).numbers(date), f.first(measInfo).numbers(date)
	dated := len(measured) == 2 && measured[1] < 1e6 // MNE marks an unknown date by impossible microseconds
	switch {
	case dated && len(own) == 0:
		return r.FirstTime
	case dated:
		return own[0] - measured[0] + (append(own, 0)[1]-measured[1])/1e6
	}
	return 0
}

// addAnnotations adds the annotations of raw data, and any cues that were saved beside it.
func (r *reader) addAnnotations(f *file) error {
	r.FirstTime = float64(r.first) / r.rate
	if err := r.addNotes(f, f); err != nil {
		return err
	}
	stem := raw.Stem(f.Path)
	bare := strings.TrimRight(strings.TrimSuffix(stem, "raw"), "-_")
	for _, kind := range []string{"annot.fif", "eve.fif"} {
		path := raw.Beside(f.Path, stem+"-"+kind, stem+"_"+kind, bare+"-"+kind, bare+"_"+kind)
		if path == "" || path == f.Path {
			continue
		}
		if slices.ContainsFunc(r.Events, func(e raw.Event) bool { return !raw.IsBad(e.Label) && !raw.IsJoin(e.Label) }) {
			r.Warnf("%s is not read, because the recording has annotations already", filepath.Base(path))
			continue
		}
		beside, err := open(r.Recording, path)
		if err == nil {
			err = r.addNotes(beside, f)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
	}
	return nil
}

// addNotes adds those annotations and events in notes that fall within the samples of f.
func (r *reader) addNotes(notes, f *file) error {
	all, err := readAnnotations(notes, r.rate)
	origin, half := r.origin(notes, f), 0.5/r.rate
	for i := range all {
		all[i].Onset += origin
	}
	if notes != f {
		list := notes.first(events)
		rows, names := list.numbers(eventList), eventNames(list.text(comment))
		for row := range slices.Chunk(rows[:len(rows)/3*3], 3) {
			if code := raw.Code(row[2]); code != "0" {
				all = append(all, raw.Event{Onset: row[0] / r.rate, Label: cmp.Or(names[code], code)})
			}
		}
	}
	end := r.FirstTime + float64(r.samples.Len())/r.rate
	for _, e := range all {
		if e.Onset+e.Duration > r.FirstTime-half && e.Onset < end+half {
			r.AddSpan(e.Onset, e.Duration, e.Label)
		}
	}
	r.findClipped(end)
	return err
}

// findClipped marks the annotations that MNE's crop moved to the first sample of
// the file or of a piece joined to it: those that are there, and shorter than all
// others of their kind.
func (r *reader) findClipped(end float64) {
	sample := func(seconds float64) float64 { return math.Round(seconds * r.rate) }
	edges := map[float64]bool{sample(r.FirstTime): true, sample(end): true}
	for _, e := range r.Events {
		if raw.IsJoin(e.Label) {
			edges[sample(e.Onset)] = true
		}
	}
	shortest := map[string]float64{}
	for _, e := range r.Events {
		last := sample(e.Onset + e.Duration)
		whole := !edges[sample(e.Onset)] && !edges[last] && !edges[last+1] && e.Onset > r.FirstTime && last < sample(end)
		if known, ok := shortest[e.Label]; whole && (!ok || e.Duration < known) {
			shortest[e.Label] = e.Duration
		}
	}
	for i, e := range r.Events {
		r.Events[i].Clipped = sample(e.Onset) > 0 && edges[sample(e.Onset)] && e.Duration < 0.95*shortest[e.Label]
	}
}
