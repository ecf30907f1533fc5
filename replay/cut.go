package replay

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"sync/atomic"
)

// Cut matches the input's channels and cues to a spec. It filters nothing yet.
// An error names the flag that would put it right.
func (in *Input) Cut(spec Spec) (*Sitting, error) {
	if in.Covariances() && spec.Preprocessing.Check() != nil {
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
		if s.windows {
			return nil, fmt.Errorf("%s: %.3g s of signal hold no unbroken window of %g to %g s; give a longer recording, or a shorter --window",
				in.where(), clock, spec.From, spec.To)
		}
		return nil, fmt.Errorf("%s: no trial lies within the recording; check --sfreq, or play it without cues with --events none", in.where())
	}
	s.verdicts = make([]atomic.Int32, len(s.cues))
	return s, nil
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
		s.warnf("flat, but needed by the model: %s; check the electrodes, or choose another --model", some(used))
	}
	if unused != nil {
		s.warnf("flat, and left out: %s", some(unused))
	}
}

// A labeller gives the label of an event or stored trial, and says whether it is played.
type labeller func(f *file, event string) (label int, played bool)

// matchCues decides which events are played, or that fixed windows are.
func (s *Sitting) matchCues() (labeller, error) {
	in, classes := s.in, s.spec.Classes
	indexed, err := in.indexClasses(classes)
	if err != nil {
		return nil, err
	}
	found := in.Events()
	s.events = slices.Clone(found)
	labels := map[string]int{withheld: -1} // of each class that is played
	var skipped []Event
	counts, unknown := make([]int, len(classes)), 0
	for i, e := range found {
		class := cmp.Or(indexed[e.Label], e.Class)
		switch label := classIndex(classes, class); {
		case class == "":
		case class == withheld:
			unknown += e.Count
		case label >= 0:
			labels[class], s.events[i].Class = label, classes[label]
			counts[label] += e.Count
		case in.rules != nil && recognise(class) == "":
			return nil, unknownClass(class, classes)
		default:
			skipped, s.events[i].Class = append(skipped, e), ""
		}
	}
	labelled := slices.ContainsFunc(counts, func(n int) bool { return n > 0 })
	ready := in.files[0].Trials != nil

	switch {
	case labelled:
		s.warnOfCues(skipped, counts, unknown)
	case unknown > 0:
		s.unlabelled = "the cues withhold their classes; give the label file with --labels"
		if in.rules != nil {
			s.unlabelled = "--events gives the cues no class"
		}
	case in.options.ignoresEvents():
		s.unlabelled, s.windows = "--events none leaves out the cues and labels", !ready
	case len(found) > 0 && (ready || in.rules != nil || len(candidates(found)) > 0):
		return nil, s.noCueMatches(found, skipped)
	case in.rules != nil:
		return nil, errors.New("there are no events for --events to map; leave the flag out")
	case ready:
		s.unlabelled = "the file has no labels (y)"
	default:
		s.unlabelled, s.windows = "the recording has no cues, so it is cut into fixed windows", true
	}
	return func(f *file, event string) (int, bool) {
		if label, ok := labels[cmp.Or(indexed[event], f.classes[event])]; ok {
			return label, true
		}
		return -1, f.Trials != nil && (event == "" || in.options.ignoresEvents())
	}, nil
}

func (s *Sitting) noCueMatches(found, skipped []Event) error {
	if len(skipped) > 0 && s.in.rules == nil && !slices.ContainsFunc(skipped, func(e Event) bool { return recognise(e.Class) == "" }) {
		return fmt.Errorf("the cues are for %s, but the model's classes are %s; make a model for them with `ospdim train` and give it with --model",
			some(s.in.Classes()), some(s.spec.Classes))
	}
	return askForEvents("no cue matches the model's classes", found, s.spec.Classes)
}

func (s *Sitting) warnOfCues(skipped []Event, counts []int, unknown int) {
	if skipped != nil {
		s.warnf("skipping the cues of classes that the model lacks: %s", listEvents(skipped))
	}
	if unknown > 0 && s.in.rules == nil {
		s.warnf("%d cues withhold their class, and are played without a label", unknown)
	}
	for label, n := range counts {
		if n == 0 {
			s.warnf("no cue is for %s; `ospdim info` lists the events, and --events maps them", s.spec.Classes[label])
		}
	}
	for i, r := range s.in.rules {
		if !slices.ContainsFunc(s.events, func(e Event) bool { return ruleFor(s.in.rules, e.Label) == i }) {
			s.warnf("--events names %q, which does not occur", r.event)
		}
	}
}

// fitEpochs narrows a track's window to what the file's epochs cover.
func (s *Sitting) fitEpochs(f *file, t *track) error {
	t.length = float64(f.Trials.Samples) / t.rates[0]
	if t.filtered = f.Trials.Preprocessed; t.filtered {
		t.lead = 0
	}
	name := filepath.Base(f.path)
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
		return fmt.Errorf("the epochs span %.4g to %.4g s after the cue, but trials are cut from %g to %g s; check tmin, or give --window %.4g,%.4g",
			t.tmin, t.tmin+t.length, t.From, t.To, t.tmin, t.tmin+t.length)
	}
	s.warnf("%s: the epochs cover only %.4g to %.4g s of the window from %g to %g s, so trials are cut to that", name, from, to, t.From, t.To)
	t.From, t.To = from, to
	s.spec.Preprocessing = t.Preprocessing
	return nil
}
