package cut

import (
	"fmt"
	"math"
	"slices"

	"github.com/ospdim/ospdim/internal/plain"
	"github.com/ospdim/ospdim/internal/simd"
	"github.com/ospdim/ospdim/replay/internal/amplitude"
)

// Cause is the kind of fault for which a trial is rejected.
type Cause string

// The causes, which package replay describes.
const (
	Amplitude     Cause = "amplitude"
	Gap           Cause = "gap"
	Outside       Cause = "outside"
	Missing       Cause = "missing"
	Flat          Cause = "flat"
	Rail          Cause = "rail"
	MarkedBad     Cause = "bad"
	Conflict      Cause = "conflict"
	NotCovariance Cause = "covariance"
)

// A rejection is why a stretch of signal cannot be used.
type rejection struct {
	cause          Cause
	channel, words string
}

var allFlat = &rejection{Flat, "", "every channel is flat"}

// reject rejects the trial unless r is nil, and reports whether it did.
func (t *Trial) reject(r *rejection) bool {
	if r != nil {
		t.Cause, t.Channel, t.Rejected = r.cause, r.channel, r.words
	}
	return r != nil
}

// Holds reports whether a segment holds the whole window of a cue.
func (t *Track) Holds(segment int, onset float64) bool { return t.outside(segment, onset) == nil }

// outside says how a trial's window leaves its cue's segment, or returns nil.
func (t *Track) outside(segment int, onset float64) *rejection {
	from, to := t.Window(onset)
	begin, end := t.Bounds(segment)
	early, late := float64(from)/t.Rate < begin-1e-9, float64(to-1)/t.Rate > end-1e-9
	switch {
	case early && begin > t.Oldest, late && segment < len(t.Gaps):
		return &rejection{Gap, "", "the window crosses a gap in the recording"}
	case early:
		return &rejection{Outside, "", "the window begins before the recording"}
	case late:
		return &rejection{Outside, "", "the window runs past the end of the recording"}
	}
	return nil
}

// fault says why columns [from, to) of rows cannot be used, or returns nil.
func (c *chain) fault(rows [][]float64, from, to int) *rejection {
	worst, size := 0, 0.0
	for i, row := range rows {
		span := simd.Range(row[from:to])
		if math.IsNaN(span) {
			return &rejection{Missing, c.names[i], "missing samples on " + c.names[i]}
		}
		if span > size {
			worst, size = i, span
		}
	}
	switch {
	case size < 1e-12:
		return allFlat
	case c.Reject > 0 && size > c.Reject:
		return &rejection{Amplitude, c.names[worst], fmt.Sprintf("%.0f µV peak to peak on %s, over %g", math.Ceil(size), c.names[worst], c.Reject)}
	}
	return nil
}

// Contradicted returns the trial of a cue that is marked as two classes.
func Contradicted() (t Trial) {
	t.Label = -1
	t.reject(&rejection{Conflict, "", "the cue is marked as two different classes"})
	return t
}

// markedBad names a bad span among output samples [from, to), or returns nil.
func (t *Track) markedBad(from, to int) *rejection {
	origin := float64(t.Origin) / t.Rates[0]
	if span := t.Bad.within(origin+float64(from)/t.Rate, origin+float64(to)/t.Rate); span != nil {
		return &rejection{MarkedBad, "", fmt.Sprintf("the recording marks it as bad (%.40s)", plain.Text(span.Label))}
	}
	return nil
}

// fetched returns a channel's raw samples during output samples [from, to).
func (t *Track) fetched(w *scratch, channel, from, to int) []float64 {
	r := t.resamplers[channel]
	return w.raw[channel][r.Before(from)-w.first[channel] : r.Before(to-1)-w.first[channel]+1]
}

// flat returns the channels that do not change during output samples [from, to).
func (t *Track) flat(w *scratch, from, to int) (names []string) {
	for i, name := range t.names {
		if amplitude.Flat(t.fetched(w, i, from, to)) {
			names = append(names, name)
		}
	}
	return names
}

// railed names a channel that saturates during output samples [from, to), or returns nil.
func (t *Track) railed(w *scratch, from, to int) *rejection {
	for i, name := range t.names {
		var limits [2]float64
		if t.Limits != nil {
			limits = t.Limits[i]
		}
		if amplitude.Railed(t.fetched(w, i, from, to), t.Rates[i], limits, t.Scales[i]) {
			return &rejection{Rail, name, name + " is saturated: it sits at the end of its range"}
		}
	}
	return nil
}

// stalled tells if all channels hold their values for a while during output
// samples [from, to), which is how recorders fill in for lost samples. Otherwise it returns nil.
func (t *Track) stalled(w *scratch, from, to int) *rejection {
	const seconds = 0.25
	rate := t.Rates[0]
	if len(t.Rates) < 2 || slices.Min(t.Rates) != slices.Max(t.Rates) {
		return nil
	}
	// Any such stall covers a whole one of these stretches.
	half, n := int(seconds/2*rate)+1, len(t.fetched(w, 0, from, to))
	still := func(a, b int) bool {
		for i := range t.names {
			if !amplitude.Flat(t.fetched(w, i, from, to)[a:b]) {
				return false
			}
		}
		return true
	}
	for at := 0; at+half <= n; at += half {
		if !still(at, at+half) {
			continue
		}
		for a := max(at-half, 0); a <= at && a+2*half <= n; a++ {
			if still(a, a+2*half) {
				return &rejection{Missing, "", "every channel stands still for part of the window, as when samples are lost"}
			}
		}
	}
	return nil
}
