package replay

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/ospdim/ospdim/replay/internal/cut"
	"github.com/ospdim/ospdim/replay/internal/format"
	"github.com/ospdim/ospdim/replay/internal/marker"
	"github.com/ospdim/ospdim/replay/internal/montage"
	"github.com/ospdim/ospdim/replay/internal/raw"
	"github.com/ospdim/ospdim/replay/internal/sidecar"
)

const mostTries = 6 // other sources of events, each of which opens the file again

// openWithCues opens a file. If its usual events hold no cue, it looks in its other
// columns, channels, streams and sidecars. It takes the one that holds cues of
// two classes; if there is no such one, it leaves them all to be named to the user.
func openWithCues(path string, o raw.Options, rules marker.Rules) (*raw.Recording, error) {
	rec, err := format.Open(path, o)
	if err != nil || o.Markers != "" || rules.None || rec.Trials != nil && rec.Unused == nil {
		return rec, err
	}
	events, err := tally(rec, path, rules, true)
	if err == nil && !slices.ContainsFunc(events, func(e marker.Event) bool { return e.Class != "" }) {
		var unnamed []string
		if unnamed, err = addCodeChannels(rec); err == nil {
			its, perhaps := sidecar.Nearby(path)
			rec.Unused = append(rec.Unused, its...)
			if other := soleSource(path, o, rules, rec.OtherMarkers()); other != nil {
				return other, rec.Close()
			}
			rec.Unused = slices.Concat(rec.Unused, unnamed, perhaps)
		}
	}
	if err != nil {
		rec.Close()
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return rec, nil
}

// tally counts a recording's events. Beside mere notes, such as "Recording
// starts", the cues may be in a trigger channel, which is read if search is set.
func tally(rec *raw.Recording, path string, rules marker.Rules, search bool) ([]marker.Event, error) {
	events := marker.Tally(rec, path, rules)
	if !search || len(marker.Candidates(events)) > 0 {
		return events, nil
	}
	err := rec.FindTriggers()
	return marker.Tally(rec, path, rules), err
}

// soleSource returns the file opened with the source of events that cues two
// classes, or nil if none does or several disagree.
func soleSource(path string, o raw.Options, rules marker.Rules, sources []string) (found *raw.Recording) {
	var cues []raw.Event
	for _, o.Markers = range sources[:min(len(sources), mostTries)] {
		rec, err := format.Open(path, o)
		if err != nil {
			continue // it is named to the user, who then gets this error
		}
		events := marker.Tally(rec, path, rules)
		if len(marker.Classes(events)) < 2 {
			rec.Close()
			continue
		}
		own := cuesAmong(rec.Events, events)
		if found == nil {
			found, cues = rec, own
			rec.Warnf("the cues are taken from %.80q; --markers names another source", o.Markers)
			continue
		}
		rec.Close()
		if !slices.EqualFunc(own, cues, func(a, b raw.Event) bool { return a.Label == b.Label && math.Abs(a.Onset-b.Onset) < cut.SameMoment }) {
			found.Close()
			return nil
		}
	}
	return found
}

// cuesAmong returns the events that have a class, labelled with it.
func cuesAmong(all []raw.Event, kinds []marker.Event) (cues []raw.Event) {
	classes := map[string]string{}
	for _, kind := range kinds {
		classes[kind.Label] = kind.Class
	}
	for _, e := range all {
		if class := classes[e.Label]; class != "" {
			cues = append(cues, raw.Event{Onset: e.Onset, Label: class})
		}
	}
	return cues
}

// addCodeChannels notes the channels that behave like triggers although their
// names do not say so. It returns the numbers of such channels without a name.
func addCodeChannels(rec *raw.Recording) (unnamed []string, err error) {
	for i, c := range rec.Channels {
		if c.Kind == raw.Trigger || !montage.MayHoldCues(cmp.Or(c.Alias, c.Name)) {
			continue
		}
		switch codes, err := holdsCodes(rec, i); {
		case err != nil:
			return nil, err
		case codes && c.Name == "":
			unnamed = append(unnamed, strconv.Itoa(cmp.Or(c.Column, i+1)))
		case codes:
			rec.Unused = append(rec.Unused, c.Name)
		}
	}
	return unnamed, nil
}

// holdsCodes reports whether a channel takes a few values and changes now and
// then. EEG fails the test within its first block.
func holdsCodes(rec *raw.Recording, channel int) (bool, error) {
	const mostValues = 64
	count := rec.Channels[channel].Count
	block, previous, changes := make([]float64, min(count, 1<<12)), math.NaN(), 0
	values := map[float64]bool{}
	for from := 0; from < count; from += len(block) {
		block = block[:min(len(block), count-from)]
		if err := rec.Read([][]float64{block}, []int{channel}, from); err != nil {
			return false, err
		}
		for _, v := range block {
			if math.IsNaN(v) {
				v = 0 // an empty cell
			}
			if v != previous {
				previous, changes, values[v] = v, changes+1, true
			}
		}
		if len(values) > mostValues || changes > 4+(from+len(block))/10 {
			return false, nil
		}
	}
	return changes > 3, nil
}
