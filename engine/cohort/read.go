package cohort

import (
	"context"
	"errors"

	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/engine/internal/scoring"
	"github.com/ospdim/ospdim/internal/option"
	"github.com/ospdim/ospdim/replay"
)

// stream returns the features of a job's sitting, or nil if it has none to play.
func (c *Cohort) stream(ctx context.Context, j job) *engine.Stream {
	s, m := j.sitting, j.config.Model
	c.mu.Lock()
	stream := s.stream
	c.mu.Unlock()
	if stream != nil {
		return stream
	}
	stream, found, err := c.read(ctx, j)
	c.record(func() {
		switch {
		case ctx.Err() != nil || errors.Is(err, errNarrowed):
		case errors.As(err, new(scoring.Unusable)):
			s.leftOut = option.Word(err, option.Flag)
		case err != nil:
			s.failure = option.Word(err, option.Flag)
		default:
			s.facts = found
			bytes := 0
			for _, n := range found.cues {
				bytes += n * 2 * 8 * (m.Dim()*m.Dim() + 32) // a trial and its rest
			}
			if s.stream == nil && bytes <= c.store.room {
				s.stream, c.store.room = stream, c.store.room-bytes
			}
		}
	})
	return stream
}

var errNarrowed = errors.New("the window has changed")

func (c *Cohort) read(ctx context.Context, j job) (*engine.Stream, facts, error) {
	m, g := j.config.Model, j.sitting.group
	in, err := replay.Open(g, j.config.Input)
	if err != nil {
		return nil, facts{}, err
	}
	defer in.Close()
	spec := m.Spec()
	spec.Preprocessing = j.config.Preprocessing
	if err := m.CheckInput(in.Covariances(), len(in.Channels())+len(in.Flat())); err != nil {
		return nil, facts{}, err
	}
	cut, err := scoring.Cut(in, spec)
	if err != nil {
		return nil, facts{}, err
	}
	if own := cut.Spec().Preprocessing; own != spec.Preprocessing {
		c.narrow(spec.Preprocessing, own)
		return nil, facts{}, errNarrowed
	}
	found := facts{cues: make([]int, len(m.Classes)), simulated: cut.Simulated()}
	for _, label := range cut.Labels() {
		if label >= 0 {
			found.cues[label]++
		}
	}
	if warnings := in.Warnings(); len(warnings) > 0 {
		found.warning = warnings[0]
	}
	if len(cut.Cues()) > 0 && cut.Rejected(0) {
		trial, _ := cut.Trial(0) // Prepare reports a failure
		if found.rejection = trial.Rejected; trial.Cause == replay.CauseAmplitude {
			found.rejection += "; " + option.Flag(option.Name("reject")) + " sets the threshold, and 0 turns it off"
		}
	}
	if alone, err := replay.Find(g.Files); err == nil {
		found.subject = alone[0].Subject
	}
	stream, err := engine.Prepare(ctx, m, cut)
	found.calibrated = err == nil && stream.Calibrated()
	return stream, found, err
}

// narrow starts again with a window that somebody's epochs have cut short, since
// a study gives everyone the window that all of them cover.
func (c *Cohort) narrow(from, to replay.Preprocessing) {
	c.change(func() {
		if c.config.Preprocessing == from {
			fresh := newStore(c.people) // jobs under way finish into the old sittings
			fresh.ids, fresh.settings = c.store.ids, c.store.settings
			c.config.Preprocessing, c.store, c.narrowed = to, fresh, true
		}
	})
}
