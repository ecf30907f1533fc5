// Package conformer is EEGConformer (Song et al., 2023), the baseline that has
// neither geometry nor adaptation: a convolution over time and channels, average
// pooling into tokens, transformer blocks and a dense head.
//
// The layers and their gradients are written over package simd because no pure-Go
// autodiff library is fast enough: GoMLX 0.27's Go backend took over 100 ms a trial
// for the convolution alone, and Gorgonia's last release was in 2023.
//
// An activation is a matrix with a row for each feature and a column for each
// token, so that arithmetic runs along tokens. The columns are padded to whole
// vectors; padding is never attended to and its gradient is zero. The network
// runs in float32; the layers are generic so that tests can check them in float64.
package conformer

import (
	"errors"
	"fmt"
	"math"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/internal/simd"
)

// A Network is a trained, frozen EEGConformer. It is safe for concurrent use.
type Network struct {
	weights *weights[float32]
	front   *front[float32]
	passes  sync.Pool
}

func freeze(w *weights[float32]) *Network {
	n := &Network{weights: w, front: newFront(w)}
	n.passes.New = func() any { return newPass(w, n.front) }
	return n
}

// Shape returns the size of the trials that the network takes, and its number of classes.
func (n *Network) Shape() (channels, samples, classes int) {
	return n.weights.channels, n.weights.samples, n.weights.classes
}

// Probabilities returns each class's probability for one trial, channels ×
// samples. The trial is scaled to unit variance first, so its unit does not matter.
func (n *Network) Probabilities(x *mat.Dense) ([]float64, error) {
	if err := n.weights.admit(x); err != nil {
		return nil, err
	}
	p := n.passes.Get().(*pass[float32])
	defer n.passes.Put(p)
	standardise(p.trial.signal, x)
	probabilities := softmax(p.infer())
	if math.IsNaN(probabilities[0]) {
		return nil, errors.New("EEGConformer's weights overflow; train the model again")
	}
	return probabilities, nil
}

// admit says why a trial cannot go through a network of this shape.
func (s shape) admit(x *mat.Dense) error {
	if x == nil {
		return errors.New("EEGConformer needs the signal, not covariances")
	}
	if channels, samples := x.Dims(); channels != s.channels || samples != s.samples {
		return fmt.Errorf("EEGConformer takes trials of %d channels × %d samples, not %d × %d; use the same channels, window and rate throughout",
			s.channels, s.samples, channels, samples)
	}
	if _, deviation := moments(x); !(deviation > 0) || math.IsInf(deviation, 0) {
		return errors.New("the trial is flat or has missing samples")
	}
	return nil
}

func moments(x *mat.Dense) (mean, deviation float64) {
	channels, samples := x.Dims()
	n := float64(channels * samples)
	mean = mat.Sum(x) / n
	for c := range channels {
		for _, v := range x.RawRowView(c) {
			deviation += (v - mean) * (v - mean)
		}
	}
	return mean, math.Sqrt(deviation / n)
}

// standardise writes x as samples × channels, with zero mean and unit variance.
func standardise[T simd.Float](dst []T, x *mat.Dense) {
	channels, _ := x.Dims()
	mean, deviation := moments(x)
	scale := 1 / deviation
	for c := range channels {
		for t, v := range x.RawRowView(c) {
			dst[t*channels+c] = T((v - mean) * scale)
		}
	}
}

func softmax[T simd.Float](logits []T) []float64 {
	p := make([]float64, len(logits))
	for i, z := range logits {
		p[i] = float64(z)
	}
	total := floats.LogSumExp(p)
	for i, z := range p {
		p[i] = math.Exp(z - total)
	}
	return p
}
