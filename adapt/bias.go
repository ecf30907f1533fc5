package adapt

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/geometry"
)

// Adam's constants.
const (
	beta1   = 0.9
	beta2   = 0.999
	epsilon = 1e-8
)

// bias is the SPD matrix Φ, and the optimiser that learns it.
type bias struct {
	phi      *mat.SymDense
	spectrum *geometry.Spectrum // of phi
	m, v     []float64          // Adam's moments, laid out as phi
	steps    int

	// Scratch, which clones do not share.
	gradient     mat.SymDense
	logits, mean []float64
}

// newBias returns Φ = I.
func newBias(h *head) *bias {
	return &bias{
		phi: geometry.Identity(h.dim), spectrum: h.identity.Clone(),
		m: make([]float64, h.dim*h.dim), v: make([]float64, h.dim*h.dim), mean: make([]float64, len(h.offsets)),
	}
}

func (b *bias) clone() *bias {
	return &bias{
		phi:      mat.NewSymDense(b.phi.SymmetricDim(), slices.Clone(b.phi.RawSymmetric().Data)),
		spectrum: b.spectrum.Clone(), m: slices.Clone(b.m), v: slices.Clone(b.v), steps: b.steps, mean: slices.Clone(b.mean),
	}
}

// descend takes one step down the IM loss of batch, and returns the loss before it.
func (b *bias) descend(h *head, batch *geometry.Batch, centre *geometry.Spectrum, s Settings) Loss {
	loss := b.differentiate(h, batch, centre, s.Temperature)
	b.adam(s.LR)
	// Project onto the SPD cone.
	b.spectrum.Factorize(b.phi)
	if b.spectrum.Floor(s.BiasFloor) {
		b.spectrum.MatrixTo(b.phi)
	}
	return loss
}

// differentiate returns the IM loss, and leaves its gradient in Φ in b.gradient.
func (b *bias) differentiate(h *head, batch *geometry.Batch, centre *geometry.Spectrum, temperature float64) Loss {
	b.logits = h.logits(b.logits, batch, centre, b.spectrum)
	loss := informationLoss(b.logits, b.mean, temperature)
	batch.Gradient(&b.gradient, b.logits)
	// Between two blocks the gradient is zero but for rounding, which Adam would blow up.
	for row := range h.split {
		clear(b.gradient.RawSymmetric().Data[row*h.dim+h.split : (row+1)*h.dim])
	}
	return loss
}

// adam makes the update Φ −= η m̂/(√v̂ + ε), entry by entry.
func (b *bias) adam(lr float64) {
	b.steps++
	rate := lr / (1 - math.Pow(beta1, float64(b.steps)))
	unbias := 1 / (1 - math.Pow(beta2, float64(b.steps)))
	n, phi, gradient := b.phi.SymmetricDim(), b.phi.RawSymmetric().Data, b.gradient.RawSymmetric().Data
	for row := range n {
		for i := row*n + row; i < (row+1)*n; i++ {
			g := gradient[i]
			b.m[i] = beta1*b.m[i] + (1-beta1)*g
			b.v[i] = beta2*b.v[i] + (1-beta2)*g*g
			phi[i] -= rate * b.m[i] / (math.Sqrt(b.v[i]*unbias) + epsilon)
		}
	}
}
