package geometry

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/geometry/internal/lanes"
)

// heads is the symmetric matrices W that a Batch is scored against, in the form
// in which Uᵀ W U is cheapest.
//
// Turning W and M by one orthogonal matrix changes no score, so a batch is solved
// in the eigenbasis E of the first head. There that head is R² − shift · I, for a
// positive diagonal R. The solver gives Ũ = R U in place of U, and Uᵀ W U is
// Ũᵀ Ũ − shift · I: one triangle of one product, where the other heads also need
// a whole one. A single matrix does not repay this, and has E = R = I.
type heads struct {
	count int         // nil ones included
	used  []int       // the numbers of those that are not nil
	given [][]float64 // each of those, plain, to tell when it has changed
	plain [][]float64 // R⁻¹ Eᵀ W E R⁻¹
	many  bool

	stretch     lanes.Row // R's diagonal in every lane, or nil
	shift       float64
	basis, back []float64 // the plain Eᵀ and R⁻¹ Eᵀ
}

// set takes the heads for a single matrix or for many. It does nothing if they are the last call's.
func (h *heads) set(w *space, all []*mat.SymDense, many bool) {
	same, before := many == h.many, len(h.used)
	h.count, h.used, h.many = len(all), h.used[:0], many
	for class, head := range all {
		if head == nil {
			continue
		}
		k := len(h.used)
		if h.used = append(h.used, class); k == len(h.given) {
			h.given, h.plain = append(h.given, w.NewPlain()), append(h.plain, w.NewPlain())
		}
		if !slices.Equal(h.given[k], w.unpack(w.x, head)) {
			same = false
			copy(h.given[k], w.x)
		}
	}
	if same && len(h.used) == before {
		return
	}
	if h.stretch = nil; many && len(h.used) > 0 {
		h.diagonalise(w)
	}
	for k := range h.used {
		if copy(h.plain[k], h.given[k]); h.stretch != nil {
			w.sandwich(h.plain[k], h.back)
		}
	}
}

func (h *heads) diagonalise(w *space) {
	var s Spectrum
	w.factorize(&s, h.given[0])
	if h.shift = 2 * largestOf(s.values); !(h.shift > 1/largest && h.shift < largest) {
		return
	}
	root := func(x float64) float64 { return math.Sqrt(x + h.shift) }
	h.stretch, h.basis = w.NewRow(), s.vectors
	h.back = s.scaled(w.NewPlain(), func(x float64) float64 { return 1 / root(x) })
	for i := range h.stretch {
		h.stretch[i] = root(s.values[i/w.Width])
	}
}

// turn sets the plain dst = Eᵀ V, given Vᵀ.
func (h *heads) turn(w *space, dst, vectors []float64) {
	if h.stretch != nil {
		w.mulByT(dst, h.basis, vectors)
		return
	}
	for i := range w.N {
		for j, x := range vectors[i*w.N:][:w.N] {
			dst[j*w.N+i] = x
		}
	}
}

// unstretch replaces the plain m by R⁻¹ m.
func (h *heads) unstretch(w *space, m []float64) {
	for i := range len(h.stretch) / w.Width {
		floats.Scale(1/h.stretch[i*w.Width], m[i*w.N:][:w.N])
	}
}

// rotate sets the lower triangle of dst to Uᵀ W U for the k-th used head, given Ũᵀ. It overwrites w.b.
func (h *heads) rotate(w *space, dst lanes.Stack, k int, vectors lanes.Stack) {
	if h.stretch == nil || k > 0 {
		w.MulShared(w.b, h.plain[k], vectors, lanes.TransposeB)
		w.Mul(dst, vectors, w.b, lanes.Lower)
		return
	}
	w.Mul(dst, vectors, vectors, lanes.TransposeB|lanes.Lower)
	for j := range w.N {
		diagonal := dst[w.At(j, j):][:w.Width]
		for lane := range diagonal {
			diagonal[lane] -= h.shift
		}
	}
}
