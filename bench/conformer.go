package main

import (
	"context"
	"log"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/model/conformer"
)

func init() {
	comparisons["conformer"] = comparison{
		about: "EEGConformer's forward pass, backward pass and Adam step, per trial of 22 × 768, in float32 batches of 72",
		run: func() error {
			return race("trial", append(onKernels("conformer", "avx2", "portable"), python("PyTorch", "bench/conformer.py"))...)
		},
	}
	jobs["conformer"] = func() (func() float64, error) {
		const trials, epochs = 72, 3
		signals, labels := make([]*mat.Dense, trials), make([]int, trials)
		for i := range signals {
			signals[i], labels[i] = mat.NewDense(22, 768, nil), i%2
			signals[i].Apply(func(int, int, float64) float64 { return rand.NormFloat64() }, signals[i])
		}
		train := func() {
			if _, err := conformer.Train(context.Background(), signals, labels, 2, conformer.Options{Epochs: epochs}); err != nil {
				log.Fatal(err)
			}
		}
		return func() float64 { return timed(1, train) / (trials * epochs) }, nil
	}
}
