package sidecar

import (
	"errors"
	"math"
	"regexp"
	"slices"

	"github.com/ospdim/ospdim/replay/internal/raw"
)

var stampColumn = regexp.MustCompile(`(?i)^((lsl|unix)[ _]?)?time ?(stamps?)?$`)

// place allows for events that were stamped by the same clock as a table's
// rows. stamped says that their column is named like a clock, and not onset.
func place(rec *raw.Recording, file string, stamped bool) error {
	share := func(from, to float64) float64 {
		n := 0
		for _, e := range rec.Events {
			if e.Onset >= from && e.Onset <= to {
				n++
			}
		}
		return float64(n) / float64(max(len(rec.Events), 1))
	}
	n, rate := len(rec.Times), rec.Channels[0].Rate
	onClock := n > 1 && slices.IsSorted(rec.Times) && share(rec.Times[0], rec.Times[n-1]) > 0.5
	switch {
	case rec.Events == nil:
		return nil
	case stamped && !onClock:
		return errors.New("its times are not those of a rising time column in the recording; save them as a column onset, in seconds from the first sample")
	case !onClock:
	case stamped || share(0, raw.Seconds(float64(n), rate)) < 0.5:
		for i, e := range rec.Events {
			rec.Events[i].Onset = raw.Seconds(row(rec.Times, e.Onset), rate)
		}
		return nil
	case math.Abs(rec.Times[0]) > 0.05:
		rec.Warnf("its time column starts at %g, but the onsets beside it are counted from its first row; if they follow that column, call them time", rec.Times[0])
	}
	if slices.ContainsFunc(rec.Gaps, func(g raw.Gap) bool { return g.Length > 0 }) {
		rec.Warnf("the onsets in %s are counted along the stored samples, leaving out the time lost in gaps", file)
	}
	return nil
}

// row returns the number of the row whose time is nearest to t. Beyond either end it is no row's.
func row(times []float64, t float64) float64 {
	i, found := slices.BinarySearch(times, t)
	switch last := len(times) - 1; {
	case found:
	case i == 0 || i > last:
		return (t - times[0]) / (times[last] - times[0]) * float64(last)
	case t-times[i-1] < times[i]-t:
		i--
	}
	return float64(i)
}
