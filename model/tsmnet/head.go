package tsmnet

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/geometry"
	"github.com/ospdim/ospdim/internal/simd"
	"github.com/ospdim/ospdim/model"
	"github.com/ospdim/ospdim/model/internal/softmax"
)

const varianceEpsilon = 1e-5

// statistics is a domain's running Fréchet mean G, as G^½ and G^-½, and its
// running variance. The zero value has seen no batch.
type statistics struct {
	root, inverse []float64
	variance      float64
}

// head takes one domain's covariances to its loss: the eigenvalue floor, batch
// normalisation, the logarithm and the linear layer.
type head struct {
	tape
	grad weights // only that in the last layer and the scale
}

// loss returns the summed cross-entropy, times weight. With a momentum above 0
// it is a training pass: the batch is blended into running, and the gradient is
// left in h.grad and in the covariances, that through the batch's statistics included.
func (h *head) loss(w *weights, covariances []node, trials []trial, running *statistics, momentum, weight float64) float64 {
	features := make([]node, len(covariances))
	for i, e := range h.decompose(false, covariances...) {
		if features[i] = e.of; e.values[0] < model.EigenvalueFloor {
			features[i] = h.apply(e, geometry.Rectifier(model.EigenvalueFloor))
		}
	}
	whitener := h.constant(running.inverse)
	if momentum > 0 {
		if running.root == nil {
			momentum = 1
		}
		var root node
		root, whitener = h.roots(h.blend(running, h.batchMean(features), momentum))
		// The tape still needs the old roots, so they are replaced and not overwritten.
		running.root, running.inverse = slices.Clone(root.value), slices.Clone(whitener.value)
	}
	logs := h.spectral(geometry.Logarithm(), h.congruence(whitener, features...)...)
	share := momentum / float64(len(logs))
	running.variance *= 1 - momentum
	for _, l := range logs {
		running.variance += share * simd.Dot(l.value, l.value)
	}

	// log(Cᵖ) = p log C, so the normalisation's power is a factor on the logits.
	spread := math.Sqrt(running.variance + varianceEpsilon)
	power := w.scale[0] / spread
	clear(h.grad.all)
	width := h.dim * (h.dim + 1) / 2
	tangent, dTangent, logits := make([]float64, width), make([]float64, width), make([]float64, len(w.bias))
	var loss, dPower float64
	for i, l := range logs {
		geometry.Upper(tangent, mat.NewSymDense(h.dim, l.value))
		for k := range logits {
			logits[k] = power*simd.Dot(tangent, w.head[k*width:]) + w.bias[k]
		}
		loss += softmax.CrossEntropy(logits, trials[i].label, weight)
		clear(dTangent)
		floats.Add(h.grad.bias, logits)
		for k, dz := range logits {
			simd.Axpy(dz*power, tangent, h.grad.head[k*width:])
			simd.Axpy(dz, w.head[k*width:][:width], dTangent)
		}
		dPower += simd.Dot(tangent, dTangent)
		// FromUpper fills one triangle, which has to stand for both.
		geometry.FromUpper(mat.NewSymDense(h.dim, l.grad), dTangent)
		floats.Scale(2*power, l.grad)
		for j := range h.dim {
			l.grad[j*h.dim+j] /= 2
		}
	}
	if momentum > 0 {
		h.grad.scale[0] = dPower / spread
		for _, l := range logs {
			simd.Axpy(-dPower*power*share/(spread*spread), l.value, l.grad)
		}
		h.backward()
	}
	return loss
}

// batchMean is one iteration towards the Fréchet mean from the arithmetic mean.
func (h *head) batchMean(features []node) node {
	root, inverse := h.roots(h.mean(features))
	step := h.mean(h.spectral(geometry.Logarithm(), h.congruence(inverse, features...)...))
	return h.congruence(root, h.apply(h.decompose(false, step)[0], geometry.Exponential()))[0]
}

// blend returns the point G #_momentum mean of the geodesic from the running mean.
func (h *head) blend(running *statistics, mean node, momentum float64) node {
	if momentum == 1 {
		return mean
	}
	step := h.spectral(geometry.Power(momentum), h.congruence(h.constant(running.inverse), mean)...)
	return h.congruence(h.constant(running.root), step...)[0]
}
