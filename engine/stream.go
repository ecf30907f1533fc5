package engine

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/adapt"
	"github.com/ospdim/ospdim/model"
	"github.com/ospdim/ospdim/replay"
)

// observation is a trial as the model sees it. Only the embedded Trial goes to an adapter.
type observation struct {
	adapt.Trial
	label    int
	rejected string
	flat     []string
	power    []float64
	network  []float64 // the Conformer's probabilities, where the signal is no longer at hand
}

// observe turns a trial into features. One that has none is rejected.
func observe(m *model.Model, t replay.Trial) observation {
	o := observation{label: t.Label, rejected: t.Rejected, flat: t.Flat}
	var err error
	switch {
	case t.Rejected != "":
	case t.Covariance != nil:
		o.Feature, err = m.FeatureOfCovariance(t.Covariance)
		for i := range t.Covariance.SymmetricDim() {
			o.power = append(o.power, t.Covariance.At(i, i))
		}
	default:
		o.Feature, err = m.Feature(t.Signal)
		if t.Rest != nil {
			o.Rest, _ = m.Feature(t.Rest) // a trial can do without its rest
		}
		if m.Arch == model.Conformer {
			o.Signal = t.Signal
		}
	}
	if err != nil {
		return observation{label: t.Label, rejected: err.Error(), flat: t.Flat}
	}
	return o
}

// bytes is roughly the memory that o holds.
func (o observation) bytes() int {
	n := 32
	if o.Feature != nil {
		n += 2 * len(o.Feature.RawSymmetric().Data)
	}
	if o.Signal != nil {
		n += len(o.Signal.RawMatrix().Data)
	}
	return 8 * n
}

// cacheBytes bounds what a replay keeps of a sitting's features; the rest are cut again when needed.
const cacheBytes = 4 << 20

// Stream is the trials of one sitting as features. It is safe for concurrent use.
type Stream struct {
	model   *model.Model
	name    string
	cues    []replay.Cue
	labels  []int
	present []int // the classes that have a cue
	cut     func(cue int) (observation, error)
	stretch func(cue int) (*mat.Dense, error)
	screen  func(cue int) (rejected bool) // at half the cost of cut; nil where only the model can tell

	mu    sync.Mutex
	kept  map[int]observation
	room  int          // bytes left for kept
	sound map[int]bool // of every cue cut so far
}

func newStream(m *model.Model, name string, cues []replay.Cue, cut func(int) (observation, error)) *Stream {
	s := &Stream{
		model: m, name: name, cues: cues, cut: cut,
		kept: map[int]observation{}, room: cacheBytes, sound: map[int]bool{},
	}
	for _, c := range cues {
		s.labels = append(s.labels, c.Label)
	}
	for class := range m.Classes {
		if slices.Contains(s.labels, class) {
			s.present = append(s.present, class)
		}
	}
	return s
}

// streamOf cuts a sitting's trials as they are asked for.
func streamOf(m *model.Model, sitting *replay.Sitting) *Stream {
	s := newStream(m, sitting.Name(), sitting.Cues(), func(cue int) (observation, error) {
		t, err := sitting.Trial(cue)
		if err != nil {
			return observation{}, err
		}
		return observe(m, t), nil
	})
	s.stretch = sitting.Stretch
	if !sitting.Covariances() {
		s.screen = sitting.Rejected
	}
	return s
}

// Prepare computes the features of a whole sitting, which may then be closed.
func Prepare(ctx context.Context, m *model.Model, sitting *replay.Sitting) (*Stream, error) {
	s := streamOf(m, sitting)
	for cue := range s.cues {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		o, err := s.cut(cue)
		if err == nil && o.Signal != nil {
			o.network, err = classify(m, o.Trial)
			o.Signal = nil
		}
		if err != nil {
			return nil, err
		}
		s.kept[cue], s.sound[cue] = o, o.rejected == ""
	}
	s.cut, s.stretch, s.screen = nil, nil, nil
	return s, nil
}

