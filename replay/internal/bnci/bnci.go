// Package bnci reads the MAT files of BNCI Horizon 2020's Graz data sets.
//
// The files hold neither channel names nor the delay from a trial's marker to
// its cue. Both are told from the shape of the content, and events are at the cue.
package bnci

import (
	"errors"
	"fmt"
	"math"
	"sort"
	"strings"

	"github.com/ospdim/ospdim/replay/internal/matfile"
	"github.com/ospdim/ospdim/replay/internal/raw"
)

const maxRuns = 256

// sets follows MOABB's loaders.
var sets = []struct {
	name      string
	rate, cue float64 // Hz; seconds from the marker to the cue
	channels  []string
}{
	{"001-2014", 250, 2, raw.Graz2a},
	{"004-2014", 250, 3, strings.Fields("C3 Cz C4 EOG1 EOG2 EOG3")},
	{"001-2015", 512, 0, strings.Fields("FC3 FCz FC4 C5 C3 C1 Cz C2 C4 C6 CP3 CPz CP4")},
}

// Match reports whether a MAT file's variables have this layout.
func Match(variables matfile.Value) bool {
	for run := range variables.Field("data").Elements() {
		return run.Has("X", "trial", "fs")
	}
	return false
}

// Read lays the runs that have trials end to end, with a gap between them.
func Read(rec *raw.Recording, variables matfile.Value) error {
	var (
		all   runs
		rate  float64
		width int
	)
	for run := range variables.Field("data").Elements() {
		markers, x, fs := run.Field("trial").Floats(), run.Field("X"), run.Field("fs").Float()
		if len(markers) == 0 || variables.Cut && (run.Cut || math.IsNaN(fs)) {
			continue // rest, eye movements, or the end of a file cut short
		}
		if len(x.Dims) != 2 || !(fs > 0) {
			return errors.New("a run has no samples × channels in X, or no rate in fs; copy the file again")
		}
		if len(all.parts) == 0 {
			rate, width = fs, x.Dims[1]
		}
		if fs != rate || x.Dims[1] != width {
			return errors.New("its runs differ in rate or channels; save them to separate files")
		}
		if len(all.parts) == maxRuns {
			return fmt.Errorf("it has over %d runs; split the file", maxRuns)
		}
		if err := raw.CheckChannels(width); err != nil {
			return err
		}
		samples, count := x.Samples(width, x.Dims[0], 1)
		if count == 0 || count != x.Len() {
			return errors.New("a run's X is not a whole matrix of real numbers; copy the file again")
		}
		if err := addTrials(rec, run, markers, all.length(), rate); err != nil {
			return err
		}
		rec.Gaps = append(rec.Gaps, raw.Gap{At: float64(all.length()) / rate})
		all.parts, all.ends = append(all.parts, samples), append(all.ends, all.length()+x.Dims[0])
	}
	switch {
	case len(all.parts) == 0 && variables.Cut:
		return errors.New("the file is cut short before its first run with trials ends; copy it again")
	case len(all.parts) == 0:
		return errors.New("none of its runs has trials; open a file of the task itself")
	}
	rec.Reader, rec.Channels = all, make([]raw.Channel, width)
	for i := range rec.Channels {
		rec.Channels[i] = raw.Channel{Unit: "µV", Rate: rate, Count: all.length()}
	}
	identify(rec, rate)
	return nil
}

// addTrials adds the markers of a run that begins at sample start.
func addTrials(rec *raw.Recording, run matfile.Value, markers []float64, start int, rate float64) error {
	y, classes := run.Field("y").Floats(), run.Field("classes").Texts()
	if len(y) > 0 && len(y) != len(markers) {
		return fmt.Errorf("a run has %d labels for %d trials; y needs one for each", len(y), len(markers))
	}
	for i, marker := range markers {
		label := "783" // Graz's code for a cue whose class is withheld
		if len(y) > 0 && y[i] >= 1 && y[i] <= float64(len(classes)) {
			label = classes[int(y[i])-1]
		} else if len(y) > 0 && !math.IsNaN(y[i]) {
			label = raw.Code(y[i])
		}
		rec.AddEvent((float64(start)+marker-1)/rate, label)
	}
	return nil
}

func identify(rec *raw.Recording, rate float64) {
	rec.Format = "BNCI"
	for _, set := range sets {
		if set.rate != rate || len(set.channels) != len(rec.Channels) {
			continue
		}
		rec.Format += " " + set.name
		for i, name := range set.channels {
			rec.Channels[i].Name = name
		}
		for i := range rec.Events {
			rec.Events[i].Onset += set.cue
		}
		return
	}
	rec.Warnf("not a BNCI set that is known here, so each trial's marker is taken as its cue; if the cue comes later, shift --window by that delay")
}

// runs reads several stretches of samples as one.
type runs struct {
	parts []raw.Reader
	ends  []int
}

func (r runs) length() int { return r.start(len(r.ends)) }

func (r runs) start(part int) int {
	if part == 0 {
		return 0
	}
	return r.ends[part-1]
}

func (r runs) Read(dst [][]float64, channels []int, from int) error {
	rows := make([][]float64, len(dst))
	for done := 0; len(dst) > 0 && done < len(dst[0]); done += len(rows[0]) {
		part := sort.SearchInts(r.ends, from+done+1)
		if part == len(r.ends) {
			return raw.ErrPastEnd
		}
		for k := range rows {
			rows[k] = dst[k][done:min(len(dst[k]), r.ends[part]-from)]
		}
		if err := r.parts[part].Read(rows, channels, from+done-r.start(part)); err != nil {
			return err
		}
	}
	return nil
}
