package geometry

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/geometry/internal/lanes"
)

// solve decomposes t C tᵀ for each matrix C of the batch, into the groups that
// into gives, and calls use as each is done. Empty lanes are left harmless.
func (b *Batch) solve(w *space, t []float64, stretch lanes.Row, into func(i int) *group, use func(i int, g *group)) {
	for first := 0; first < len(b.groups); first += lanes.Together {
		stacks := w.reduced[:min(lanes.Together, len(b.groups)-first)]
		for i, m := range stacks {
			w.MulShared(w.b, t, b.groups[first+i].factors, lanes.TransposeB|lanes.Triangular)
			w.Mul(m, w.b, w.b, lanes.TransposeB|lanes.Lower)
			w.Reduce(i, m)
		}
		w.FindValues(len(stacks))
		for i, m := range stacks {
			g, count := into(first+i), b.filled(w, first+i)
			if g.vectors == nil {
				g.vectors, g.values, g.logs, g.roots = w.NewStack(), w.NewRow(), w.NewRow(), w.NewRow()
			}
			w.Finish(i, g.values, g.vectors, m, stretch, count)
			for lane := count; lane < w.Width; lane++ {
				fillLane(g.vectors[lane:], w.Width, 0)
				fillLane(g.values[lane:], w.Width, 1)
			}
			w.Log(g.logs, g.roots, g.values)
			use(first+i, g)
		}
	}
}

func fillLane(x []float64, width int, value float64) {
	for i := 0; i < len(x); i += width {
		x[i] = value
	}
}

// Scores sets dst[i·K+k] = ⟨heads[k], Xᵢ⟩ for K symmetric heads, oldest matrix
// first. A nil head scores 0 and costs nothing.
func (b *Batch) Scores(dst []float64, heads []*mat.SymDense, centre, bias *Spectrum) {
	w := borrow(b.n)
	defer w.release()
	b.bias = bias
	b.heads.set(w, heads, b.count > 1)
	if b.axes == nil {
		b.axes = w.NewPlain()
	}
	b.heads.turn(w, b.axes, bias.vectors)
	whitener := w.apply(w.x, centre, invSqrt)
	w.mul(w.y, bias.scaled(w.z, math.Sqrt), whitener)
	w.mul(w.x, b.axes, w.y) // Eᵀ Φ^½ C̄^-½
	b.heads.unstretch(w, b.axes)
	clear(dst)
	b.solve(w, w.x, b.heads.stretch, func(i int) *group { return &b.groups[i] }, func(i int, g *group) {
		for len(g.heads) < len(b.heads.used) {
			g.heads = append(g.heads, w.NewStack())
		}
		for k, class := range b.heads.used {
			// ⟨W, log M⟩ = Σⱼ ln λⱼ (Uᵀ W U)ⱼⱼ, and Gradient needs the rest of Uᵀ W U.
			h := g.heads[k]
			b.heads.rotate(w, h, k, g.vectors)
			for lane := range b.filled(w, i) {
				var score float64
				for j := range b.n {
					score += g.logs[j*w.Width+lane] * h[w.At(j, j)+lane]
				}
				dst[b.age(i*w.Width+lane)*len(heads)+class] = score
			}
		}
	})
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
		g, weights := &b.groups[i], w.row[:w.Width]
		for k, class := range b.heads.used {
			clear(weights)
			for lane := range b.filled(w, i) {
				weights[lane] = dScores[b.age(i*w.Width+lane)*b.heads.count+class]
			}
			w.LogSlopes(w.a, g.heads[k], weights, g.logs, g.roots, g.values, k > 0)
		}
		if len(b.heads.used) > 0 {
			w.Mul(w.b, g.vectors, w.a, lanes.TransposeA)
			w.Mul(w.c, w.b, g.vectors, lanes.Add)
		}
	}
	q := w.sumLanes(w.x, w.c)

	// The gradient in S = Φ^½ is Q S⁻¹ + S⁻¹ Qᵀ. In Φ's eigenbasis S is the
	// diagonal s, and the square root's slopes are 1/(sᵢ + sⱼ).
	w.sandwichT(q, b.axes)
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
	clear(w.c)
	b.solve(w, w.apply(w.x, centre, invSqrt), nil, func(int) *group { return &w.group }, func(_ int, g *group) {
		w.ScaleRows(w.b, g.vectors, g.logs)
		w.Mul(w.c, w.b, g.vectors, lanes.TransposeA|lanes.Lower|lanes.Add)
	})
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
	for i := range w.N {
		sums, row := dst[i*w.N:][:w.N], s[w.At(i, 0):]
		if w.Width == 1 {
			copy(sums, row)
			continue
		}
		clear(sums)
		for lane := 0; lane < w.Width; lane += 4 {
			for j := range sums {
				x := row[j*w.Width+lane:][:4]
				sums[j] += (x[0] + x[1]) + (x[2] + x[3])
			}
		}
	}
	return dst
}
