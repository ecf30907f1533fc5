package replay

import (
	"fmt"
	"math"
	"slices"
	"sync/atomic"

	"github.com/ospdim/ospdim/internal/option"
	"github.com/ospdim/ospdim/internal/plain"
	"github.com/ospdim/ospdim/replay/internal/cut"
	"github.com/ospdim/ospdim/replay/internal/marker"
	"github.com/ospdim/ospdim/replay/internal/montage"
)

// Cut matches the input's channels and cues to a spec. It filters nothing yet.
// If an option would put an error right, the error is an *OptionError.
func (in *Input) Cut(spec Spec) (*Sitting, error) {
	if in.Covariances() && spec.Check() != nil {
		spec.Preprocessing = DefaultPreprocessing() // only for their nominal times
	}
	if err := spec.Check(); err != nil {
		return nil, err
	}
	if len(spec.Channels) == 0 {
		spec.Channels = slices.DeleteFunc(slices.Clone(in.files[0].names), func(name string) bool { return name == "" || in.markedBad(name) != "" })
	}
	if len(spec.Channels) == 0 {
		return nil, option.Errorf("%s has no EEG channel; if one is, name it with %v", in.where(), option.Name("channels"))
	}
	if len(spec.Classes) == 0 {
		spec.Classes = in.Classes()
	}
	s := &Sitting{in: in, spec: spec, warnings: in.Warnings()}
	s.tracks = make([]*cut.Track, len(in.files))
	for i, f := range in.files {
		var err error
		if s.tracks[i], err = s.track(f); err != nil {
			return nil, fmt.Errorf("%s: %w", f.path, err)
		}
	}
	for _, t := range s.tracks { // a later run's short epochs narrow the window of all
		t.Preprocessing = cut.Preprocessing(s.spec.Preprocessing)
	}
	s.warnOfUnusable()
	err := s.matchCues()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", in.where(), err)
	}
	clock := 0.0
	for i, f := range in.files {
		if f.Trials != nil {
			clock = s.addTrials(f, s.tracks[i], clock)
		} else if clock, err = s.addCues(f, s.tracks[i], clock); err != nil {
			return nil, fmt.Errorf("%s: %w", f.path, err)
		}
	}
	if len(s.cues) == 0 {
		return nil, fmt.Errorf("%s: %w", in.where(), s.noTrialFits())
	}
	s.verdicts = make([]atomic.Int32, len(s.cues))
	return s, nil
}

func (s *Sitting) noTrialFits() error {
	if i := slices.IndexFunc(s.in.files, func(f *file) bool { return f.Astray != "" }); i >= 0 && !s.plan.Windows {
		return option.Errorf("%s. Have both programs stamp with LSL's local_clock, or play it without cues with %v", s.in.files[i].Astray, option.Try("events", "none"))
	}
	if !s.plan.Windows {
		return option.Errorf("no trial lies within the recording's %.4g s; check the unit of the cues' times and %v, or play it without cues with %v",
			s.tracks[0].Length, option.Name("sfreq"), option.Try("events", "none"))
	}
	shorter := s.spec.Preprocessing
	shorter.From, shorter.To = 0, 0
	for _, t := range s.tracks {
		for segment := range len(t.Gaps) + 1 {
			begin, end := t.Bounds(segment)
			shorter.To = max(shorter.To, math.Floor(10*(end-begin-1/t.Rate))/10)
		}
	}
	err := fmt.Errorf("no unbroken stretch of signal holds a window of %g to %g s; give a longer recording", s.spec.From, s.spec.To)
	if shorter.Check() == nil {
		return option.Errorf("%w, or %v", err, option.Try("window", fmt.Sprintf("0,%g", shorter.To)))
	}
	return err
}

// matchCues decides which events are played, or that fixed windows are.
func (s *Sitting) matchCues() (err error) {
	first := s.in.files[0]
	numeric := slices.ContainsFunc(s.in.files, func(f *file) bool { return f.Trials != nil && f.Trials.Numeric })
	found := marker.Found{Events: s.in.events, Ready: first.Trials != nil, Numeric: numeric, Others: first.OtherMarkers()}
	if s.plan, err = marker.Match(found, s.in.rules, s.spec.Classes); err == nil {
		s.warnings = append(s.warnings, s.plan.Warnings...)
	}
	return err
}

// track matches a file's channels.
func (s *Sitting) track(f *file) (*cut.Track, error) {
	columns, err := montage.Match(f.names, s.spec.Channels)
	if err != nil && f.unnamed {
		if columns = f.eegColumns(); len(columns) != len(s.spec.Channels) {
			return nil, option.Errorf("the %d channels have no names, and the model needs %s; name each column in order with %v",
				len(columns), plain.List(s.spec.Channels), option.Name("channels"))
		}
		s.warnf("the channels have no names, and are taken to be the model's in its order; --channels names them")
	} else if err != nil {
		return nil, err
	}
	if err := f.refuseBad(columns); err != nil {
		return nil, err
	}
	var rates, scales []float64
	var limits [][2]float64
	length := math.Inf(1)
	for _, column := range columns {
		scales, limits = append(scales, f.scales[column]), append(limits, f.Channels[column].Limits)
		if ch := f.Channels[column]; !f.covariances() {
			rates, length = append(rates, ch.Rate), min(length, float64(ch.Count)/ch.Rate)
		}
	}
	if slices.Contains(rates, 0) {
		return nil, option.Errorf("the file does not state its sampling rate; give it in Hz with %v", option.Name("sfreq"))
	}
	t, err := cut.NewTrack(cut.Preprocessing(s.spec.Preprocessing), s.spec.Channels, rates)
	if err != nil {
		return nil, err
	}
	t.Reader, t.Columns, t.Scales, t.Limits, t.Length = f.Reader, columns, scales, limits, length
	for _, e := range f.Bad {
		if f.classes[e.Label] == "" { // or the user has made it a cue
			t.Bad = t.Bad.Add(cut.Span{From: e.Onset, To: e.Onset + e.Duration, Label: e.Label})
		}
	}
	if f.covariances() {
		return t, nil
	}
	if f.Trials != nil {
		return t, s.fitEpochs(f, t)
	}
	for _, gap := range f.Gaps {
		t.Gaps = append(t.Gaps, gap.At)
	}
	return t, nil
}

func (f *file) eegColumns() []int {
	var columns []int
	for i, name := range f.names {
		if name != "" {
			columns = append(columns, i)
		}
	}
	return columns
}