// classify returns the Conformer's probabilities, which depend on no other trial.
func classify(m *model.Model, t adapt.Trial) ([]float64, error) {
	a, err := adapt.New(model.Conformer, m, adapt.Defaults(), adapt.Hindsight{})
	if err != nil {
		return nil, err
	}
	d, err := a.Step(t)
	return d.Probabilities, err
}

func (s *Stream) observe(cue int) (observation, error) {
	s.mu.Lock()
	o, ok := s.kept[cue]
	s.mu.Unlock()
	if ok {
		return o, nil
	}
	o, err := s.cut(cue)
	if err != nil {
		return o, err
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.sound[cue] = o.rejected == ""
	if _, ok := s.kept[cue]; !ok && s.room >= o.bytes() {
		s.kept[cue] = o
		s.room -= o.bytes()
	}
	return o, nil
}

// judged reports whether a cue is known to be rejected, and whether it has been cut at all.
func (s *Stream) judged(cue int) (rejected, known bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	sound, known := s.sound[cue]
	return known && !sound, known
}

// mix is the imbalance that a playlist is thinned to.
type mix struct {
	ratio    float64
	majority int
}

func (s *Stream) mix(set Settings) mix {
	m := mix{set.Ratio, classIndex(s.model.Classes, set.Majority)}
	if m.majority < 0 {
		m.majority = 0
		if len(s.present) > 0 {
			m.majority = s.present[set.Seed%len(s.present)]
		}
	}
	return m
}

// playlist orders the cues. One that cannot be read counts as rejected here, so
// that it is kept and its error surfaces when it is played.
func (s *Stream) playlist(ctx context.Context, set Settings) *replay.Playlist {
	rejected := func(cue int) bool {
		if rejected, known := s.judged(cue); known || ctx.Err() != nil {
			return rejected
		}
		if s.screen != nil {
			rejected := s.screen(cue)
			s.mu.Lock()
			defer s.mu.Unlock()
			s.sound[cue] = !rejected
			return rejected
		}
		o, err := s.observe(cue)
		return err != nil || o.rejected != ""
	}
	return replay.NewPlaylist(s.labels, len(s.model.Classes), rejected, set.Order, s.mix(set).majority, uint64(set.Seed))
}

// thin returns those of cues that the playlist keeps.
func thin(list *replay.Playlist, cues []int, m mix) []int {
	return slices.DeleteFunc(slices.Clone(cues), func(cue int) bool { return !list.Keeps(cue, m.ratio, m.majority) })
}

// adapter starts a method on a stream that will consist of the given cues.
func (s *Stream) adapter(ctx context.Context, set Settings, cues func() []int) (adapt.Adapter, error) {
	var h adapt.Hindsight
	if !method(set.Method).Causal {
		features := make([]*mat.SymDense, len(s.cues))
		for cue := range s.cues {
			o, err := s.observe(cue)
			if err = errors.Join(err, ctx.Err()); err != nil {
				return nil, err
			}
			if features[cue] = o.Feature; o.Feature != nil {
				h.Sitting = append(h.Sitting, o.Feature)
			}
		}
		for _, cue := range cues() {
			if features[cue] != nil {
				h.Stream = append(h.Stream, features[cue])
			}
		}
	}
	return adapt.New(set.Method, s.model, set.adaptation(), h)
}

func method(name string) adapt.Method {
	for _, m := range adapt.Methods() {
		if m.Name == name {
			return m
		}
	}
	return adapt.Method{}
}

// step has an adapter decide a trial.
func step(name string, a adapt.Adapter, o observation) (adapt.Decision, error) {
	if name == model.Conformer && o.network != nil {
		return adapt.Decision{Probabilities: o.network}, nil
	}
	d, err := a.Step(o.Trial)
	if err != nil {
		return d, fmt.Errorf("method %s: %w", name, err)
	}
	return d, nil
}
