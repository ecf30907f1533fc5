package numpy

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/ospdim/ospdim/replay/internal/raw"
)

// readLabels reads one label for each trial or covariance.
func (f *file) readLabels() error {
	t := f.Trials
	t.Count, t.Archive = f.shape[0], f.archive
	if t.Count > raw.MaxEvents {
		return fmt.Errorf("it has over %d trials; split the file", raw.MaxEvents)
	}
	t.Labels, t.Numeric = f.texts(labelKeys...)
	switch {
	case t.Labels == nil && f.key("events") != "": // MNE's codes, which count no classes
		rows, _ := f.texts("events")
		for i := 2; len(rows) == 3*t.Count && i < len(rows); i += 3 {
			t.Labels = append(t.Labels, rows[i])
		}
	case t.Numeric && len(t.Labels) > t.Count:
		t.Labels = fromOneHot(t.Labels, t.Count)
	}
	if t.Labels != nil && len(t.Labels) != t.Count {
		return fmt.Errorf("it has %d labels for %d trials; save one per trial in y", len(t.Labels), t.Count)
	}
	if t.Numeric {
		if names, numeric := f.texts(classKeys...); !numeric {
			t.Classes = names
		}
	}
	return nil
}

// fromOneHot returns the place of the 1 in each of n rows, or else values.
func fromOneHot(values []string, n int) []string {
	if len(values)%n != 0 {
		return values
	}
	var labels []string
	for row := range slices.Chunk(values, len(values)/n) {
		one := slices.Index(row, "1")
		other := func(v string) bool { return v != "0" }
		if one < 0 || slices.ContainsFunc(row[:one], other) || slices.ContainsFunc(row[one+1:], other) {
			return values
		}
		labels = append(labels, strconv.Itoa(one))
	}
	return labels
}

// readEvents reads the events of a continuous signal.
func (f *file) readEvents() error {
	switch {
	case f.key("etyp") != "" && f.key("epos") != "":
		f.assumeGraz2a()
		return f.readPairs("epos", "etyp", func(position float64) float64 { return raw.Seconds(position-1, f.rate) })
	case f.key("onset") != "" && f.key("description") != "": // MNE's annotations
		return f.readPairs("onset", "description", func(seconds float64) float64 { return seconds })
	case f.key("events") != "":
		return f.readEventRows()
	}
	labels, _ := f.texts(append([]string{"stim", "markers"}, labelKeys...)...)
	if labels != nil && len(labels) != f.shape[1] {
		return fmt.Errorf("it has %d labels for %d samples; save one per sample, or cut the signal into trials × channels × samples", len(labels), f.shape[1])
	}
	for i, label := range labels {
		if f.options.Marks(label) && (i == 0 || label != labels[i-1]) {
			f.AddEvent(raw.Seconds(float64(i), f.rate), label)
		}
	}
	return nil
}

// readPairs reads events from one array of places and one of labels.
func (f *file) readPairs(placeKey, labelKey string, onset func(place float64) float64) error {
	places, _, err := f.archive.Floats(f.key(placeKey))
	if err != nil {
		return err
	}
	labels, _ := f.texts(labelKey)
	if len(labels) != len(places) {
		return fmt.Errorf("it has %d values in %s for %d in %s; save one for each, as plain text or numbers", len(labels), labelKey, len(places), placeKey)
	}
	for i, label := range labels {
		f.AddEvent(onset(places[i]), label)
	}
	return nil
}

// readEventRows reads MNE's events: rows of sample, previous code and code.
func (f *file) readEventRows() error {
	rows, shape, err := f.archive.Floats(f.key("events"))
	if err != nil {
		return err
	}
	if len(shape) != 2 || shape[1] < 2 || shape[1] > 3 {
		return fmt.Errorf("its events have the shape %v; save rows of sample, 0 and code, as MNE does", shape)
	}
	for ; len(rows) > 0; rows = rows[shape[1]:] {
		f.AddEvent(raw.Seconds(rows[0], f.rate), raw.Code(rows[shape[1]-1]))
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
