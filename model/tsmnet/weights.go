package tsmnet

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/ospdim/ospdim/internal/simd"
)

const (
	filters = 4
	taps    = 25
	maxDim  = 20

	learningRate = 1e-3
	weightDecay  = 1e-4
	beta1, beta2 = 0.9, 0.999
	adamEpsilon  = 1e-8
)

// shape is the network's sizes.
type shape struct{ channels, spatials, dim, classes int }

// shapeFor has 40 spatial filters and a 20 × 20 feature. Under 10 channels the
// temporal filters give fewer than 40 signals, and both shrink in proportion.
func shapeFor(channels, classes int) shape {
	spatials := min(2*maxDim, filters*channels)
	return shape{channels, spatials, spatials / 2, classes}
}

// weights is the parameters, or a gradient in them, as views of one vector.
type weights struct {
	all      []float64
	bimap    []float64 // Bᵀ, dim × spatials, with orthonormal rows
	temporal []float64 // filters × taps
	spatial  []float64 // spatials × filters × channels
	head     []float64 // classes × dim(dim+1)/2
	bias     []float64
	scale    []float64 // the normalisation's one scalar
}

func (s shape) weights() weights {
	var w weights
	views := []*[]float64{&w.bimap, &w.temporal, &w.spatial, &w.head, &w.bias, &w.scale}
	sizes := []int{s.dim * s.spatials, filters * taps, s.spatials * filters * s.channels, s.classes * s.dim * (s.dim + 1) / 2, s.classes, 1}
	total := 0
	for _, n := range sizes {
		total += n
	}
	w.all = make([]float64, total)
	rest := w.all
	for i, n := range sizes {
		*views[i], rest = rest[:n:n], rest[n:]
	}
	return w
}

// initial draws each layer uniformly within ±1/√inputs, as PyTorch does. A shrunk
// head starts as small as a full one, or its first guess would outlast the training.
func (s shape) initial(rng *rand.Rand) weights {
	w := s.weights()
	fill := func(layer []float64, inputs int) {
		for i := range layer {
			layer[i] = (2*rng.Float64() - 1) / math.Sqrt(float64(inputs))
		}
	}
	fill(w.temporal, taps)
	fill(w.spatial, filters*s.channels)
	fill(w.bimap, s.spatials)
	fill(w.head, maxDim*(maxDim+1)/2)
	orthonormalise(w.bimap, s.spatials)
	w.scale[0] = 1
	return w
}

// orthonormalise is Gram–Schmidt on the rows, which is the QR retraction.
func orthonormalise(b []float64, width int) {
	for i := 0; i < len(b); i += width {
		row := b[i : i+width]
		for j := 0; j < i; j += width {
			simd.Axpy(-simd.Dot(row, b[j:]), b[j:j+width], row)
		}
		floats.Scale(1/math.Sqrt(simd.Dot(row, row)), row)
	}
}

// project removes from g the part that would break the orthonormality of b's
// rows: g − sym(g bᵀ) b.
func (s shape) project(g, b []float64) {
	n, width := s.dim, s.spatials
	overlap := make([]float64, n*n)
	simd.Gemm(false, true, n, n, width, 1, g, width, b, width, 0, overlap, n)
	for _, transposed := range []bool{false, true} {
		simd.Gemm(transposed, false, n, width, n, -0.5, overlap, n, b, width, 1, g, width)
	}
}

// adam is Adam with weight decay on the unconstrained weights, and Riemannian
// Adam (Bécigneul and Ganea, 2019) on B, which has a single second moment.
type adam struct {
	shape
	first, second weights
	steps         float64
}

// step moves w against grad, which it overwrites.
func (a *adam) step(w, grad *weights) {
	a.steps++
	rate, correction := learningRate/(1-math.Pow(beta1, a.steps)), 1/(1-math.Pow(beta2, a.steps))
	constrained := len(w.bimap)
	a.project(grad.bimap, w.bimap)
	simd.Axpy(weightDecay, w.all[constrained:], grad.all[constrained:])
	norm := simd.Dot(grad.bimap, grad.bimap)
	for i, g := range grad.all {
		square := g * g
		if i < constrained {
			square = norm
		}
		a.first.all[i] += (1 - beta1) * (g - a.first.all[i])
		a.second.all[i] += (1 - beta2) * (square - a.second.all[i])
		w.all[i] -= rate * a.first.all[i] / (math.Sqrt(correction*a.second.all[i]) + adamEpsilon)
	}
	orthonormalise(w.bimap, a.spatials)
	a.project(a.first.bimap, w.bimap)
}
