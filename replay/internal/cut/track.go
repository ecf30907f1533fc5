package cut

import (
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/replay/internal/raw"
)

// A Track is the used channels of one file, epoch or live stream. Gaps divide it
// into segments, and nothing is filtered across one.
type Track struct {
	chain
	Reader  raw.Reader
	Columns []int     // of the reader
	Scales  []float64 // µV per number read
	Origin  int       // the reader's number for sample 0
	Tmin    float64   // s from the cue to sample 0 of an epoch
	Oldest  float64   // s; earlier samples are gone
	Length  float64   // s
	Gaps    []float64 // s, ascending

	Limits [][2]float64 // of each channel's numbers as read; nil or zeros if unknown
	Bad    Spans        // on the reader's clock
}

// NewTrack returns an empty track of channels with these names and rates in Hz.
// Covariances have no rates.
func NewTrack(p Preprocessing, names []string, rates []float64) (*Track, error) {
	c, err := newChain(p, names, rates)
	if err != nil {
		return nil, err
	}
	return &Track{chain: *c}, nil
}

// Segment returns the number of the segment that holds a time.
func (t *Track) Segment(at float64) int {
	return sort.Search(len(t.Gaps), func(i int) bool { return t.Gaps[i] > at+1e-9 })
}

// Bounds returns when a segment begins and ends.
func (t *Track) Bounds(segment int) (begin, end float64) {
	begin, end = t.Oldest, t.Length
	if segment > 0 {
		begin = max(begin, t.Gaps[segment-1])
	}
	if segment < len(t.Gaps) {
		end = min(end, t.Gaps[segment])
	}
	return begin, end
}

// Window returns the output samples of the trial at a cue. One that starts with
// its segment stays inside it, although the nearest output sample may lie before.
func (t *Track) Window(onset float64) (from, to int) {
	from, to = t.chain.Window(onset)
	begin, _ := t.Bounds(t.Segment(onset))
	if late := int(math.Ceil(begin*t.Rate-1e-7)) - from; late > 0 && onset+t.From > begin-t.slack() {
		return from + late, to + late
	}
	return from, to
}

// slack is by how many seconds a file may have rounded the time of a sample.
func (t *Track) slack() float64 {
	if len(t.Rates) == 0 {
		return 0
	}
	return 0.25 / t.Rates[0]
}

// Snap returns a cue's time, moved to the start of a segment that it only just misses.
func (t *Track) Snap(onset float64) float64 {
	begin, _ := t.Bounds(t.Segment(onset + t.slack()))
	if begin-onset < t.slack() {
		return max(onset, begin)
	}
	return onset
}

// fetch fills w.raw with the samples that output samples [from, to) are made
// from, and with NaN beyond the segment.
func (t *Track) fetch(w *scratch, segment, from, to int) error {
	w.prepare(t.resamplers, from-t.lead, to)
	begin, end := t.Bounds(segment)
	for i, rate := range t.Rates {
		if slices.Index(t.Rates, rate) < i {
			continue // read along with the first channel of its rate
		}
		n := len(w.raw[i])
		lo := min(max(int(math.Round(begin*rate))-w.first[i], 0), n)
		hi := min(max(int(math.Round(end*rate))-w.first[i], lo), n)
		var dst [][]float64
		var columns []int
		for j, row := range w.raw {
			if t.Rates[j] == rate {
				fill(row[:lo], math.NaN())
				fill(row[hi:], math.NaN())
				dst, columns = append(dst, row[lo:hi]), append(columns, t.Columns[j])
			}
		}
		if lo < hi {
			if err := t.Reader.Read(dst, columns, t.Origin+w.first[i]+lo); err != nil {
				return err
			}
		}
	}
	return nil
}

// run returns output samples [from, to) of each channel, made from one segment,
// with NaN where that has none. They are valid until w is used again.
func (t *Track) run(w *scratch, segment, from, to int) ([][]float64, error) {
	if err := t.fetch(w, segment, from, to); err != nil {
		return nil, err
	}
	return t.filterFetched(w, from), nil
}

// filterFetched is the second half of run. It overwrites w.raw.
func (t *Track) filterFetched(w *scratch, from int) [][]float64 {
	start := from - t.lead
	rows, runs := make([][]float64, len(w.out)), make([][]float64, 0, len(w.out))
	for i, out := range w.out {
		runs = t.resample(runs, out, start, w.raw[i], w.first[i], t.resamplers[i], t.Scales[i])
		rows[i] = out[t.lead:]
	}
	if !t.filtered {
		t.bandPass.ApplyToEach(runs)
	}
	return rows
}

// Stretch returns output samples [from, to) for the screen, with 0 for missing ones.
func (t *Track) Stretch(from, to int) (*mat.Dense, error) {
	w := scratches.Get().(*scratch)
	defer scratches.Put(w)
	m := mat.NewDense(len(t.names), to-from, nil)
	for s, last := t.Segment(float64(from)/t.Rate), t.Segment(float64(to)/t.Rate); s <= last; s++ {
		begin, end := t.Bounds(s)
		a, b := max(from, t.Samples(begin)-1), min(to, t.Samples(end)+1)
		if a >= b {
			continue
		}
		rows, err := t.run(w, s, a, b)
		if err != nil {
			return nil, err
		}
		for i, row := range rows {
			dst := m.RawRowView(i)[a-from:]
			for k, v := range row {
				if !math.IsNaN(v) {
					dst[k] = v
				}
			}
		}
	}
	return m, nil
}

// SamplesOf returns raw samples [from, to) × channels, in µV.
func (t *Track) SamplesOf(from, to int) ([][]float64, error) {
	channels := len(t.Columns)
	rows := slices.Collect(slices.Chunk(make([]float64, channels*(to-from)), to-from))
	if err := t.Reader.Read(rows, t.Columns, from); err != nil {
		return nil, err
	}
	samples := slices.Collect(slices.Chunk(make([]float64, channels*(to-from)), channels))
	for c, row := range rows {
		for i, v := range row {
			samples[i][c] = v * t.Scales[c]
		}
	}
	return samples, nil
}
