package geometry

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/geometry/internal/lanes"
)

// solve decomposes t C tᵀ for the first count matrices C of g, and leaves its other lanes harmless.
func (g *group) solve(w *space, t []float64, count int) {
	if g.vectors == nil {
		g.vectors, g.values, g.logs, g.roots = w.NewStack(), w.NewRow(), w.NewRow(), w.NewRow()
	}
	w.MulShared(w.b, t, g.factors, lanes.TransposeB|lanes.Triangular)
	w.Mul(w.a, w.b, w.b, lanes.TransposeB|lanes.Lower)
	w.Eigen(g.values, g.vectors, w.a, count)
	for lane := count; lane < w.Width; lane++ {
		for i := lane; i < len(g.vectors); i += w.Width {
			g.vectors[i] = 0
		}
		for i := lane; i < len(g.values); i += w.Width {
			g.values[i] = 1
		}
	}
	w.Log(g.logs, g.roots, g.values)
}

// rotate keeps the lower triangle of Uᵀ W U for the k-th head, the plain W, and returns it.
func (g *group) rotate(w *space, k int, head []float64) lanes.Stack {
	for len(g.heads) <= k {
		g.heads = append(g.heads, nil)
	}
	if g.heads[k] == nil {
		g.heads[k] = w.NewStack()
	}
	w.MulShared(w.b, head, g.vectors, lanes.TransposeB)
	w.Mul(g.heads[k], g.vectors, w.b, lanes.Lower)
	return g.heads[k]
}

// Scores sets dst[i·K+k] = ⟨heads[k], Xᵢ⟩ for K symmetric heads, oldest matrix
// first. A nil head scores 0 and costs nothing.
func (b *Batch) Scores(dst []float64, heads []*mat.SymDense, centre, bias *Spectrum) {
	w := borrow(b.n)
	defer w.release()
	b.heads, b.bias = heads, bias
	t := w.z
	w.mul(t, w.apply(w.x, bias, math.Sqrt), w.apply(w.y, centre, invSqrt))
	for i := range b.groups {
		b.groups[i].solve(w, t, b.filled(w, i))
	}
	clear(dst)
	for k, head := range heads {
		if head == nil {
			continue
		}
		w.unpack(w.x, head)
		for i := range b.groups {
			// ⟨W, log M⟩ = Σⱼ ln λⱼ (Uᵀ W U)ⱼⱼ, and Gradient needs the rest of Uᵀ W U.
			g := &b.groups[i]
			h := g.rotate(w, k, w.x)
			for lane := range b.filled(w, i) {
				var score float64
				for j := range b.n {
					score += g.logs[j*w.Width+lane] * h[w.At(j, j)+lane]
				}
				dst[b.age(i*w.Width+lane)*len(heads)+k] = score
			}
		}
	}
}

// Gradient takes the gradient of a loss in the latest Scores, and sets dst to
// its Euclidean gradient in Φ. The batch, heads and bias must not have changed since.
func (b *Batch) Gradient(dst *mat.SymDense, dScores []float64) {
	w := borrow(b.n)
	defer w.release()

	// With G the gradient in X and L the logarithm's slopes, the gradient in M
	// is U (L ∘ Uᵀ G U) Uᵀ. Q is the sum over the batch of that times M.
	clear(w.c)
	for i := range b.groups {
		g, started := &b.groups[i], false
		for k, head := range b.heads {
			if head == nil {
				continue
			}
			weights := w.row[:w.Width]
			clear(weights)
			for lane := range b.filled(w, i) {
				weights[lane] = dScores[b.age(i*w.Width+lane)*len(b.heads)+k]
			}
			w.LogSlopes(w.a, g.heads[k], weights, g.logs, g.roots, g.values, started)
			started = true
		}
		if started {
			w.Mul(w.b, g.vectors, w.a, lanes.TransposeA)
			w.Mul(w.c, w.b, g.vectors, lanes.Add)
		}
	}
	q := w.sumLanes(w.x, w.c)

	// The gradient in S = Φ^½ is Q S⁻¹ + S⁻¹ Qᵀ. In Φ's eigenbasis S is the
	// diagonal s, and the square root's slopes are 1/(sᵢ + sⱼ).
	w.sandwich(q, b.bias.vectors)
	s := w.y[:b.n]
	for i, value := range b.bias.values {
		s[i] = math.Sqrt(value)
		for j := range i + 1 {
			q[i*b.n+j] = (q[i*b.n+j]*s[i] + q[j*b.n+i]*s[j]) / (s[i] * s[j] * (s[i] + s[j]))
			q[j*b.n+i] = q[i*b.n+j]
		}
	}
	w.sandwichT(q, b.bias.vectors)
	w.pack(dst, q)
}

// meanLog sets dst to the mean of the Xᵢ at Φ = I.
func (b *Batch) meanLog(dst *mat.SymDense, centre *Spectrum) {
	w := borrow(b.n)
	defer w.release()
	t, g := w.apply(w.x, centre, invSqrt), &w.group
	clear(w.c)
	for i := range b.groups {
		g.factors = b.groups[i].factors
		g.solve(w, t, b.filled(w, i))
		for at, log := range g.logs {
			j, lane := at/w.Width, at%w.Width
			for k := w.At(j, 0) + lane; k < w.At(j, b.n); k += w.Width {
				w.b[k] = log * g.vectors[k]
			}
		}
		w.Mul(w.c, w.b, g.vectors, lanes.TransposeA|lanes.Lower|lanes.Add)
	}
	reuse(dst, b.n)
	sum := w.sumLanes(w.x, w.c)
	for i := range b.n {
		for j := range i + 1 {
			dst.SetSym(j, i, sum[i*b.n+j]/float64(b.count))
		}
	}
}

// sumLanes sets the plain dst to the sum of the matrices of s, and returns it.
func (w *space) sumLanes(dst []float64, s lanes.Stack) []float64 {
	clear(dst)
	for i := range w.N {
		sums, row, width := dst[i*w.N:][:w.N], s[w.At(i, 0):], w.Width
		for lane := range width {
			for j := range sums {
				sums[j] += row[j*width+lane]
			}
		}
	}
	return dst
}
