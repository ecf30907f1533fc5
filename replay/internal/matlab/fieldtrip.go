package matlab

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/ospdim/ospdim/replay/internal/matfile"
	"github.com/ospdim/ospdim/replay/internal/raw"
)

// maxPadding limits the span of all trials, in multiples of their mean length.
const maxPadding = 16

func isFieldTrip(s *scope) bool { return s.Len() == 1 && s.Has("trial", "time", "label") }

// A stretch is one of FieldTrip's trials.
type stretch struct {
	raw.Reader
	count      int
	start, end float64 // seconds: the times of its first and last sample
}

// readFieldTrip reads raw data, in one piece or in trials, and time-locked data that kept its trials.
func readFieldTrip(rec *raw.Recording, s *scope, o raw.Options) error {
	rec.Format = "MAT (FieldTrip)"
	names := s.Field("label").Texts()
	if err := raw.CheckChannels(len(names)); err != nil {
		return err
	}
	trials, err := stretches(s, len(names))
	if err != nil {
		return err
	}
	first, rate := trials[0], s.Field("fsample").Float()
	if byTime := float64(first.count-1) / (first.end - first.start); !(math.Abs(rate/byTime-1) < 0.01) { // FieldTrip too trusts the times
		rate = math.Round(1e3*byTime) / 1e3
	}
	if !(rate >= 1 && rate <= raw.MaxRate) {
		return errors.New("its time does not rise in seconds; save it again from FieldTrip")
	}
	if events := fieldTripEvents(s); len(trials) == 1 && (s.Field("trialinfo").Len() == 0 || events.Len() > 1) {
		setSignal(rec, first, names, "", rate, first.count)
		addFieldTripEvents(rec, s, events, first.start, rate)
	} else {
		all, err := align(rec, trials, len(names), rate)
		if err != nil {
			return err
		}
		setSignal(rec, all, names, "", rate, all.Len())
		if kept := s.Field("sampleinfo").Floats(); len(kept) == 2*len(trials) {
			for i, t := range trials {
				rec.Trials.Onsets = append(rec.Trials.Onsets, (kept[i]-1)/rate-t.start)
			}
		}
		if err := labelFieldTrip(rec, s.Field("trialinfo"), o.Markers); err != nil {
			return err
		}
	}
	addFieldTripArtefacts(rec, s, trials, rate)
	listed, types := s.Field("hdr").Field("label").Texts(), s.Field("hdr").Field("chantype").Texts()
	for i, name := range listed[:min(len(listed), len(types), raw.MaxChannels)] {
		if c := rec.Channel(name); c >= 0 {
			rec.Channels[c].Kind = raw.KindOf(types[i])
		}
	}
	return nil
}

// stretches takes trial as cells of channels × samples, or as one array of trials × channels × samples.
func stretches(s *scope, channels int) (trials []stretch, err error) {
	trial, time := s.Field("trial"), s.Field("time")
	misfit := fmt.Errorf("its trial, time and label do not fit each other: each trial needs %d rows, and a time for each column; save it again from FieldTrip", channels)
	cells, times, n := slices.Collect(trial.Elements()), slices.Collect(time.Elements()), trial.Len()
	if trial.Class != matfile.Cell {
		if n = 1; len(trial.Dims) == 3 {
			n = trial.Dims[0]
		}
	} else if len(cells) != n {
		return nil, misfit
	}
	if n == 0 || n > raw.MaxPieces/channels {
		return nil, fmt.Errorf("it has %d trials of %d channels, and 1 to %d are read", n, channels, raw.MaxPieces/channels)
	}
	for i := range n {
		v, step, offset := trial, n, i
		if trial.Class == matfile.Cell {
			v, step, offset = cells[i], 1, 0
		}
		records, count := v.Samples(channels, step, step*channels)
		if count == 0 || count != v.Len() || v.Dims[len(v.Dims)-2] != channels {
			return nil, misfit
		}
		for c := range records.Columns {
			records.Columns[c].Offset += int64(offset * records.Columns[c].Width)
		}
		t := stretch{Reader: records, count: v.Dims[len(v.Dims)-1]}
		axis, row := time, 0
		if len(times) == n {
			axis = times[i]
		} else if len(time.Dims) == 2 && time.Len() == n*t.count { // a row for each trial
			row = i
		}
		rows := axis.Len() / t.count
		clock, found := axis.Samples(1, 0, 1)
		if found == 0 || found != axis.Len() || found != t.count && found != n*t.count || count != step*channels*t.count {
			return nil, misfit
		}
		ends := [][]float64{{0}, {0}}
		if err := cmp.Or(clock.Read(ends[:1], []int{0}, row), clock.Read(ends[1:], []int{0}, row+rows*(t.count-1))); err != nil {
			return nil, err
		}
		t.start, t.end = ends[0][0], ends[1][0]
		trials = append(trials, t)
	}
	return trials, nil
}

