package cohort

import (
	"context"
	"math"

	"github.com/ospdim/ospdim/engine/internal/scoring"
	"github.com/ospdim/ospdim/internal/option"
)

// A job is one stage for one sitting.
type job struct {
	plan    *plan
	config  Config
	sitting *sitting
	plays   []playID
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

// record stores a result, and lets the next view show it.
func (c *Cohort) record(f func()) {
	c.mu.Lock()
	defer c.mu.Unlock()
	f()
	notify(c.viewer.changed)
}
