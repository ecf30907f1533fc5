package cohort

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/ospdim/ospdim/adapt"
	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/engine/internal/scoring"
	"github.com/ospdim/ospdim/internal/option"
	"github.com/ospdim/ospdim/replay"
)

const mapSeeds = 4 // even, so that each of two classes is the majority equally often

// plan is the plays that answer the present question, and how far they have been handed out.
type plan struct {
	methods []string
	list    []playID // of each of those methods

	plane  *engine.Plane // nil without a map
	cells  []cellPlays   // row by row
	rounds [][]playID    // the plays of each seed of the map

	stages                 [][]playID // each is done for everyone before the next begins
	stage, person, sitting int        // the next job
}

// cellPlays are a cell's plays and those of RCT on the same streams, by seed.
type cellPlays struct{ own, rct []playID }

// A job is one stage for one sitting.
type job struct {
	plan    *plan
	config  Config
	sitting *sitting
	plays   []playID
}

func (c *Cohort) newPlan() *plan {
	p, set := new(plan), c.config.Settings
	for _, m := range adapt.Methods() {
		if m.Learns || m.Name == c.config.Settings.Method {
			set.Method = m.Name
			p.methods, p.list = append(p.methods, m.Name), append(p.list, c.store.id(set))
		}
	}
	if plane, err := engine.NewPlane(c.sweep, c.config.Settings, c.methods, c.config.Model.Classes); err == nil {
		plane.Rows, plane.Columns = coarser(plane.Rows), coarser(plane.Columns)
		p.addMap(plane, &c.store)
	}
	p.stages = append(slices.Clip(p.rounds), p.list)
	c.store.trim(slices.Concat(p.stages...))
	return p
}

// coarser drops the least telling learning rate and buffer size of one person's
// map, unless it is the present one. That takes a quarter off the wait for everyone.
func coarser(a engine.Axis) engine.Axis {
	now := a.Values[a.Now]
	spare, ok := map[string]string{"lr": "0.003", "buffer": "4"}[a.Name]
	a.Values = slices.DeleteFunc(a.Values, func(value string) bool { return ok && value == spare && value != now })
	a.Now = slices.Index(a.Values, now)
	return a
}

// addMap plans a map's seeds. Where no stream depends on the seed, there is one.
func (p *plan) addMap(plane engine.Plane, s *store) {
	columns := len(plane.Columns.Values)
	p.plane, p.cells = &plane, make([]cellPlays, len(plane.Rows.Values)*columns)
	for n := range min(mapSeeds-1, math.MaxInt32-plane.Settings.Seed) + 1 {
		var round []playID
		for i := range p.cells {
			set := plane.At(i/columns, i%columns)
			set.Seed += n
			own := s.id(set)
			set.Method = adapt.RCT
			round = append(round, s.id(set), own)
		}
		if n > 0 && slices.Equal(round, p.rounds[0]) {
			return
		}
		p.rounds = append(p.rounds, round)
		for i := range p.cells {
			cell := &p.cells[i]
			cell.rct, cell.own = append(cell.rct, round[2*i]), append(cell.own, round[2*i+1])
		}
	}
}

// take waits for a job. It returns false once ctx has ended.
func (c *Cohort) take(ctx context.Context) (job, bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for ctx.Err() == nil {
		switch p := c.plan; {
		case p == nil || p.stage == len(p.stages):
			c.work.Wait()
		case p.person == len(c.people):
			p.stage, p.person = p.stage+1, 0
		case p.sitting == len(c.store.sittings[p.person]) || c.store.failure(p.person) != "":
			p.person, p.sitting = p.person+1, 0
		default:
			j := job{p, c.config, c.store.sittings[p.person][p.sitting], p.stages[p.stage]}
			p.sitting++
			if _, lacks := j.sitting.lacks(j.plays); lacks {
				return j, true
			}
		}
	}
	return job{}, false
}

// do plays what a job lacks, all on one stream, until the question changes.
func (c *Cohort) do(ctx context.Context, j job) {
	s := j.sitting
	for stream := c.stream(ctx, j); stream != nil; {
		c.mu.Lock()
		id, lacks := s.lacks(j.plays)
		set, current := c.store.settings[id], c.plan == j.plan
		c.mu.Unlock()
		if !lacks || !current {
			return
		}
		score, err := scoring.Play(ctx, stream, set)
		if ctx.Err() != nil {
			return
		}
		if score.Classes == 0 {
			score.Accuracy = math.NaN()
		}
		c.record(func() {
			if s.scores[id] = score.Accuracy; err != nil {
				s.faults[id] = option.Word(err, option.Flag)
			} else {
				s.rejected = score.Rejected // thinning keeps them all
				s.decided = s.decided || score.Classes > 0
			}
			c.store.scores++
		})
	}
}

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

// record stores a result, and lets the next view show it.
func (c *Cohort) record(f func()) {
	c.mu.Lock()
	defer c.mu.Unlock()
	f()
	notify(c.viewer.changed)
}