// align gives all trials one time axis. Where a trial does not reach, its samples are missing.
func align(rec *raw.Recording, trials []stretch, channels int, rate float64) (*raw.Joined, error) {
	start, span, stored := math.Inf(1), 0.0, 0.0
	for _, t := range trials {
		start = min(start, t.start)
	}
	lead := func(t stretch) float64 { return math.Round((t.start - start) * rate) }
	for _, t := range trials {
		span, stored = max(span, lead(t)+float64(t.count)), stored+float64(t.count)
	}
	if !(span*float64(len(trials)) <= maxPadding*stored) {
		return nil, errors.New("its trials do not share a time axis; give each its cue at time 0, as with ft_redefinetrial and cfg.offset")
	}
	all := new(raw.Joined)
	for _, t := range trials {
		before := int(lead(t))
		if err := cmp.Or(all.Add(nil, before, channels), all.Add(t, t.count, channels), all.Add(nil, int(span)-before-t.count, channels)); err != nil {
			return nil, err
		}
	}
	rec.Trials = &raw.Trials{Count: len(trials), Samples: int(span), Tmin: start}
	return all, nil
}

// labelFieldTrip takes the first column of trialinfo that sorts the trials into
// groups, or the one whose number the user gives. Its values are codes,
// which count no classes.
func labelFieldTrip(rec *raw.Recording, info matfile.Value, markers string) error {
	t, values := rec.Trials, info.Texts()
	for _, v := range info.Floats() {
		values = append(values, raw.Code(v))
	}
	switch {
	case info.Class == matfile.Object:
		rec.Warnf("trialinfo is a table, which is not read; to have its labels, save it as table2array(data.trialinfo)")
		return nil
	case values == nil:
		return nil
	case len(values) != t.Count && (info.Dims[0] != t.Count || len(values) != info.Len()):
		return fmt.Errorf("its trialinfo has the size %v for %d trials; give each trial one row", info.Dims, t.Count)
	}
	columns := slices.Collect(slices.Chunk(values, t.Count))
	varies := func(column []string) bool { return len(slices.Compact(slices.Clone(column))) > 1 }
	chosen := slices.IndexFunc(columns, raw.Classifies)
	if chosen < 0 {
		chosen = max(slices.IndexFunc(columns, varies), 0)
	}
	if n, err := strconv.Atoi(markers); err == nil && n >= 1 && n <= len(columns) {
		chosen, rec.Marked = n-1, true
	}
	for i, column := range columns {
		if i != chosen && varies(column) {
			rec.Unused = append(rec.Unused, strconv.Itoa(i+1))
		}
	}
	if t.Labels = columns[chosen]; rec.Unused != nil && !rec.Marked {
		rec.Warnf("the labels are taken from column %d of trialinfo; --markers %s takes another", chosen+1, rec.Unused[0])
	}
	return nil
}

// fieldTripEvents finds what ft_read_event returned: saved beside the data, or kept in its history.
func fieldTripEvents(s *scope) matfile.Value {
	places := []matfile.Value{s.Value}
	if s.parent != nil {
		places = append(places, s.parent.Value)
	}
	for _, place := range append(places, history(s)...) {
		for _, name := range []string{"event", "events"} {
			if events := place.Field(name); events.Has("sample") && events.Len() > 0 {
				return events
			}
		}
	}
	return matfile.Value{}
}

// addFieldTripEvents adds events, whose samples count from the start of the
// original recording at its original rate.
func addFieldTripEvents(rec *raw.Recording, s *scope, events matfile.Value, start, rate float64) {
	original := firstRate(raw.Options{Rate: rate}, s.Field("cfg").Field("origfs"), s.Field("hdr").Field("Fs"))
	if kept := s.Field("sampleinfo").Floats(); len(kept) == 2 && int(kept[1]-kept[0])+1 == rec.Channels[0].Count && s.Field("cfg").Field("origfs").Len() == 0 {
		original, start = rate, (kept[0]-1)/rate
	}
	for event := range events.Elements() {
		label := cmp.Or(event.Field("value").Text(), event.Field("type").Text())
		rec.AddSpan((event.Field("sample").Float()-1)/original-start, event.Field("duration").Float()/original, label)
	}
}
