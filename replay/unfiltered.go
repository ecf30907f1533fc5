package replay

import (
	"fmt"
	"iter"
	"math"
	"slices"

	"github.com/ospdim/ospdim/replay/internal/marker"
)

// Chunk is a few milliseconds of a recording, as an amplifier would send them.
type Chunk struct {
	Gap     bool        // a gap or another file begins with these samples
	Samples [][]float64 // samples × the sitting's channels, in µV; NaN is missing
	Markers []Marker    // the cues that fall among these samples
}

// Marker is a cue by name.
type Marker struct {
	Onset float64 // s, counted along the samples of all chunks, as a Cutter does
	Class string  // "?" if unknown, which a Cutter takes for a cue without a label
}

// Raw returns the sitting's unfiltered samples and its cues, file after file,
// with their rate in Hz. Pushed to a Cutter they give the sitting's trials. It
// refuses ready-cut trials and mixed rates.
func (s *Sitting) Raw() (rate float64, chunks iter.Seq2[Chunk, error], err error) {
	for i, t := range s.tracks {
		path := s.in.files[i].path
		if s.in.files[i].Trials != nil {
			return 0, nil, fmt.Errorf("%s holds ready-cut trials, which cannot be streamed; give a continuous recording", path)
		}
		if rate = s.tracks[0].Rates[0]; slices.Min(t.Rates) != rate || slices.Max(t.Rates) != rate {
			return 0, nil, fmt.Errorf("%s: the channels or runs differ in rate, and a stream has only one; give files of one rate", path)
		}
	}
	return rate, func(yield func(Chunk, error) bool) {
		cue, sent := 0, 0 // sent counts the samples of earlier files
		for i, t := range s.tracks {
			for segment := range len(t.Gaps) + 1 {
				begin, end := t.Bounds(segment)
				first, last, step := int(math.Round(begin*rate)), int(math.Round(end*rate)), int(rate/chunkRate)+1
				for from := first; from < last; from += step {
					to := min(from+step, last)
					samples, err := t.SamplesOf(from, to)
					if err != nil {
						yield(Chunk{}, fmt.Errorf("%s: %w", s.in.files[i].path, err))
						return
					}
					chunk := Chunk{Gap: from == first && sent+from > 0, Samples: samples}
					for ; !s.plan.Windows && cue < len(s.cues) && s.places[cue].track == t && s.places[cue].onset < float64(to)/rate; cue++ {
						marker := Marker{float64(sent)/rate + s.places[cue].onset, marker.Withheld}
						if label := s.cues[cue].Label; label >= 0 {
							marker.Class = s.spec.Classes[label]
						}
						chunk.Markers = append(chunk.Markers, marker)
					}
					if !yield(chunk, nil) {
						return
					}
				}
			}
			// In a replay each file starts on the resampler's grid. Missing samples bring the next one there.
			sent += int(math.Round(t.Length * rate))
			if n := toGrid(sent, rate, t.Rate); n > 0 && i+1 < len(s.tracks) {
				var padding Chunk
				for range n {
					padding.Samples = append(padding.Samples, slices.Repeat([]float64{math.NaN()}, len(t.Columns)))
				}
				if sent += n; !yield(padding, nil) {
					return
				}
			}
		}
	}, nil
}

// toGrid returns how many samples must follow count for an output sample to
// coincide with the next, or 0 if none does within a second.
func toGrid(count int, rate, output float64) int {
	for n := range int(rate) {
		if at := float64(count+n) * output / rate; math.Abs(at-math.Round(at)) < 1e-6 {
			return n
		}
	}
	return 0
}
