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
	cues       int
	rejections replay.Rejections
	oneClass   bool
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
				trial.Rejected, trial.Cause = err.Error(), replay.CauseCovariance
			}
		}
		t.cues++
		switch {
		case trial.Rejected != "":
			t.rejections.Add(trial.Cause, trial.Channel)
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
		sum.cues += t.cues
		sum.rejections.Merge(t.rejections)
		sum.oneClass = sum.oneClass || t.oneClass
		if t.oneClass || t.rejections.Count() == t.cues {
			dropped = append(dropped, filepath.Base(c.Groups[i].Files[0]))
		}
	}
	return sum, dropped
}

func (c *Corpus) noTrials(class string, lost []losses) error {
	switch sum, _ := c.total(lost); {
	case 2*sum.rejections.Count() > sum.cues:
		return fmt.Errorf("%s: nothing is left to learn %s from, as %w", c.Dir, class, sum.rejections.Explain(sum.cues))
	case sum.oneClass:
		return fmt.Errorf("%s: no sitting has both %s and another class; name a person's files as runs (run-1, run-2) to make them one sitting", c.Dir, class)
	}
	return c.absentClass(class)
}

func (c *Corpus) warnOfLosses(lost []losses, warn func(string)) {
	sum, dropped := c.total(lost)
	if 4*sum.rejections.Count() > sum.cues {
		warn("in training, " + option.Word(sum.rejections.Explain(sum.cues), option.Flag))
	}
	if len(dropped) > 0 {
		warn("too few classes have accepted trials, so training leaves out the sittings of " + strings.Join(dropped, ", "))
	}
}
