package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/geometry"
	"github.com/ospdim/ospdim/internal/option"
	"github.com/ospdim/ospdim/model"
	"github.com/ospdim/ospdim/model/tangent"
	"github.com/ospdim/ospdim/model/tsmnet"
	"github.com/ospdim/ospdim/replay"
)

// TrainOptions says how a source model is trained; the zero value is the default.
type TrainOptions struct {
	Arch     string
	Seed     uint64
	Epochs   int
	Progress func(fraction float64, detail string)
	Warn     func(string)
}

// Arch returns the architecture asked for, or for "" the one that suits the data.
func (c *Corpus) Arch(asked string) (string, error) {
	switch {
	case asked == "" && c.Covariances:
		return model.Tangent, nil
	case asked == "":
		return model.TSMNet, nil
	case !slices.Contains([]string{model.TSMNet, model.Tangent, model.Conformer}, asked):
		return "", option.Errorf("%v %q is unknown; choose tsmnet, tangent or conformer", option.Name("arch"), asked)
	case c.Covariances && asked != model.Tangent:
		return "", option.Errorf("%s holds covariances, and %s learns from signals; give %v", c.Dir, asked, option.Try("arch", model.Tangent))
	}
	return asked, nil
}

// Train trains a source model on the whole corpus, each sitting a domain. It uses
// all cores, and the result does not depend on how many there are.
func Train(ctx context.Context, c *Corpus, o TrainOptions) (*model.Model, error) {
	arch, err := c.Arch(o.Arch)
	if err != nil {
		return nil, err
	}
	if o.Progress == nil {
		o.Progress = func(float64, string) {}
	}
	sources, lost := make([]model.Source, len(c.Groups)), make([]losses, len(c.Groups))
	for i, g := range c.Groups {
		sources[i] = func() (model.Domain, error) { return c.domain(ctx, g, &lost[i]) }
	}
	o.Progress(0, "reading the trials")
	var m *model.Model
	preprocessing := c.Spec.Preprocessing
	if arch == model.Tangent {
		m, err = tangent.Train(ctx, sources, c.Spec.Classes, tangent.Options{})
	} else {
		share := 1.0
		if arch == model.Conformer {
			share = geometricShare
		}
		m, err = tsmnet.Train(ctx, sources, c.Spec.Classes, preprocessing, tsmnet.Options{
			Seed: o.Seed, Epochs: o.Epochs,
			Progress: func(epoch, epochs int, loss float64) {
				o.Progress(share*float64(epoch)/float64(epochs+1), fmt.Sprintf("epoch %d/%d, validation loss %.3f", epoch, epochs, loss))
			},
		})
	}
	if err == nil && arch == model.Conformer {
		err = addConformer(ctx, m, sources, o)
	}
	var empty model.EmptyClassError
	if errors.As(err, &empty) {
		return nil, c.noTrials(c.Spec.Classes[empty], lost)
	}
	if err != nil {
		return nil, err
	}
	m.Preprocessing, m.CovariancesOnly = preprocessing, c.Covariances
	if !numbered(c.Spec.Channels) {
		m.Channels = c.Spec.Channels
	}
	if c.Simulated {
		m.Credit = "Trained on simulated EEG"
	}
	if o.Warn != nil {
		c.warnOfLosses(lost, o.Warn)
	}
	o.Progress(1, "trained")
	return m, nil
}

// numbered reports whether the channels are only the columns 1, 2, 3 and so on.
func numbered(channels []string) bool {
	for i, name := range channels {
		if name != strconv.Itoa(i+1) {
			return false
		}
	}
	return true
}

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
