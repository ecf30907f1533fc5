package conformer

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"
)

const (
	defaultEpochs = 40
	batchSize     = 72
	learningRate  = 2e-4
	beta1, beta2  = 0.5, 0.999
	adamEpsilon   = 1e-8
	momentum      = 0.1 // of the batch normalisation's running statistics
	// The result is the mean of the weights over this last part of the steps: from
	// one step to the next, the accuracy on new people swings by several points.
	averagedPart = 0.1
)

// Options are the choices in training.
type Options struct {
	Seed     uint64
	Epochs   int                    // 0 means 40
	Progress func(fraction float64) // called after each batch, if not nil
}

// Train fits a network to trials of one size, channels × samples, whose labels
// count from 0. Each class weighs the same in the loss, however many trials it
// has. Training uses every core, and one seed gives one network however many there are.
func Train(ctx context.Context, signals []*mat.Dense, labels []int, classes int, o Options) (*Network, error) {
	s, examples, err := prepare(signals, labels, classes)
	if err != nil {
		return nil, err
	}
	if o.Epochs < 0 {
		return nil, fmt.Errorf("cannot train for %d epochs", o.Epochs)
	}
	rng, epochs := rand.New(rand.NewPCG(o.Seed, 0)), cmp.Or(o.Epochs, defaultEpochs)
	w := newWeights[float32](s, true)
	w.randomise(rng)
	b := newBatch(w, min(batchSize, len(examples)))
	optimiser := adam{first: make([]float32, len(w.values)), second: make([]float32, len(w.values))}
	mean, averaged := newWeights[float32](s, true), 0
	done := 0
	for range epochs {
		rng.Shuffle(len(examples), func(i, j int) { examples[i], examples[j] = examples[j], examples[i] })
		for some := range slices.Chunk(examples, batchSize) {
			if err := ctx.Err(); err != nil {
				return nil, err
			}
			for i := range some {
				some[i].noise = rng.Uint64() | 1
			}
			if math.IsNaN(b.differentiate(some)) {
				return nil, errors.New("EEGConformer's training diverged; try another seed")
			}
			optimiser.step(b)
			done += len(some)
			fraction := float64(done) / float64(epochs*len(examples))
			if fraction > 1-averagedPart {
				averaged++
				mean.moveTowards(w, 1/float32(averaged))
			}
			if o.Progress != nil {
				o.Progress(fraction)
			}
		}
	}
	shorten(mean.values)
	return freeze(mean), nil
}

func prepare(signals []*mat.Dense, labels []int, classes int) (shape, []example, error) {
	if len(signals) == 0 || len(signals) != len(labels) || signals[0] == nil {
		return shape{}, nil, errors.New("EEGConformer needs the signals of some trials, and a label for each")
	}
	s := shape{classes: classes, depth: depth}
	s.channels, s.samples = signals[0].Dims()
	if err := s.check(); err != nil {
		return s, nil, err
	}
	counts := make([]int, classes)
	for i, label := range labels {
		if label < 0 || label >= classes {
			return s, nil, fmt.Errorf("trial %d has label %d, but there are %d classes", i, label, classes)
		}
		if err := s.admit(signals[i]); err != nil {
			return s, nil, fmt.Errorf("trial %d: %w", i, err)
		}
		counts[label]++
	}
	examples := make([]example, len(labels))
	for i, label := range labels {
		examples[i] = example{signal: signals[i], label: label, weight: float64(len(labels)) / float64(classes*counts[label])}
	}
	return s, examples, nil
}

type adam struct {
	steps         float64
	first, second []float32 // moments
}

// step moves the weights along b's gradient, and the running statistics towards b's.
func (a *adam) step(b *batch[float32]) {
	a.steps++
	rate, unbias := float32(learningRate/(1-math.Pow(beta1, a.steps))), float32(1/(1-math.Pow(beta2, a.steps)))
	const chunk = 1 << 14
	values, gradient := b.w.values, b.gradient.values
	b.parallel((len(values)+chunk-1)/chunk, func(_ *pass[float32], c int) {
		for i := c * chunk; i < min((c+1)*chunk, len(values)); i++ {
			g := gradient[i]
			m, v := beta1*a.first[i]+(1-beta1)*g, beta2*a.second[i]+(1-beta2)*g*g
			a.first[i], a.second[i] = m, v
			values[i] -= rate * m / (float32(math.Sqrt(float64(v*unbias))) + adamEpsilon)
		}
	})
	blend := float32(max(momentum, 1/a.steps)) // a plain mean at first, so that a short run ends with sound statistics
	for i := range features {
		b.w.mean[i] += blend * (float32(b.mean[i]) - b.w.mean[i])
		b.w.variance[i] += blend * (float32(b.variance[i]) - b.w.variance[i])
	}
}

// shorten rounds to 8 significant bits (bfloat16), so that a saved network
// compresses to half its size and still decides exactly as it did before saving.
func shorten(values []float32) {
	for i, v := range values {
		values[i] = math.Float32frombits((math.Float32bits(v) + 0x8000) &^ 0xffff)
	}
}
