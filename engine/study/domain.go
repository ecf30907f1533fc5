package study

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/geometry"
	"github.com/ospdim/ospdim/internal/option"
	"github.com/ospdim/ospdim/model"
	"github.com/ospdim/ospdim/replay"
)

// losses is what reading a sitting lost.
type losses struct {
	cues, rejected int
	cause          string // of the last rejection
	oneClass       bool
}

// domain reads the accepted trials of a sitting. One with a single class gives
// none: re-centring would put that class on the decision boundary.
func (c *Corpus) domain(ctx context.Context, g replay.Group, t *losses) (model.Domain, error) {
	d := model.Domain{Subject: g.Subject, Session: g.Session}
	s, done, err := c.Open(g)
	if err != nil {
		return d, err
	}
	defer done()
	*t = losses{}
	for i, label := range s.Labels() {
		if label < 0 {
			continue
		}
		trial, err := s.Trial(i)
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return d, err
		}
		if trial.Covariance != nil {
			own := mat.NewSymDense(trial.Covariance.SymmetricDim(), nil)
			own.CopySym(trial.Covariance)
			if err := geometry.Condition(own); err != nil {
				trial.Rejected = err.Error()
			}
		}
		t.cues++
		switch {
		case trial.Rejected != "":
			t.rejected, t.cause = t.rejected+1, trial.Rejected
			continue
		case c.Covariances:
			d.Covariances = append(d.Covariances, trial.Covariance)
		default:
			d.Signals, d.Rests = append(d.Signals, trial.Signal), append(d.Rests, trial.Rest)
		}
		d.Labels = append(d.Labels, label)
	}
	if len(d.Labels) > 0 && slices.Min(d.Labels) == slices.Max(d.Labels) {
		t.oneClass = true
		return model.Domain{}, nil
	}
	return d, nil
}

// total sums the lost, and names the sittings that were left out.
func (c *Corpus) total(lost []losses) (sum losses, dropped []string) {
	for i, t := range lost {
		sum.cues, sum.rejected, sum.cause = sum.cues+t.cues, sum.rejected+t.rejected, cmp.Or(t.cause, sum.cause)
		sum.oneClass = sum.oneClass || t.oneClass
		if t.oneClass || t.rejected == t.cues {
			dropped = append(dropped, filepath.Base(c.Groups[i].Files[0]))
		}
	}
	return sum, dropped
}

func (c *Corpus) noTrials(class string, lost []losses) error {
	switch sum, _ := c.total(lost); {
	case 2*sum.rejected > sum.cues:
		return option.Errorf("%s: nothing is left to learn %s from, as %d of %d trials were rejected (the last: %s); check %v, or raise %v (0 is off)",
			c.Dir, class, sum.rejected, sum.cues, sum.cause, option.Name("unit"), option.Name("reject"))
	case sum.oneClass:
		return fmt.Errorf("%s: no sitting has both %s and another class; name a person's files as runs (run-1, run-2) to make them one sitting", c.Dir, class)
	}
	return c.absentClass(class)
}

func (c *Corpus) warnOfLosses(lost []losses, warn func(string)) {
	sum, dropped := c.total(lost)
	if 4*sum.rejected > sum.cues {
		warn(fmt.Sprintf("%d of %d source trials were rejected (the last: %s); --reject sets the threshold, and 0 turns it off", sum.rejected, sum.cues, sum.cause))
	}
	if len(dropped) > 0 {
		warn("too few classes have accepted trials, so training leaves out the sittings of " + strings.Join(dropped, ", "))
	}
}
