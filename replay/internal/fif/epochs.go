package fif

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"sort"
	"strings"

	"github.com/ospdim/ospdim/replay/internal/raw"
)

// addEpochs appends a part's matrix of epochs × channels × samples.
func (r *reader) addEpochs(f *file) error {
	data, list := f.first(epochs, oldEpochs), f.first(events)
	t, found := data.find(epochData)
	rows, first := list.numbers(eventList), data.number(firstSample)
	stored, known := numberTypes[t.typ&^matrixType]
	n, samples := len(rows)/3, data.number(lastSample)-first+1
	if !found || !known || n == 0 || !(samples >= 1 && samples <= math.MaxInt32) {
		return errors.New("it holds no whole epoch; copy it again, or see in MNE whether all were dropped")
	}
	if r.Trials == nil {
		r.Trials = &raw.Trials{Samples: int(samples), Tmin: first / r.rate}
	}
	trials, size := r.Trials, int64(samples)*int64(len(r.channels)*stored.size)
	const dimensions = 16 // bytes after the values
	switch whole := int(t.size / size); {
	case trials.Samples != int(samples) || trials.Tmin != first/r.rate:
		return errors.New("its epochs differ in their times from those of the first part")
	case whole < n && whole > 0 && f.cut:
		n = whole
	case whole < n || t.size-int64(n)*size > dimensions:
		return fmt.Errorf("its %d bytes of samples do not fit %d epochs of %d channels; copy it again", t.size, n, len(r.channels))
	}
	if trials.Count += n; trials.Count > raw.MaxEvents {
		return fmt.Errorf("it has over %d epochs; save fewer in one file", raw.MaxEvents)
	}
	r.addMetadata(f, n)
	names, eventRate := eventNames(list.text(comment)), cmp.Or(data.number(rateBeforeEpochs), r.rate)
	for row := range slices.Chunk(rows[:3*n], 3) { // the sample, the code before and the code
		code := raw.Code(row[2])
		trials.Labels, trials.Onsets = append(trials.Labels, cmp.Or(names[code], code)), append(trials.Onsets, row[0]/eventRate)
	}
	records := &raw.Records{From: io.NewSectionReader(f, t.offset, t.size), Size: size, Columns: r.columns(t.typ&^matrixType, r.gains, trials.Samples, 1, trials.Samples)}
	return r.samples.Add(records, n*trials.Samples, len(r.channels))
}

// eventNames reads MNE's event_id, "left:1;right:2", as the name of each code.
func eventNames(list string) map[string]string {
	names := map[string]string{}
	for pair := range strings.SplitSeq(list, ";") {
		if colon := strings.LastIndex(pair, ":"); colon >= 0 {
			names[pair[colon+1:]] = strings.TrimSpace(pair[:colon])
		}
	}
	return names
}

// spoilEpochs carries the BAD annotations of the recording, which MNE keeps with
// epochs that were cut with reject_by_annotation=False, over to those epochs.
func (r *reader) spoilEpochs(f *file) error {
	t := r.Trials
	if !slices.IsSorted(t.Onsets) { // shuffled, or from several recordings
		t.Onsets = nil
	}
	all, err := readAnnotations(f, r.rate)
	all = slices.DeleteFunc(all, func(e raw.Event) bool { return !raw.IsBad(e.Label) })
	if t.Onsets == nil && len(all) > 0 {
		r.Warnf("its BAD annotations are not applied, because its epochs are not in the order of time")
	}
	length := float64(t.Samples) / r.rate
	for _, e := range all {
		for i := sort.SearchFloat64s(t.Onsets, e.Onset-t.Tmin-length); i < len(t.Onsets) && t.Onsets[i]+t.Tmin < e.Onset+e.Duration; i++ {
			from := e.Onset - t.Onsets[i] - t.Tmin
			if to := min(from+e.Duration, length); from < length {
				r.Bad = append(r.Bad, raw.Event{Onset: float64(i)*length + max(from, 0), Duration: to - max(from, 0), Label: e.Label})
			}
			if len(r.Bad) > raw.MaxEvents {
				return raw.ErrEvents
			}
		}
	}
	return err
}
