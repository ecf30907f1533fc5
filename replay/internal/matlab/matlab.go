// Package matlab finds EEG among the variables of a MAT file: in the structs of
// FieldTrip, of the Berlin BCI group and of Lee2019, or in plain arrays.
package matlab

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/ospdim/ospdim/internal/option"
	"github.com/ospdim/ospdim/replay/internal/arrays"
	"github.com/ospdim/ospdim/replay/internal/matfile"
	"github.com/ospdim/ospdim/replay/internal/raw"
)

const (
	maxDepth  = 2    // structs within structs that are searched
	maxScopes = 1024 // structs that are searched
)

// ErrNoEEG reports that no variable could be a recording.
var ErrNoEEG = errors.New("no EEG")

// A scope is the file's variables, or a struct among them.
type scope struct {
	matfile.Value
	path   string // as in MATLAB; "" for the file itself
	file   string
	parent *scope
}

// A layout is one way to keep a recording in a scope.
type layout struct {
	match func(*scope) bool
	read  func(*raw.Recording, *scope, raw.Options) error
}

// layouts begins with the most certain.
var layouts = []layout{
	{isFieldTrip, readFieldTrip},
	{isBerlin, readBerlin},
	{isLee, readLee},
	{isLeeRun, readLee},
	{func(s *scope) bool { return arrays.NamesSignal(newSet(nil, s.Value)) }, readPlain},
	{func(s *scope) bool { return arrays.HoldsSignal(newSet(nil, s.Value)) }, readPlain},
}

// Read reads the one recording among the variables of the file at path, or the one that o.Stream names.
func Read(rec *raw.Recording, variables matfile.Value, path string, o raw.Options) error {
	all := scopes(variables, path)
	if i := slices.IndexFunc(all, func(s *scope) bool { return s.path != "" && strings.EqualFold(s.path, o.Stream) }); i >= 0 {
		all, o.Stream = all[i:i+1], ""
	} else if variables.Has(o.Stream) {
		return readPlain(rec, all[0], o)
	}
	for _, l := range layouts {
		found := slices.DeleteFunc(slices.Clone(all), func(s *scope) bool { return !l.match(s) })
		switch {
		case len(found) == 0:
		case len(found) == 1 || found[0].path == "":
			return l.read(rec, found[0], o)
		default:
			var paths []string
			for _, s := range found {
				paths = append(paths, s.path)
			}
			return option.Errorf("it holds several recordings (%s); name one, as in %v", raw.List(paths), option.Try("stream", paths[0]))
		}
	}
	return fmt.Errorf("%w among its variables (%s); save trials or samples as X, with the rate as sfreq and the labels as y", ErrNoEEG, raw.List(variables.Fields))
}

// scopes lists the outer ones first.
func scopes(variables matfile.Value, file string) []*scope {
	all := []*scope{{Value: variables, file: file}}
	for i := 0; i < len(all); i++ {
		s := all[i]
		if s.Len() != 1 || s.path != "" && strings.Count(s.path, ".")+1 >= maxDepth {
			continue
		}
		for name, v := range s.All() {
			if v.Class == matfile.Struct && name != "" && len(all) < maxScopes {
				all = append(all, &scope{v, strings.TrimPrefix(s.path+"."+name, "."), file, s})
			}
		}
	}
	return all
}

var eventTable = regexp.MustCompile(`(?i)^(events?|markers?|mrk|cues?)$`)

// readPlain reads named arrays. Small ones, such as the rate, may also lie in a
// struct within the scope, or outside it.
func readPlain(rec *raw.Recording, s *scope, o raw.Options) error {
	rec.Format = "MAT"
	set := newSet(rec, s.Value)
	for name, v := range s.All() {
		if v.Class == matfile.Struct && (v.Len() == 1 || eventTable.MatchString(name)) && !arrays.HoldsSignal(newSet(nil, v)) {
			set.add(v, math.MaxInt)
		}
	}
	for outer := s.parent; outer != nil; outer = outer.parent {
		most := math.MaxInt
		if arrays.HoldsSignal(newSet(nil, outer.Value)) { // whose samples and labels are its own
			most = 1
		}
		set.add(outer.Value, most)
	}
	return arrays.Read(rec, set, arrays.AnyOrder, o)
}

// matrix returns a continuous signal of so many channels, whichever axis they are on,
// and its length. If both fit they are taken to be in columns.
func matrix(v matfile.Value, name string, channels int) (*raw.Records, int, error) {
	if err := raw.CheckChannels(channels); err != nil {
		return nil, 0, err
	}
	if len(v.Dims) != 2 || !slices.Contains(v.Dims, channels) {
		return nil, 0, fmt.Errorf("it names %d channels but %s has the size %v; save one name for each channel of the continuous signal", channels, name, v.Dims)
	}
	records, count := v.Samples(channels, v.Dims[0], 1)
	if v.Dims[1] != channels {
		records, count = v.Samples(channels, 1, channels)
	}
	if count == 0 || count != v.Len() {
		return nil, 0, fmt.Errorf("%s is not a whole matrix of real numbers; copy the file again", name)
	}
	return records, count / channels, nil
}

// setSignal gives the recording its samples.
func setSignal(rec *raw.Recording, r raw.Reader, names []string, unit string, rate float64, count int) {
	rec.Reader = r
	for _, name := range names {
		rec.Channels = append(rec.Channels, raw.Channel{Name: name, Unit: unit, Rate: rate, Count: count})
	}
}

// firstRate returns the first of the values that is a rate, or else the user's.
func firstRate(o raw.Options, values ...matfile.Value) float64 {
	for _, v := range values {
		if rate := v.Float(); rate > 0 {
			return rate
		}
	}
	return o.Rate
}
