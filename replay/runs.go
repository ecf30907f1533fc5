package replay

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Run is one file of a sitting as an amplifier would have sent it: not resampled, filtered or cut.
type Run struct {
	Rate    float64
	Samples int
	Gaps    []int // the samples before which the recording breaks
	Cues    []Cue // Label and Onset, in seconds from the run's first sample

	track *track
}

// Runs returns the files that hold the sitting's trials, if they are continuous and of one rate.
func (s *Sitting) Runs() (runs []Run, err error) {
	for i, p := range s.places {
		if p.file.Trials != nil {
			return nil, fmt.Errorf("%s holds ready-cut trials; give a continuous recording", p.file.path)
		}
		if t := p.track; len(runs) == 0 || runs[len(runs)-1].track != t {
			rate := s.places[0].track.rates[0]
			if slices.ContainsFunc(t.rates, func(r float64) bool { return r != rate }) {
				return nil, fmt.Errorf("%s: a stream has one rate, and its channels or files differ; give one file, with a --model whose channels agree", p.file.path)
			}
			run := Run{Rate: rate, Samples: int(math.Round(t.length * rate)), track: t}
			for _, gap := range t.gaps {
				run.Gaps = append(run.Gaps, int(math.Round(gap*rate)))
			}
			runs = append(runs, run)
		}
		if run := &runs[len(runs)-1]; !s.windows {
			run.Cues = append(run.Cues, Cue{Label: s.cues[i].Label, Onset: p.onset})
		}
	}
	return runs, nil
}

// Read returns samples [from, to) of the sitting's channels in µV, with NaN for missing ones.
func (r Run) Read(from, to int) ([][]float64, error) {
	t := r.track
	rows := make([][]float64, len(t.columns))
	for i := range rows {
		rows[i] = make([]float64, to-from)
	}
	err := t.reader.Read(rows, t.columns, t.origin+from)
	for i, row := range rows {
		floats.Scale(t.scales[i], row)
	}
	return rows, err
}
