package replay

import (
	"fmt"
	"math"
	"path/filepath"

	"github.com/ospdim/ospdim/internal/option"
	"github.com/ospdim/ospdim/replay/internal/cut"
)

// TrialsVersion is the version of the files of trials that this release writes.
// Version 2 added the rest before each cue.
const TrialsVersion = 2

// fitEpochs narrows a track's window to what the file's epochs cover.
func (s *Sitting) fitEpochs(f *file, t *cut.Track) error {
	t.Length = float64(f.Trials.Samples) / t.Rates[0]
	name := filepath.Base(f.path)
	if f.Trials.Preprocessed {
		t.Prefiltered()
		if version, _, _ := f.Trials.Archive.Floats("version"); len(version) == 1 && version[0] > TrialsVersion {
			return fmt.Errorf("these trials are of version %g, and this release reads up to %d; upgrade ospdim", version[0], TrialsVersion)
		}
		if band, _, _ := f.Trials.Archive.Floats("band"); len(band) == 2 && [2]float64(band) != [2]float64{t.Low, t.High} {
			s.warnf("%s was filtered to %g–%g Hz, not %g–%g, and is not filtered again; convert the recording anew", name, band[0], band[1], t.Low, t.High)
		}
	}
	if t.Tmin = f.Trials.Tmin; math.IsNaN(t.Tmin) {
		if t.Tmin = 0; t.Length < t.To {
			t.Tmin = t.From
		}
		s.warnf("%s has no tmin, so its epochs are taken to begin %g s after the cue", name, t.Tmin)
	}
	if t.Holds(0, -t.Tmin) {
		return nil
	}
	from := max(t.From, t.Tmin)
	to := from + math.Floor((min(t.To, t.Tmin+t.Length)-from)*t.Rate+1e-6)/t.Rate
	if to-from < min(1, t.To-t.From) || t.Samples(to-from) < 32 {
		whole := t.Preprocessing
		whole.From, whole.To = t.Tmin, t.Tmin+t.Length
		err := fmt.Errorf("the epochs span %.4g to %.4g s after the cue, but trials are cut from %g to %g s; check tmin (in seconds) and sfreq",
			whole.From, whole.To, t.From, t.To)
		if whole.Check() == nil {
			return option.Errorf("%w, or give %v", err, option.Try("window", fmt.Sprintf("%.4g,%.4g", whole.From, whole.To)))
		}
		return err
	}
	s.warnf("%s: the epochs cover only %.4g to %.4g s of the window from %g to %g s, so trials are cut to that", name, from, to, t.From, t.To)
	t.From, t.To = from, to
	s.spec.Preprocessing = Preprocessing(t.Preprocessing)
	return nil
}

// addTrials lays out epochs or covariances end to end from clock, and returns their end.
func (s *Sitting) addTrials(f *file, t *cut.Track, clock float64) float64 {
	restFrom := f.epochRests(t)
	for i := range f.Trials.Count {
		event := ""
		if f.Trials.Labels != nil {
			event = f.Trials.Labels[i]
		}
		label, played := s.plan.Label(event, f.classes[event])
		if !played && event != "" && !s.in.rules.None {
			continue
		}
		p := place{file: f, track: t, stored: i}
		if !f.covariances() {
			epoch := *t
			epoch.Origin = i * f.Trials.Samples
			p.track, p.onset = &epoch, -t.Tmin
			if restFrom != nil {
				p.restFrom = p.onset + restFrom[i]
			}
		}
		// The stretch runs from the cue, or from the epoch's start if that is earlier.
		from, to := t.Window(p.onset)
		p.from = min(from, t.Samples(p.onset), t.Samples(max(p.onset-cut.RestSeconds, 0)))
		p.to = max(to, t.Samples(p.onset))
		end := clock + float64(p.to-p.from)/t.Rate
		s.cues = append(s.cues, Cue{Label: label, Onset: clock + p.onset - float64(p.from)/t.Rate, Begin: clock, End: end})
		s.places, clock = append(s.places, p), end
	}
	return clock
}
