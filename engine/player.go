package engine

import (
	"context"
	"slices"

	"github.com/ospdim/ospdim/replay"
)

// stage is the next thing to happen in a replay.
type stage int

const (
	picking  stage = iota // the next cue is chosen
	cueing                // it is announced
	deciding              // its window ends
	trailing              // its stretch of signal ends
)

// player walks through the playlists of a replay, and keeps its clock.
type player struct {
	streams []*Stream
	window  float64 // from a cue to the end of its trial
	time    float64
	cursor

	// The ratio and the majority are latched by the first pick after a decision
	// and hold until the next decision, in whichever sitting that falls. A change
	// of either thus lies between two trials, where a schedule can repeat it exactly.
	thinning Settings
	latched  bool
}

// cursor is a place in the playlists.
type cursor struct {
	sitting  int
	list     *replay.Playlist // nil before the sitting begins
	next     int              // into list.Order()
	played   []int            // the cues decided in this sitting
	stage    stage
	cue      int
	previous int     // the cue played before it; -1 for none
	offset   float64 // play time less the sitting's clock
}

func (p *player) stream() *Stream { return p.streams[p.sitting] }

// classesCued returns how many classes have a cue in some sitting.
func (p *player) classesCued() int {
	var present []int
	for _, s := range p.streams {
		present = append(present, s.present...)
	}
	slices.Sort(present)
	return len(slices.Compact(present))
}

// nextStep returns the play time at which the current stage is due.
func (p *player) nextStep() float64 {
	if p.stage == picking {
		return p.time
	}
	cue := p.stream().cues[p.cue]
	at := cue.End
	switch p.stage {
	case cueing:
		at = cue.Onset
	case deciding:
		at = cue.Onset + p.window
	}
	return max(p.time, min(at, cue.End)+p.offset)
}

// pick moves to the next cue that this sitting's playlist keeps, if there is
// one, and reports whether signal was skipped to reach it.
func (p *player) pick(ctx context.Context, set Settings) (found, spliced bool) {
	if !p.latched {
		p.thinning, p.latched = set, true
	}
	s, first := p.stream(), p.list == nil
	if first {
		p.list, p.cue = s.playlist(ctx, p.thinning), -1
	}
	order, m := p.list.Order(), s.mix(p.thinning)
	for p.next < len(order) && !p.list.Keeps(order[p.next], m.ratio, m.majority) {
		p.next++
	}
	if p.next == len(order) {
		return false, false
	}
	cue := order[p.next]
	if spliced = !first && !s.adjacent(p.cue, cue); first || spliced {
		p.offset = p.time - s.cues[cue].Begin
	}
	p.previous, p.cue, p.stage = p.cue, cue, cueing
	p.next++
	return true, spliced
}

// nextSitting moves to the start of the next sitting, if there is one.
func (p *player) nextSitting() bool {
	if p.sitting+1 == len(p.streams) {
		return false
	}
	p.cursor = cursor{sitting: p.sitting + 1}
	return true
}

// adjacent reports whether cue b's stretch runs on from cue a's.
func (s *Stream) adjacent(a, b int) bool {
	return b == a+1 && s.cues[b].Begin <= s.cues[a].End+1e-6
}

// wholePlaylist returns this sitting's cues that have been decided, and those to come at the latched ratio.
func (p *player) wholePlaylist() []int {
	return slices.Concat(p.played, thin(p.list, p.list.Order()[p.next:], p.stream().mix(p.thinning)))
}

// forecast is what the playlists hold in all. The zero value is out of date.
type forecast struct {
	trials   int
	duration float64
}

// plan walks what is left of the playlists. A trial that has not been cut yet counts as sound.
func (p *player) plan(ctx context.Context, decided int, set Settings, changes schedule) forecast {
	f := forecast{decided, p.time}
	for i, s := range p.streams[p.sitting:] {
		count := func(cue int) {
			if rejected, _ := s.judged(cue); rejected {
				return
			}
			f.trials++
			for _, c := range changes.at(f.trials) {
				_ = set.Set(c.Name, c.Text()) // fails for a bias reset only
			}
		}
		list, next, last := p.list, p.next, p.cue
		if i > 0 || list == nil {
			list, next, last = s.playlist(ctx, set), 0, -2
		} else {
			f.duration = max(p.time, s.cues[last].End+p.offset)
			if p.stage == cueing || p.stage == deciding {
				count(last)
			}
		}
		for _, cue := range list.Order()[next:] {
			if m := s.mix(set); list.Keeps(cue, m.ratio, m.majority) {
				from := s.cues[cue].Begin
				if s.adjacent(last, cue) {
					from = s.cues[last].End
				}
				f.duration, last = f.duration+s.cues[cue].End-from, cue
				count(cue)
			}
		}
	}
	return f
}
