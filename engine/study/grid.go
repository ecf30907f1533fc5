package study

import (
	"errors"
	"iter"

	"github.com/ospdim/ospdim/adapt"
	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/internal/option"
)

// Grid is every combination of its lists with each seed.
type Grid struct {
	Methods []string  `json:"methods"`
	Ratios  []float64 `json:"ratios"`
	LRs     []float64 `json:"lrs"`
	Buffers []int     `json:"buffers"`
	Seeds   int       `json:"seeds"` // counted from Base.Seed

	Base engine.Settings `json:"base"` // all that the lists do not give
}

// all yields the settings of a sitting's rows, in the order of scores.csv.
func (g Grid) all() iter.Seq[engine.Settings] {
	return func(yield func(engine.Settings) bool) {
		s := g.Base
		for _, s.Method = range g.Methods {
			for _, s.Ratio = range g.Ratios {
				for _, s.LR = range g.LRs {
					for _, s.Buffer = range g.Buffers {
						for s.Seed = g.Base.Seed; s.Seed < g.Base.Seed+g.Seeds; s.Seed++ {
							if !yield(s) {
								return
							}
						}
					}
				}
			}
		}
	}
}

// mostRows is for one sitting; it is days of work, and more is taken for a slip.
const mostRows = 1e6

func (g Grid) check(classes []string) error {
	switch rows := float64(len(g.Methods)*len(g.Ratios)) * float64(len(g.LRs)*len(g.Buffers)) * float64(g.Seeds); {
	case rows < 1:
		return errors.New("the grid is empty; give at least one method, ratio, learning rate, buffer size and seed")
	case rows > mostRows:
		return option.Errorf("the grid has %.0f streams for each sitting, and the limit is %.0f; shorten a list or lower %v", rows, mostRows, option.Name("seeds"))
	}
	for s := range g.all() {
		if s.Seed == g.Base.Seed+g.Seeds-1 {
			if err := s.Check(classes); err != nil {
				return err
			}
		}
	}
	return nil
}

// streamKey tells apart the streams of a grid that can differ in their score.
type streamKey struct {
	Method       string
	Ratio, LR    float64
	Buffer, Seed int
}

// keyOf leaves out the settings that the method ignores. One that looks ahead
// has the whole stream in place of a buffer.
func keyOf(s engine.Settings) streamKey {
	key := streamKey{Method: s.Method, Ratio: s.Ratio, Seed: s.Seed}
	if m := adapt.Lookup(s.Method); m.Tunable {
		key.LR = s.LR
		if m.Causal {
			key.Buffer = s.Buffer
		}
	}
	return key
}

// byPlaylist yields what all does, with the settings that play the same trials
// next to each other, so that they can share their centres.
func (g Grid) byPlaylist() iter.Seq[engine.Settings] {
	return func(yield func(engine.Settings) bool) {
		for _, ratio := range g.Ratios {
			for seed := range g.Seeds {
				one := g
				one.Ratios, one.Base.Seed, one.Seeds = []float64{ratio}, g.Base.Seed+seed, 1
				for s := range one.all() {
					if !yield(s) {
						return
					}
				}
			}
		}
	}
}

// unplayed yields one settings for each key that is not in done.
func (g Grid) unplayed(done map[streamKey]outcome) iter.Seq[engine.Settings] {
	return func(yield func(engine.Settings) bool) {
		for s := range g.byPlaylist() {
			key, firstLR, firstBuffer := keyOf(s), s, s
			firstLR.LR, firstBuffer.Buffer = g.LRs[0], g.Buffers[0]
			repeat := s.LR != firstLR.LR && key == keyOf(firstLR) || s.Buffer != firstBuffer.Buffer && key == keyOf(firstBuffer)
			if _, played := done[key]; !played && !repeat && !yield(s) {
				return
			}
		}
	}
}
