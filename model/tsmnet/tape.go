package tsmnet

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/geometry"
	"github.com/ospdim/ospdim/internal/simd"
)

// node is a symmetric dim × dim matrix and the gradient of the loss in it. Only
// the symmetric part of grad counts.
type node struct{ value, grad []float64 }

// eigen is a node's decomposition; the columns of vectors belong to values.
type eigen struct {
	of              node
	values, vectors []float64
}

// tape is reverse-mode differentiation of the few operations on symmetric
// matrices that TSMNet needs. What it returns is valid until the next reset.
type tape struct {
	dim     int
	undo    []func()
	blocks  [][]float64
	used    int
	spectra []geometry.Spectrum
	a, b    []float64 // scratch
}

func (t *tape) reset(dim int) {
	t.dim, t.undo, t.used = dim, t.undo[:0], 0
	t.a, t.b = t.block(), t.block()
}

// backward passes the gradients that were set on the last nodes back to the first.
func (t *tape) backward() {
	for i := len(t.undo) - 1; i >= 0; i-- {
		t.undo[i]()
	}
}

// block returns a matrix of zeros.
func (t *tape) block() []float64 {
	if t.used == len(t.blocks) {
		t.blocks = append(t.blocks, make([]float64, t.dim*t.dim))
	}
	b := t.blocks[t.used]
	t.used++
	clear(b)
	return b
}

func (t *tape) node() node { return node{t.block(), t.block()} }

func (t *tape) constant(value []float64) node { return node{value, t.block()} }

// product sets c = alpha·a·b + beta·c.
func (t *tape) product(alpha float64, a, b []float64, beta float64, c []float64) {
	n := t.dim
	simd.Gemm(false, false, n, n, n, alpha, a, n, b, n, beta, c, n)
}

func (t *tape) mean(xs []node) node {
	y, share := t.node(), 1/float64(len(xs))
	for _, x := range xs {
		simd.Axpy(share, x.value, y.value)
	}
	t.undo = append(t.undo, func() {
		for _, x := range xs {
			simd.Axpy(share, y.grad, x.grad)
		}
	})
	return y
}

// congruence returns r x r for each x.
func (t *tape) congruence(r node, xs ...node) []node {
	ys := make([]node, len(xs))
	for i, x := range xs {
		y, rx := t.node(), t.block()
		t.product(1, r.value, x.value, 0, rx)
		t.product(1, rx, r.value, 0, y.value)
		t.undo = append(t.undo, func() {
			t.symmetrise(y.grad)
			t.product(2, y.grad, rx, 1, r.grad)
			t.product(1, r.value, y.grad, 0, t.a)
			t.product(1, t.a, r.value, 1, x.grad)
		})
		ys[i] = y
	}
	return ys
}

func (t *tape) symmetrise(a []float64) {
	for i := range t.dim {
		for j := range i {
			v := (a[i*t.dim+j] + a[j*t.dim+i]) / 2
			a[i*t.dim+j], a[j*t.dim+i] = v, v
		}
	}
}

// decompose factorises the matrices together. Those that are positive definite
// but for rounding come out positive definite.
func (t *tape) decompose(positive bool, xs ...node) []eigen {
	set, es := make([]*mat.SymDense, len(xs)), make([]eigen, len(xs))
	for i, x := range xs {
		set[i] = mat.NewSymDense(t.dim, x.value)
	}
	if len(t.spectra) < len(xs) {
		t.spectra = make([]geometry.Spectrum, len(xs))
	}
	geometry.FactorizeAll(t.spectra[:len(xs)], set)
	for i, x := range xs {
		s := &t.spectra[i]
		if positive {
			s.Floor(0x1p-52 * s.Values()[t.dim-1])
		}
		es[i] = eigen{x, t.block()[:t.dim], t.block()}
		copy(es[i].values, s.Values())
		s.VectorsTo(mat.NewDense(t.dim, t.dim, es[i].vectors))
	}
	return es
}

// apply returns U f(Λ) Uᵀ. Its gradient G passes back as U (L ∘ Uᵀ G U) Uᵀ, with
// L the divided differences of f.
func (t *tape) apply(e eigen, f geometry.Func) node {
	n, y, ut, mapped := t.dim, t.node(), t.block(), t.block()
	for i, v := range e.values {
		mapped[i] = f.Value(v)
		for j := range n {
			ut[i*n+j] = e.vectors[j*n+i]
			t.a[i*n+j] = mapped[i] * ut[i*n+j]
		}
	}
	t.product(1, e.vectors, t.a, 0, y.value)
	t.undo = append(t.undo, func() {
		t.product(1, y.grad, e.vectors, 0, t.a)
		t.product(1, ut, t.a, 0, t.b)
		for i, x := range e.values {
			for j, z := range e.values[:i+1] {
				slope := (mapped[i] - mapped[j]) / (x - z)
				if math.Abs(mapped[i]-mapped[j]) <= 1e-4*math.Abs(mapped[i]) {
					slope = f.Slope(x, z) // slower, but free of cancellation
				}
				v := slope * (t.b[i*n+j] + t.b[j*n+i]) / 2
				t.b[i*n+j], t.b[j*n+i] = v, v
			}
		}
		t.product(1, e.vectors, t.b, 0, t.a)
		t.product(1, t.a, ut, 1, e.of.grad)
	})
	return y
}

// spectral applies f to each of some positive definite matrices.
func (t *tape) spectral(f geometry.Func, xs ...node) []node {
	ys := make([]node, len(xs))
	for i, e := range t.decompose(true, xs...) {
		ys[i] = t.apply(e, f)
	}
	return ys
}

// roots returns x^½ and x^-½.
func (t *tape) roots(x node) (root, inverse node) {
	e := t.decompose(true, x)[0]
	return t.apply(e, geometry.SquareRoot()), t.apply(e, geometry.Power(-0.5))
}
