package replay

import (
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/replay/internal/raw"
)

// A track is the used channels of one file, epoch or live stream. Gaps divide it
// into segments, and nothing is filtered across one.
type track struct {
	*chain
	reader  raw.Reader
	columns []int     // of the reader
	scales  []float64 // µV per number read
	origin  int       // the reader's number for sample 0
	tmin    float64   // s from the cue to sample 0 of an epoch
	oldest  float64   // s; earlier samples are gone
	length  float64   // s
	gaps    []float64 // s, ascending
}

// segment returns the number of the segment that holds a time.
func (t *track) segment(at float64) int {
	return sort.Search(len(t.gaps), func(i int) bool { return t.gaps[i] > at+1e-9 })
}

func (t *track) bounds(segment int) (begin, end float64) {
	begin, end = t.oldest, t.length
	if segment > 0 {
		begin = max(begin, t.gaps[segment-1])
	}
	if segment < len(t.gaps) {
		end = min(end, t.gaps[segment])
	}
	return begin, end
}

// fetch fills w.raw with a segment's samples, and with NaN beyond it.
func (t *track) fetch(w *scratch, segment int) error {
	begin, end := t.bounds(segment)
	for i, rate := range t.rates {
		if slices.Index(t.rates, rate) < i {
			continue // read along with the first channel of its rate
		}
		n := len(w.raw[i])
		lo := min(max(int(math.Round(begin*rate))-w.first[i], 0), n)
		hi := min(max(int(math.Round(end*rate))-w.first[i], lo), n)
		var dst [][]float64
		var columns []int
		for j, row := range w.raw {
			if t.rates[j] == rate {
				fill(row[:lo], math.NaN())
				fill(row[hi:], math.NaN())
				dst, columns = append(dst, row[lo:hi]), append(columns, t.columns[j])
			}
		}
		if lo < hi {
			if err := t.reader.Read(dst, columns, t.origin+w.first[i]+lo); err != nil {
				return err
			}
		}
	}
	return nil
}

// run returns output samples [from, to) of each channel, made from one segment,
// with NaN where that has none. They are valid until w is used again.
func (t *track) run(w *scratch, segment, from, to int) ([][]float64, error) {
	start := from - t.lead
	w.prepare(t.resamplers, start, to)
	if err := t.fetch(w, segment); err != nil {
		return nil, err
	}
	rows := make([][]float64, len(w.out))
	for i, out := range w.out {
		t.filter(out, start, w.raw[i], w.first[i], t.resamplers[i], t.scales[i])
		rows[i] = out[t.lead:]
	}
	return rows, nil
}

// stretch returns output samples [from, to) for the screen, with 0 for missing ones.
func (t *track) stretch(from, to int) (*mat.Dense, error) {
	w := scratches.Get().(*scratch)
	defer scratches.Put(w)
	m := mat.NewDense(len(t.names), to-from, nil)
	for s, last := t.segment(float64(from)/t.Rate), t.segment(float64(to)/t.Rate); s <= last; s++ {
		begin, end := t.bounds(s)
		a, b := max(from, t.samples(begin)-1), min(to, t.samples(end)+1)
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
