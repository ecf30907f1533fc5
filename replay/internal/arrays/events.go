package arrays

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/ospdim/ospdim/replay/internal/raw"
)

// readEvents reads the events of a continuous signal.
func (f *file) readEvents() error {
	seconds, err := f.scalar(0, "first_time")
	if err != nil {
		return err
	}
	first, err := f.scalar(math.Round(seconds*f.rate), "first_samp", "first_sample")
	if err != nil {
		return err
	}
	switch {
	case f.Marked:
	case f.key("etyp") != "" && f.key("epos") != "":
		f.assumeGraz2a()
		return f.readPairs("epos", "etyp", func(position float64) float64 { return raw.Seconds(position-1, f.rate) })
	case f.key("onset") != "" && f.key("description") != "": // MNE's annotations
		defer f.countFrom(first)
		return f.readPairs("onset", "description", func(seconds float64) float64 { return seconds })
	case f.key("events") != "":
		defer f.countFrom(first)
		return f.readEventRows()
	}
	labels, _ := f.texts(f.labels)
	if place, label := f.key(placeKeys...), cmp.Or(f.labels, f.key(typeKeys...)); place != "" && label != "" && len(labels) != f.Shape[1] {
		return f.readPlaces(place, label)
	}
	if labels == nil {
		f.offerEvents()
	}
	if labels != nil && len(labels) != f.Shape[1] {
		return fmt.Errorf("it has %d labels for %d samples; save one per sample, or cut the signal into trials × channels × samples", len(labels), f.Shape[1])
	}
	for i, label := range labels {
		if f.options.Marks(label) && (i == 0 || label != labels[i-1]) {
			f.AddEvent(raw.Seconds(float64(i), f.rate), label)
		}
	}
	return nil
}

// readPlaces reads events whose places are in seconds, or else too large for that.
func (f *file) readPlaces(placeKey, labelKey string) error {
	places, _, _ := f.set.Floats(placeKey)
	unit, onset := "seconds", func(seconds float64) float64 { return seconds }
	if slices.ContainsFunc(places, func(p float64) bool { return p > 2*raw.Seconds(float64(f.Shape[1]), f.rate) }) {
		first := 1.0
		if f.habit == TrialsFirst {
			first = 0
		}
		unit, onset = "samples", func(sample float64) float64 { return raw.Seconds(sample-first, f.rate) }
	}
	f.Warnf("the cues are taken to be at %s, in %s, with the labels in %s", placeKey, unit, labelKey)
	return f.readPairs(placeKey, labelKey, onset)
}

// offerEvents names the vectors that could hold cues, in a file where none were found.
func (f *file) offerEvents() {
	f.Unused = f.vectors(func(length int) bool { return length == f.Shape[1] })
	if lists := f.vectors(func(length int) bool { return length != f.Shape[0] }); f.Unused == nil && lists != nil {
		f.Warnf("no cue was found; if any of %s holds them, save their samples as pos and their labels as y", raw.List(lists))
	}
}

// countFrom allows for MNE's events, which count from the start of the original
// recording even after it has been cropped.
func (f *file) countFrom(firstSample float64) {
	start, length := raw.Seconds(firstSample, f.rate), raw.Seconds(float64(f.Shape[1]), f.rate)
	before := func(e raw.Event) bool { return e.Onset+e.Duration < raw.Seconds(firstSample-1, f.rate) }
	beyond := func(e raw.Event) bool { return e.Onset >= length }
	if f.FirstTime = start; start > 0 && slices.ContainsFunc(f.Events, before) && !slices.ContainsFunc(f.Events, beyond) {
		f.Warnf("some events come before first_samp, and are skipped; if they already count from the first sample in the file, save it without first_samp")
	}
}

// readPairs reads events from one array of places and one of labels.
func (f *file) readPairs(placeKey, labelKey string, onset func(place float64) float64) error {
	places, _, err := f.set.Floats(f.key(placeKey))
	if err != nil {
		return err
	}
	labels, _ := f.texts(f.key(labelKey))
	if len(labels) != len(places) {
		return fmt.Errorf("it has %d values in %s for %d in %s; save one for each, as plain text or numbers", len(labels), labelKey, len(places), placeKey)
	}
	durations := make([]float64, len(places))
	if stated, _, _ := f.set.Floats(f.key("duration")); len(stated) == len(places) && placeKey == "onset" {
		durations = stated
	}
	for i, label := range labels {
		f.AddSpan(onset(places[i]), durations[i], label)
	}
	return nil
}

// readEventRows reads MNE's events: rows of sample, previous code and code.
func (f *file) readEventRows() error {
	rows, shape, err := f.set.Floats(f.key("events"))
	if err != nil {
		return err
	}
	if len(shape) != 2 || shape[1] < 2 || shape[1] > 3 {
		return fmt.Errorf("its events have the shape %v; save rows of sample, 0 and code, as MNE does", shape)
	}
	all, rate := slices.Collect(slices.Chunk(rows, shape[1])), f.rate
	length := raw.Seconds(float64(f.Shape[1]), f.rate)
	if slices.ContainsFunc(all, func(row []float64) bool { return row[0] > math.Floor(row[0]) }) &&
		!slices.ContainsFunc(all, func(row []float64) bool { return row[0] > 2*length }) {
		rate = 1
		f.Warnf("the first column of events has fractions, and is taken as seconds")
	}
	for _, row := range all {
		f.AddEvent(raw.Seconds(row[0], rate), raw.Code(row[shape[1]-1]))
	}
	return nil
}

// assumeGraz2a completes a well-known copy of that set, which has only its
// samples and the columns of its GDF event table.
func (f *file) assumeGraz2a() {
	if f.rate != 0 && f.rate != 250 || f.names != nil || len(f.Channels) != len(raw.Graz2a) {
		return
	}
	f.rate = 250
	for i, name := range raw.Graz2a {
		f.Channels[i].Name, f.Channels[i].Rate = name, f.rate
	}
	f.Warnf("taken for BCI Competition IV 2a: 250 Hz, and that set's channels")
}
