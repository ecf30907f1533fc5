package study

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/ospdim/ospdim/internal/option"
	"github.com/ospdim/ospdim/internal/plain"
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
	return newTrainer(c).train(ctx, o)
}

// trainer trains models on parts of one corpus. A tangent model's features are
// not learnt, so for those it reads and re-centres each sitting only once.
type trainer struct {
	whole     *Corpus
	lost      map[string]*losses // by each sitting's key
	recentred *tangent.Recentred
}

func newTrainer(c *Corpus) *trainer {
	t := &trainer{whole: c, lost: map[string]*losses{}}
	for _, g := range c.Groups {
		t.lost[sittingKey(g)] = new(losses)
	}
	return t
}

func sittingKey(g replay.Group) string { return fmt.Sprintf("%q %q %q", g.Subject, g.Session, g.Files) }

func (t *trainer) sources(ctx context.Context, c *Corpus) (sources []model.Source) {
	for _, g := range c.Groups {
		sources = append(sources, func() (model.Domain, error) { return c.domain(ctx, g, t.lost[sittingKey(g)]) })
	}
	return sources
}

func (t *trainer) losses(c *Corpus) (lost []losses) {
	for _, g := range c.Groups {
		lost = append(lost, *t.lost[sittingKey(g)])
	}
	return lost
}

func (t *trainer) trainTangent(ctx context.Context, without []string) (m *model.Model, err error) {
	if t.recentred == nil {
		if t.recentred, err = tangent.Recentre(ctx, t.sources(ctx, t.whole), t.whole.Spec.Classes); err != nil {
			return nil, err
		}
	}
	return t.recentred.Train(ctx, tangent.Options{}, without...)
}

// train is Train on the corpus less some subjects.
func (t *trainer) train(ctx context.Context, o TrainOptions, without ...string) (*model.Model, error) {
	c := t.whole.without(without...)
	arch, err := c.Arch(o.Arch)
	if err != nil {
		return nil, err
	}
	if o.Progress == nil {
		o.Progress = func(float64, string) {}
	}
	sources := t.sources(ctx, c)
	o.Progress(0, "reading the trials")
	var m *model.Model
	preprocessing := model.Preprocessing(c.Spec.Preprocessing)
	if arch == model.Tangent {
		m, err = t.trainTangent(ctx, without)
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
		return nil, c.noTrials(c.Spec.Classes[empty], t.losses(c))
	}
	if err != nil {
		return nil, err
	}
	m.Preprocessing, m.CovariancesOnly = preprocessing, c.Covariances
	if !plain.Numbered(c.Spec.Channels) {
		m.Channels = c.Spec.Channels
	}
	if c.Simulated {
		m.Credit = "Trained on simulated EEG"
	}
	if o.Warn != nil {
		c.warnOfLosses(t.losses(c), o.Warn)
	}
	o.Progress(1, "trained")
	return m, nil
}
