package engine

import (
	"context"
	"errors"
	"slices"
	"sync"
	"weak"

	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/adapt"
	"github.com/ospdim/ospdim/model"
	"github.com/ospdim/ospdim/replay"
)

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

	mu     sync.Mutex
	kept   map[int]observation
	room   int          // bytes left for kept
	sound  map[int]bool // of every cue cut so far
	shared weak.Pointer[shared]
}

func newStream(m *model.Model, name string, cues []replay.Cue, cut func(int) (observation, error)) *Stream {
	s := &Stream{
		model: m, name: name, cues: cues, cut: cut,
		kept: map[int]observation{}, room: cacheBytes, sound: map[int]bool{},
	}
	if featureBytes := 8 * m.Dim() * m.Dim(); len(cues)*featureBytes > 4*cacheBytes {
		s.room = 0 // so few of its trials would fit that keeping them saves no time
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
			o.network, err = m.Network.Probabilities(o.Signal) // they depend on no other trial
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

// Calibrated reports whether the model was calibrated on a trial of a stream that Prepare made.
func (s *Stream) Calibrated() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, o := range s.kept {
		if s.model.CalibratedOn(o.Feature) {
			return true
		}
	}
	return false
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

// observeAfter returns a cue as it is played after another, or first if previous is -1.
//
// A rest carries a trace of the trial before it. In a sitting that really had
// this order, that trial would be the one played last, so the cue takes the rest
// that followed that one in the recording. Its own rest would carry the trace
// of skipped trials, which are balanced, and flatter a method that uses it.
func (s *Stream) observeAfter(previous, cue int) (observation, error) {
	o, err := s.observe(cue)
	if err != nil || o.rejected != "" || cue == previous+1 {
		return o, err
	}
	var next observation
	if previous+1 < len(s.cues) {
		next, err = s.observe(previous + 1)
	}
	o.Rest = next.Rest
	return o, err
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

// hindsight returns the features of the whole sitting, and of the cues that will be played.
func (s *Stream) hindsight(ctx context.Context, played []int) (h adapt.Hindsight, err error) {
	features := make([]*mat.SymDense, len(s.cues))
	for cue := range s.cues {
		o, err := s.observe(cue)
		if err = errors.Join(err, ctx.Err()); err != nil {
			return h, err
		}
		if features[cue] = o.Feature; o.Feature != nil {
			h.Sitting = append(h.Sitting, o.Feature)
		}
	}
	for _, cue := range played {
		if features[cue] != nil {
			h.Stream = append(h.Stream, features[cue])
		}
	}
	return h, nil
}
