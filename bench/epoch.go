package main

import (
	"context"
	"log"
	"math/rand/v2"
	"strconv"

	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/geometry"
	"github.com/ospdim/ospdim/model"
	"github.com/ospdim/ospdim/model/tsmnet"
	"github.com/ospdim/ospdim/replay"
)

// The epoch is 12 batches of 50 trials, and 150 trials of validation.
const epochDomains, epochTrials, epochValidating = 15, 50, 10

func init() {
	comparisons["epoch"] = comparison{about: "one TSMNet epoch on 750 trials of noise, 22 channels × 768 samples", run: func() error {
		peer := python("PyTorch", "bench/epoch.py", strconv.Itoa(epochDomains), strconv.Itoa(epochTrials), strconv.Itoa(epochValidating))
		return race("epoch", append(onKernels("epoch", "avx512", "avx2", "portable"), peer)...)
	}}
	jobs["epoch"] = func() (func() float64, error) {
		_, err := geometry.Kernel()
		return epochs(), err
	}
}

// epochs starts a training that waits after each epoch, and returns a function
// that times the next one. The first, which also reads the trials, is not timed.
func epochs() func() float64 {
	sources := make([]model.Source, epochDomains)
	for i := range sources {
		sources[i] = func() (d model.Domain, _ error) {
			rng := rand.New(rand.NewPCG(uint64(i), 0))
			for trial := range epochTrials {
				x := mat.NewDense(22, 768, nil)
				x.Apply(func(int, int, float64) float64 { return 10 * rng.NormFloat64() }, x)
				d.Signals, d.Labels = append(d.Signals, x), append(d.Labels, trial%2)
			}
			return d, nil
		}
	}
	done, resume := make(chan struct{}), make(chan struct{})
	go func() {
		_, err := tsmnet.Train(context.Background(), sources, []string{"a", "b"}, model.Preprocessing(replay.DefaultPreprocessing()),
			tsmnet.Options{Epochs: 1000, Progress: func(int, int, float64) { done <- struct{}{}; <-resume }})
		log.Fatal("the training ended before the rounds did: ", err)
	}()
	<-done
	return func() float64 { return timed(2, func() { resume <- struct{}{}; <-done }) }
}
