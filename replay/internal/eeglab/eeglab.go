// Package eeglab reads EEGLAB's .set files, continuous or epoched, with their
// samples inside or in a .fdt file.
package eeglab

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ospdim/ospdim/replay/internal/matfile"
	"github.com/ospdim/ospdim/replay/internal/raw"
)

// fields returns the struct EEG or, as saved since 2021, the variables themselves.
func fields(variables matfile.Value) matfile.Value {
	if variables.Has("EEG") {
		return variables.Field("EEG")
	}
	return variables
}

// Match reports whether a MAT file's variables have this layout.
func Match(variables matfile.Value) bool { return fields(variables).Has("nbchan", "srate", "data") }

// Read reads the data set that was found in the file at path.
func Read(rec *raw.Recording, variables matfile.Value, path string) error {
	rec.Format = "EEGLAB"
	eeg := fields(variables)
	count := func(name string) int {
		if v := eeg.Field(name).Float(); v >= 1 && v <= math.MaxInt32 {
			return int(v)
		}
		return 0
	}
	channels, points, trials, rate := count("nbchan"), count("pnts"), max(count("trials"), 1), eeg.Field("srate").Float()
	if points == 0 || trials > raw.MaxEvents || !(rate > 0) {
		return errors.New("its pnts, trials or srate is missing or out of range; save it again from EEGLAB")
	}
	if err := raw.CheckChannels(channels); err != nil {
		return err
	}
	stated := points * trials
	samples, err := openSamples(rec, eeg.Field("data"), path, channels, stated)
	if err != nil {
		return err
	}
	if trials > 1 {
		samples -= samples % points
	}
	if samples < stated {
		rec.Warnf("the samples are cut short: %d of %d are whole, and only those are used", samples, stated)
	}
	for location := range eeg.Field("chanlocs").Elements() {
		if len(rec.Channels) < channels {
			rec.Channels = append(rec.Channels, raw.Channel{Name: location.Field("labels").Text(), Kind: raw.KindOf(location.Field("type").Text())})
		}
	}
	rec.Channels = append(rec.Channels, make([]raw.Channel, channels-len(rec.Channels))...)
	for i := range rec.Channels {
		c := &rec.Channels[i]
		c.Unit, c.Rate, c.Count = "µV", rate, samples
	}

	events := eeg.Field("event")
	if events.Cut && !variables.Cut {
		return errors.New("its event table is damaged or too large; save it again with fewer events or fields")
	}
	for event := range events.Elements() {
		label, sample := event.Field("type").Text(), event.Field("latency").Float()-1
		rec.AddSpan(sample/rate, event.Field("duration").Float()/rate, label)
		if trials == 1 && (label == "boundary" || label == "-99") { // which lies between two samples
			rec.Gaps = append(rec.Gaps, raw.Gap{At: math.Ceil(sample) / rate})
		}
	}
	if trials > 1 && samples > 0 {
		rec.Trials = &raw.Trials{Count: samples / points, Samples: points, Tmin: eeg.Field("xmin").Float()}
		labelTrials(rec, rate)
	}
	return nil
}

// openSamples sets the reader, and returns how many of the stated samples exist.
func openSamples(rec *raw.Recording, data matfile.Value, path string, channels, stated int) (int, error) {
	records, count := data.Samples(channels, 1, channels)
	if data.Class == matfile.Char {
		name := data.Text()
		found := raw.Beside(path, name)
		if found == "" {
			if found = raw.Beside(path, raw.Stem(path)+".fdt"); found == "" {
				return 0, fmt.Errorf("its samples are in %.80q, which is not beside it; copy that file here too", name)
			}
			rec.Warnf("%.80q is not there; using %s.fdt instead", name, raw.Stem(path))
		}
		src, err := rec.Open(found)
		if err != nil {
			return 0, fmt.Errorf("%s: %w", found, err)
		}
		records, count = raw.Grid(src, 0, raw.Float32, channels, 1, channels), int(src.Size()/4)
		if strings.HasSuffix(strings.ToLower(found), ".dat") { // old versions stored channel after channel
			if records = raw.Grid(src, 0, raw.Float32, channels, stated, 1); count < channels*stated {
				count = 0
			}
		}
	} else if count > 0 && data.Dims[0] != channels {
		return 0, fmt.Errorf("its data have %d rows for %d channels; save it again from EEGLAB", data.Dims[0], channels)
	}
	if count == 0 || count > channels*stated {
		return 0, fmt.Errorf("it has %d numbers for %d channels of %d samples; copy it again, with the .fdt file that belongs to it", count, channels, stated)
	}
	rec.Reader = records
	return count / channels, nil
}

// labelTrials gives each epoch the event at its time 0. Of several it takes the
// first that some epoch lacks, as a beep that goes with every cue tells no class.
func labelTrials(rec *raw.Recording, rate float64) {
	t := rec.Trials
	atZero, counts := map[int][]string{}, map[string]int{}
	for _, event := range rec.Events {
		sample := (event.Onset + t.Tmin) * rate
		trial := math.Round(sample / float64(t.Samples))
		if math.Abs(sample-trial*float64(t.Samples)) < 0.99 && trial >= 0 && trial < float64(t.Count) && event.Label != "" {
			atZero[int(trial)] = append(atZero[int(trial)], event.Label)
			counts[event.Label]++
		}
	}
	if len(atZero) > 0 {
		t.Labels = make([]string, t.Count)
	}
	for trial, labels := range atZero {
		telling := slices.IndexFunc(labels, func(label string) bool { return counts[label] < len(atZero) })
		t.Labels[trial] = labels[max(telling, 0)]
	}
}
