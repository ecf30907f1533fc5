// Package bnci reads the MAT files of BNCI Horizon 2020's Graz data sets.
//
// The files hold neither channel names nor the delay from a trial's marker to
// its cue. Both are told from the shape of the content, and events are at the cue.
package bnci

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ospdim/ospdim/replay/internal/matfile"
	"github.com/ospdim/ospdim/replay/internal/raw"
)

const (
	maxRuns = 256
	days    = 1 // the place in sets of 004-2014
)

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

// Sittings returns how many sittings a file holds. Each struct of 004-2014 was
// recorded on a day of its own; in the other sets the structs are runs of one day.
func Sittings(variables matfile.Value) int {
	n := 0
	for run := range variables.Field("data").Elements() {
		if isSitting(run) && run.Field("fs").Float() == sets[days].rate && hasTrials(variables, run) {
			n++
		}
	}
	return min(max(n, 1), maxRuns)
}

// MayHaveSittings reports whether a file that begins with these variables is worth
// unpacking for Sittings.
func MayHaveSittings(start matfile.Value) bool {
	for run := range start.Field("data").Elements() {
		return start.Field("data").Len() > 1 && isSitting(run)
	}
	return false
}

func isSitting(run matfile.Value) bool {
	x := run.Field("X") // which the start of a file may not reach
	return run.Has("X", "trial", "fs") && (x.Dims == nil || x.Dims[1] == len(sets[days].channels))
}

// hasTrials is false of rest, of eye movements, and of the end of a file cut short.
func hasTrials(variables, run matfile.Value) bool {
	return len(run.Field("trial").Floats()) > 0 && (!variables.Cut || !run.Cut && !math.IsNaN(run.Field("fs").Float()))
}

// Read lays the runs that have trials end to end, with a gap between them. If part
// is not 0 it reads only that one of them, counted from 1.
func Read(rec *raw.Recording, variables matfile.Value, part int) error {
	var (
		all        = new(raw.Joined)
		runs, seen int
		flagged    int
		rate       float64
		width      int
	)
	for run := range variables.Field("data").Elements() {
		markers, x, fs := run.Field("trial").Floats(), run.Field("X"), run.Field("fs").Float()
		if !hasTrials(variables, run) {
			continue
		}
		if seen++; part != 0 && seen != part {
			continue
		}
		if len(x.Dims) != 2 || !(fs > 0) {
			return errors.New("a run has no samples × channels in X, or no rate in fs; copy the file again")
		}
		if runs == 0 {
			rate, width = fs, x.Dims[1]
		}
		if fs != rate || x.Dims[1] != width {
			return errors.New("its runs differ in rate or channels; save them to separate files")
		}
		if runs++; runs > maxRuns {
			return fmt.Errorf("it has over %d runs; split the file", maxRuns)
		}
		if err := raw.CheckChannels(width); err != nil {
			return err
		}
		samples, count := x.Samples(width, x.Dims[0], 1)
		if count == 0 || count != x.Len() {
			return errors.New("a run's X is not a whole matrix of real numbers; copy the file again")
		}
		if err := addTrials(rec, run, markers, all.Len(), rate); err != nil {
			return err
		}
		flagged += len(slices.DeleteFunc(run.Field("artifacts").Floats(), func(v float64) bool { return !(v > 0) }))
		rec.Gaps = append(rec.Gaps, raw.Gap{At: float64(all.Len()) / rate})
		if err := all.Add(samples, x.Dims[0], width); err != nil {
			return err
		}
	}
	switch {
	case runs == 0 && variables.Cut:
		return errors.New("the file is cut short before its first run with trials ends; copy it again")
	case runs == 0:
		return errors.New("none of its runs has trials; open a file of the task itself")
	}
	rec.Reader, rec.Channels = all, make([]raw.Channel, width)
	for i := range rec.Channels {
		rec.Channels[i] = raw.Channel{Unit: "µV", Rate: rate, Count: all.Len()}
	}
	identify(rec, rate)
	rec.WarnOfFlagged(flagged, `its field "artifacts"`)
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
