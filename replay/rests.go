package replay

import (
	"fmt"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/replay/internal/cut"
	"github.com/ospdim/ospdim/replay/internal/raw"
)

// storedRests is the array "rest" of a file of trials, loaded when first needed.
// As a raw.Reader it holds the rests end to end.
type storedRests struct {
	once              sync.Once
	values            []float64 // trials × channels × samples
	channels, samples int
	err               error
}

func (r *storedRests) Read(dst [][]float64, channels []int, from int) error {
	trial, at := from/r.samples, from%r.samples
	for k, c := range channels {
		copy(dst[k], r.values[(trial*r.channels+c)*r.samples+at:])
	}
	return nil
}

func (r *storedRests) load(f *file) {
	values, shape, err := f.Trials.Archive.Floats("rest")
	if r.err = err; err == nil && (len(shape) != 3 || shape[0] != f.Trials.Count || shape[1] != len(f.Channels) || shape[2] == 0) {
		r.err = fmt.Errorf("its array rest has the shape %v; save it as trials × channels × samples, like X", shape)
	}
	if r.err == nil {
		r.values, r.channels, r.samples = values, shape[1], shape[2]
	}
}

func (f *file) hasArray(key string) bool {
	return f.Trials != nil && f.Trials.Archive != nil && f.Trials.Archive.Has(key)
}

// storedRest returns the rest that convert kept beside a trial, or nil.
func (f *file) storedRest(p place) (*mat.Dense, error) {
	if !f.hasArray("rest") || !f.Trials.Preprocessed {
		return nil, nil
	}
	r := &f.rests
	if r.once.Do(func() { r.load(f) }); r.err != nil {
		return nil, r.err
	}
	t := *p.track
	t.Reader, t.Origin, t.Length = r, p.stored*r.samples, raw.Seconds(float64(r.samples), t.Rates[0])
	return t.StoredRest()
}

// epochRests returns how early each epoch's rest may begin, in seconds from its
// cue. It is nil if the file does not say when the cues came.
func (f *file) epochRests(t *cut.Track) []float64 {
	if f.covariances() {
		return nil
	}
	n, onsets := f.Trials.Count, f.Trials.Onsets
	if f.hasArray("onset") {
		onsets, _, _ = f.Trials.Archive.Floats("onset")
	} else if f.hasArray("events") { // MNE's rows of sample, previous code and code
		rows, _, _ := f.Trials.Archive.Floats("events")
		onsets = nil
		for i := 0; len(rows) == 3*n && i < n; i++ {
			onsets = append(onsets, rows[3*i]/t.Rates[0])
		}
	}
	if len(onsets) != n {
		return nil
	}
	restFrom := make([]float64, n)
	var tasks *cut.Tasks
	for i, onset := range onsets {
		if i == 0 || !(onset > onsets[i-1]) { // another run
			tasks = cut.NewTasks(t.Preprocessing)
		}
		if raw.Present(onset) {
			restFrom[i] = tasks.Cue(onset, 0) - onset
		}
	}
	return restFrom
}
