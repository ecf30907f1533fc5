package adapt

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/geometry"
	"github.com/ospdim/ospdim/model"
)

// head is the model's frozen classifier on the tangent space.
type head struct {
	dim      int
	split    int                // the order of a feature's first block, which is dim unless there are two
	weights  []*mat.SymDense    // (W_k − W_0) · upper(X) = ⟨weights[k], X⟩; the first is nil
	offsets  []float64          // b
	identity *geometry.Spectrum // Φ = I

	// Scratch, which clones do not share.
	single                     *geometry.Batch
	probabilities, eigenvalues []float64
}

func newHead(m *model.Model) head {
	h := head{dim: m.Dim(), split: m.Blocks()[0], offsets: m.HeadBias, identity: factorize(geometry.Identity(m.Dim()))}
	// A softmax sees only differences, so the first class needs no weights of its own.
	h.weights = make([]*mat.SymDense, len(m.HeadBias))
	first := m.HeadWeight.RawRowView(0)
	for k := 1; k < len(h.weights); k++ {
		h.weights[k] = new(mat.SymDense)
		geometry.FromUpper(h.weights[k], floats.SubTo(make([]float64, len(first)), m.HeadWeight.RawRowView(k), first))
	}
	return h.clone()
}

func (h head) clone() head {
	h.single = geometry.NewBatch(h.dim, 1)
	h.probabilities, h.eigenvalues = make([]float64, len(h.offsets)), make([]float64, h.dim)
	return h
}

// check is the gate that every feature passes before it may touch any state.
func (h *head) check(feature *mat.SymDense) error {
	if err := geometry.Check(feature, h.dim); err != nil {
		return fmt.Errorf("unusable feature: %w", err)
	}
	return nil
}

// logits returns W · upper(log(Φ^½ C̄^-½ C C̄^-½ Φ^½)) + b for each C of batch in turn,
// up to a constant for each. It reuses dst.
func (h *head) logits(dst []float64, batch *geometry.Batch, centre, bias *geometry.Spectrum) []float64 {
	size := batch.Len() * len(h.offsets)
	dst = slices.Grow(dst[:0], size)[:size]
	batch.Scores(dst, h.weights, centre, bias)
	for z := range slices.Chunk(dst, len(h.offsets)) {
		floats.Add(z, h.offsets)
	}
	return dst
}

// decide classifies one feature that has passed check.
func (h *head) decide(feature *mat.SymDense, centre, bias *geometry.Spectrum) Decision {
	h.single.Push(feature)
	softmax(h.logits(h.probabilities, h.single, centre, bias), 1)
	copy(h.eigenvalues, bias.Values())
	return Decision{Probabilities: h.probabilities, BiasEigenvalues: h.eigenvalues}
}

// compare returns the logits of batch, a row for each trial, without and with the bias.
func (h *head) compare(batch *geometry.Batch, centre, bias *geometry.Spectrum) (before, after [][]float64) {
	if batch.Len() == 0 {
		return nil, nil
	}
	rows := func(phi *geometry.Spectrum) [][]float64 {
		return slices.Collect(slices.Chunk(h.logits(nil, batch, centre, phi), len(h.offsets)))
	}
	return rows(h.identity), rows(bias)
}

// softmax replaces z by softmax(z / temperature).
func softmax(z []float64, temperature float64) {
	top := floats.Max(z)
	for k := range z {
		z[k] = math.Exp((z[k] - top) / temperature)
	}
	floats.Scale(1/floats.Sum(z), z)
}

func factorize(c *mat.SymDense) *geometry.Spectrum {
	s := new(geometry.Spectrum)
	s.FactorizeSPD(c)
	return s
}
