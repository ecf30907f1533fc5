package study

import (
	"context"
	"fmt"
	"os"
	"runtime"
	"sync/atomic"

	"golang.org/x/sync/errgroup"
	"golang.org/x/sync/semaphore"

	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/engine/internal/scoring"
	"github.com/ospdim/ospdim/replay"
)

// scorer plays streams on every core, with no more sittings in memory than cores.
type scorer struct {
	*run
	cores *semaphore.Weighted
	kept  int   // streams that earlier runs played
	total int64 // streams to play
	done  atomic.Int64
}

func (r *run) journal(f *fold, g replay.Group) string {
	shared := f.grid.Base
	shared.Seed = 0 // a line has its own
	return r.cache.path("played", ".txt", r.input, f.checksum, g.Subject, g.Session, shared)
}

// scoreFolds plays every stream that is not in its sitting's journal yet.
func (r *run) scoreFolds(ctx context.Context) error {
	cores := runtime.GOMAXPROCS(0)
	s := &scorer{run: r, cores: semaphore.NewWeighted(int64(cores))}
	var jobs []func(context.Context) error
	for _, f := range r.folds {
		if err := r.setGrid(f); err != nil {
			return err
		}
		for _, g := range f.sittings {
			played, err := readJournal(r.journal(f, g))
			if err != nil {
				return err
			}
			before := s.total
			for range f.grid.unplayed(played) {
				s.total++
			}
			if s.kept += len(played); s.total > before {
				jobs = append(jobs, func(ctx context.Context) error {
					if err := s.scoreSitting(ctx, f, g); err != nil {
						return fmt.Errorf("%s, sitting %s: %w", g.Subject, g.Session, err)
					}
					return nil
				})
			}
		}
	}
	group, inGroup := errgroup.WithContext(ctx)
	group.SetLimit(cores)
	for _, job := range jobs {
		group.Go(func() error { return job(inGroup) })
	}
	return group.Wait()
}

func (s *scorer) scoreSitting(ctx context.Context, f *fold, g replay.Group) error {
	if err := s.cores.Acquire(ctx, 1); err != nil {
		return err
	}
	stream, cues, err := s.features(ctx, f, g)
	s.cores.Release(1)
	if err != nil {
		return err
	}
	played, err := readJournal(s.journal(f, g))
	if err != nil {
		return err
	}
	journal, err := os.OpenFile(s.journal(f, g), os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o666)
	if err != nil {
		return err
	}
	defer journal.Close()

	group, inGroup := errgroup.WithContext(ctx)
	for settings := range f.grid.unplayed(played) {
		if s.cores.Acquire(inGroup, 1) != nil {
			break
		}
		group.Go(func() error {
			defer s.cores.Release(1)
			score, err := scoring.Play(inGroup, stream, settings)
			if err != nil {
				return err
			}
			done := s.done.Add(1)
			s.Progress("scoring", float64(done)/float64(s.total), s.detail(done, g))
			return appendJournal(journal, keyOf(settings), outcome{cues, score})
		})
	}
	if err := group.Wait(); err != nil {
		return err
	}
	return ctx.Err()
}

func (s *scorer) detail(done int64, g replay.Group) string {
	text := fmt.Sprintf("%s, stream %d/%d", g.Subject, done, s.total)
	if s.kept > 0 {
		text += fmt.Sprintf(" (%d kept from earlier)", s.kept)
	}
	return text
}

// features returns a sitting as its fold's model sees it, and how many cues it has.
func (r *run) features(ctx context.Context, f *fold, g replay.Group) (*engine.Stream, int, error) {
	m, err := r.model(f)
	if err != nil {
		return nil, 0, err
	}
	corpus := *r.Corpus
	if f.source != nil {
		corpus.Spec.Channels = m.Channels
	}
	sitting, done, err := corpus.Open(g)
	if err != nil {
		return nil, 0, err
	}
	defer done()
	stream, err := engine.Prepare(ctx, m, sitting)
	return stream, len(sitting.Cues()), err
}
