package replay

import (
	"fmt"
	"math"
	"path/filepath"
)

// fitEpochs narrows a track's window to what the file's epochs cover.
func (s *Sitting) fitEpochs(f *file, t *track) error {
	t.length = float64(f.Trials.Samples) / t.rates[0]
	name := filepath.Base(f.path)
	if t.filtered = f.Trials.Preprocessed; t.filtered {
		t.lead = 0
		if band, _, _ := f.Trials.Archive.Floats("band"); len(band) == 2 && [2]float64(band) != [2]float64{t.Low, t.High} {
			s.warnf("%s was filtered to %g–%g Hz, not %g–%g, and is not filtered again; convert the recording anew", name, band[0], band[1], t.Low, t.High)
		}
	}
	if t.tmin = f.Trials.Tmin; math.IsNaN(t.tmin) {
		if t.tmin = 0; t.length < t.To {
			t.tmin = t.From
		}
		s.warnf("%s has no tmin, so its epochs are taken to begin %g s after the cue", name, t.tmin)
	}
	if t.outside(0, -t.tmin) == "" {
		return nil
	}
	from := max(t.From, t.tmin)
	to := from + math.Floor((min(t.To, t.tmin+t.length)-from)*t.Rate+1e-6)/t.Rate
	if to-from < min(1, t.To-t.From) || t.samples(to-from) < 32 {
		whole, remedy := t.Preprocessing, ""
		if whole.From, whole.To = t.tmin, t.tmin+t.length; whole.Check() == nil {
			remedy = fmt.Sprintf(", or give --window %.4g,%.4g", whole.From, whole.To)
		}
		return fmt.Errorf("the epochs span %.4g to %.4g s after the cue, but trials are cut from %g to %g s; check tmin (in seconds) and sfreq%s",
			whole.From, whole.To, t.From, t.To, remedy)
	}
	s.warnf("%s: the epochs cover only %.4g to %.4g s of the window from %g to %g s, so trials are cut to that", name, from, to, t.From, t.To)
	t.From, t.To = from, to
	s.spec.Preprocessing = t.Preprocessing
	return nil
}

// addTrials lays out epochs or covariances end to end from clock, and returns their end.
func (s *Sitting) addTrials(f *file, t *track, labelOf labeller, clock float64) float64 {
	for i := range f.Trials.Count {
		event := ""
		if f.Trials.Labels != nil {
			event = f.Trials.Labels[i]
		}
		label, played := labelOf(f, event)
		if !played {
			continue
		}
		p := place{file: f, track: t, stored: i}
		if !f.covariances() {
			epoch := *t
			epoch.origin = i * f.Trials.Samples
			p.track, p.onset = &epoch, -t.tmin
		}
		// The stretch runs from the cue, or from the epoch's start if that is earlier.
		from, to := t.window(p.onset)
		p.from = min(from, t.samples(p.onset), t.samples(max(p.onset-restSeconds, 0)))
		p.to = max(to, t.samples(p.onset))
		end := clock + float64(p.to-p.from)/t.Rate
		s.cues = append(s.cues, Cue{Label: label, Onset: clock + p.onset - float64(p.from)/t.Rate, Begin: clock, End: end})
		s.places, clock = append(s.places, p), end
	}
	return clock
}
