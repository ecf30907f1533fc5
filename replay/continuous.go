package replay

import "github.com/ospdim/ospdim/replay/internal/cut"

const longestWait = 30 // s; of a longer pause before a cue, only the end is played

// addCues lays out a continuous file that starts at clock, and returns its end.
func (s *Sitting) addCues(f *file, t *cut.Track, clock float64) (float64, error) {
	cues, err := s.fileCues(f, t)
	if err != nil {
		return 0, err
	}
	at := func(sample int) float64 { return clock + float64(sample)/t.Rate }
	played, last := 0, t.Samples(t.Length) // output samples
	for i, cue := range cues {
		from, to := t.Window(cue.Onset)
		if !s.plan.Windows {
			from, to = min(from, t.Samples(cue.Onset)), max(to, t.Samples(cue.Onset))
		}
		if from-played > t.Samples(longestWait) {
			played = from - t.Samples(2*cut.RestSeconds)
		}
		if i == len(cues)-1 && last-to <= t.Samples(longestWait) {
			to = max(to, last)
		}
		from = max(min(from, played), 0)
		played = max(to, from+1)
		s.cues = append(s.cues, Cue{Label: cue.Label, Onset: clock + cue.Onset, Begin: at(from), End: at(played)})
		s.places = append(s.places, place{file: f, track: t, onset: cue.Onset, restFrom: cue.RestFrom, from: from, to: played})
	}
	return at(max(played, last)), nil
}

// fileCues returns the labels and onsets of a file's cues, on its own clock.
func (s *Sitting) fileCues(f *file, t *cut.Track) ([]cut.Cue, error) {
	var cues []cut.Cue
	if s.plan.Windows {
		for segment := range len(t.Gaps) + 1 {
			begin, _ := t.Bounds(segment)
			for k := 0; ; k++ {
				onset := t.FixedWindow(begin, k, t.To-t.From)
				if !t.Holds(segment, onset) {
					break
				}
				cues = append(cues, cut.Cue{Label: -1, Onset: onset})
			}
		}
		return cues, nil
	}

	return s.markedCues(f, t)
}
