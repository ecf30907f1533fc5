package study

import (
	"context"

	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/model"
	"github.com/ospdim/ospdim/model/conformer"
)

// geometricShare is about how much of the work of --arch conformer is the TSMNet.
const geometricShare = 0.1

// addConformer trains EEGConformer on the trials that m was trained on. Its
// batches mix all sittings, so it holds every signal in memory.
func addConformer(ctx context.Context, m *model.Model, sources []model.Source, o TrainOptions) (err error) {
	var (
		signals []*mat.Dense
		labels  []int
	)
	for _, source := range sources {
		d, err := source()
		if err != nil {
			return err
		}
		signals, labels = append(signals, d.Signals...), append(labels, d.Labels...)
	}
	m.Arch = model.Conformer
	m.Network, err = conformer.Train(ctx, signals, labels, len(m.Classes), conformer.Options{
		Seed: o.Seed, Epochs: o.Epochs,
		Progress: func(fraction float64) { o.Progress(geometricShare+(1-geometricShare)*fraction, "EEGConformer") },
	})
	return err
}
