package replay

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync/atomic"
)

// Cut matches the input's channels and cues to a spec. It filters nothing yet.
// An error names the flag that would put it right.
func (in *Input) Cut(spec Spec) (*Sitting, error) {
	if in.Covariances() && spec.Check() != nil {
		spec.Preprocessing = DefaultPreprocessing() // only for their nominal times
	}
	if err := spec.Check(); err != nil {
		return nil, err
	}
	if len(spec.Channels) == 0 {
		spec.Channels = slices.DeleteFunc(slices.Clone(in.files[0].names), func(name string) bool { return name == "" })
	}
	if len(spec.Channels) == 0 {
		return nil, fmt.Errorf("%s has no EEG channel; if one is, name it with --channels", in.where())
	}
	if len(spec.Classes) == 0 {
		spec.Classes = in.Classes()
	}
	s := &Sitting{in: in, spec: spec, warnings: in.Warnings()}
	s.tracks = make([]*track, len(in.files))
	for i, f := range in.files {
		var err error
		if s.tracks[i], err = s.track(f); err != nil {
			return nil, fmt.Errorf("%s: %w", f.path, err)
		}
	}
	for _, t := range s.tracks { // a later run's short epochs narrow the window of all
		t.Preprocessing = s.spec.Preprocessing
	}
	s.warnOfFlat()
	labelOf, err := s.matchCues()
	if err != nil {
		return nil, fmt.Errorf("%s: %w", in.where(), err)
	}
	clock := 0.0
	for i, f := range in.files {
		if f.Trials != nil {
			clock = s.addTrials(f, s.tracks[i], labelOf, clock)
		} else if clock, err = s.addCues(f, s.tracks[i], labelOf, clock); err != nil {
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
	if !s.windows {
		return errors.New("no trial lies within the recording; check --sfreq, or play it without cues with --events none")
	}
	shorter, remedy := s.spec.Preprocessing, ""
	shorter.From, shorter.To = 0, 0
	for _, t := range s.tracks {
		for segment := range len(t.gaps) + 1 {
			begin, end := t.bounds(segment)
			shorter.To = max(shorter.To, math.Floor(10*(end-begin-1/t.Rate))/10)
		}
	}
	if shorter.Check() == nil {
		remedy = fmt.Sprintf(", or --window 0,%g", shorter.To)
	}
	return fmt.Errorf("no unbroken stretch of signal holds a window of %g to %g s; give a longer recording%s", s.spec.From, s.spec.To, remedy)
}

// track matches a file's channels.
func (s *Sitting) track(f *file) (*track, error) {
	columns, err := matchChannels(f.names, s.spec.Channels)
	if err != nil && f.unnamed {
		if columns = f.eegColumns(); len(columns) != len(s.spec.Channels) {
			return nil, fmt.Errorf("the %d channels have no names, and the model needs %s; name each column in order with --channels", len(columns), some(s.spec.Channels))
		}
		s.warnf("the channels have no names, and are taken to be the model's in its order; --channels names them")
	} else if err != nil {
		return nil, err
	}
	t := &track{reader: f.Reader, columns: columns, length: math.Inf(1)}
	rates := make([]float64, len(columns))
	for i, column := range columns {
		ch := f.Channels[column]
		rates[i], t.scales = ch.Rate, append(t.scales, f.scales[column])
		t.length = min(t.length, float64(ch.Count)/ch.Rate)
	}
	if f.covariances() {
		t.chain = &chain{Preprocessing: s.spec.Preprocessing, names: s.spec.Channels}
		return t, nil
	}
	if slices.Contains(rates, 0) {
		return nil, errors.New("the file does not state its sampling rate; give it in Hz, such as --sfreq 250")
	}
	if t.chain, err = newChain(s.spec.Preprocessing, s.spec.Channels, rates); err != nil {
		return nil, err
	}
	if f.Trials != nil {
		return t, s.fitEpochs(f, t)
	}
	for _, gap := range f.Gaps {
		t.gaps = append(t.gaps, gap.At)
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

func (s *Sitting) warnOfFlat() {
	var used, unused []string
	for _, name := range s.in.Flat() {
		if slices.ContainsFunc(s.spec.Channels, func(c string) bool { return sameChannel(c, name) }) {
			used = append(used, name)
		} else {
			unused = append(unused, name)
		}
	}
	if used != nil {
		s.warnf("flat or missing, but needed by the model: %s; check the electrodes, or choose another --model", some(used))
	}
	if unused != nil {
		s.warnf("flat or missing, and left out: %s", some(unused))
	}
}
