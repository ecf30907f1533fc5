// Package device knows what headsets put in their exports beside the EEG, in
// whichever format: fixed electrodes, counters and flags for lost samples.
package device

import (
	"errors"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/ospdim/ospdim/replay/internal/raw"
)

const (
	unicornRate = 250      // Hz, the only one
	museTop     = 1682.815 // µV; the range starts at 0
)

var (
	unicornCap  = strings.Fields("Fz C3 Cz C4 Pz PO7 Oz PO8")
	unicornOwn  = regexp.MustCompile(`(?i)^(validation[ _]?indicator|valid|cnt)$`)
	unicornFile = regexp.MustCompile(`(?i)^Unicorn(RawData)?Recorder`)
	numberedEEG = regexp.MustCompile(`(?i)^EEG[ _]?(\d+)$`)
	museRaw     = regexp.MustCompile(`^RAW_(TP9|AF7|AF8|TP10)$`)
)

// unicornEEG returns the place of the first of a Unicorn's eight channels, or -1.
func unicornEEG(channels []raw.Channel, path string) int {
	first, n := -1, 0
	for i, c := range channels {
		if m := numberedEEG.FindStringSubmatch(c.Name); m != nil {
			if n++; n == 1 {
				first = i
			}
			if m[1] != strconv.Itoa(n) || i != first+n-1 {
				return -1
			}
		}
	}
	byName := unicornFile.MatchString(filepath.Base(path))
	switch {
	case n == len(unicornCap) && (byName || slices.ContainsFunc(channels, func(c raw.Channel) bool { return unicornOwn.MatchString(c.Name) })):
		return first
	case byName && len(channels) >= len(unicornCap) && channels[0].Name == "": // saved without a header
		return 0
	}
	return -1
}

// Rate returns the only rate in Hz of the device with these channels, or 0.
func Rate(channels []raw.Channel, path string) float64 {
	if unicornEEG(channels, path) >= 0 {
		return unicornRate
	}
	return 0
}

func isMuse(c raw.Channel) bool { return museRaw.MatchString(c.Name) }

// CheckRate refuses a device's summary, whose rows come at the given rate in Hz.
func CheckRate(channels []raw.Channel, rate float64) error {
	if rate > 0 && rate < 20 && slices.ContainsFunc(channels, isMuse) {
		return errors.New("Mind Monitor saved only a row now and then, not every sample; set its Recording Interval to Constant, and record again") //nolint:staticcheck // a name
	}
	return nil
}

// Describe adds what the maker documents about a recording's channels. named
// says that the user names them.
func Describe(rec *raw.Recording, path string, named bool) {
	for i, c := range rec.Channels {
		if isMuse(c) {
			rec.Channels[i].Limits = [2]float64{0, museTop}
		}
	}
	first := unicornEEG(rec.Channels, path)
	if first < 0 {
		return
	}
	for i := range rec.Channels {
		if c := &rec.Channels[i]; i >= first && i < first+len(unicornCap) {
			c.Alias = unicornCap[i-first]
		} else if c.Name == "" {
			c.Kind = raw.Other
		}
	}
	if !named {
		rec.Warnf("the channels are taken as those of the Unicorn's cap (%s); if the electrodes were elsewhere, give --channels", strings.Join(unicornCap, ", "))
	}
}
