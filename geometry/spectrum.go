package geometry

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/geometry/internal/lanes"
)

// resolution is the smallest ratio of two eigenvalues that float64 can tell from zero.
const resolution = 0x1p-52

// Spectrum is the eigendecomposition A = U Λ Uᵀ of a symmetric matrix. The zero
// value is ready to use, and factorising again reuses its memory.
type Spectrum struct {
	values  []float64 // ascending
	vectors []float64 // Uᵀ: one eigenvector after another
}

// Factorize decomposes a, which need not be positive definite.
func (s *Spectrum) Factorize(a *mat.SymDense) {
	w := borrow(a.SymmetricDim())
	defer w.release()
	w.factorize(s, w.unpack(w.x, a))
}

// FactorizeSPD decomposes a, which is positive definite but for rounding, and
// leaves every eigenvalue positive.
func (s *Spectrum) FactorizeSPD(a *mat.SymDense) {
	s.Factorize(a)
	s.keepPositive()
}

func (s *Spectrum) keepPositive() { s.Floor(resolution * s.values[len(s.values)-1]) }

// FactorizeAll decomposes set[i] into dst[i]. The matrices have one size, and
// are solved several at a time. The last bits of a result may depend on its
// neighbours in set, so split work in a fixed way to make it reproducible.
func FactorizeAll(dst []Spectrum, set []*mat.SymDense) {
	if len(set) == 0 {
		return
	}
	w := borrow(set[0].SymmetricDim())
	defer w.release()
	for some := range slices.Chunk(set, lanes.Together*w.Width) {
		stacks := w.reduced[:(len(some)+w.Width-1)/w.Width]
		for i, stack := range stacks {
			clear(stack)
			for j := i * w.Width; j < min((i+1)*w.Width, len(some)); j++ {
				w.units[j] = w.scatter(stack[j%w.Width:], w.unpack(w.x, some[j]))
			}
			w.Reduce(i, stack)
		}
		w.FindValues(len(stacks))
		for i, stack := range stacks {
			count := min(w.Width, len(some)-i*w.Width)
			w.Finish(i, w.row, w.b, stack, nil, count)
			for lane := range count {
				w.gather(&dst[lane], lane, w.units[i*w.Width+lane])
			}
			dst = dst[count:]
		}
	}
}

// factorize decomposes the plain symmetric m.
func (w *space) factorize(s *Spectrum, m []float64) {
	clear(w.a)
	unit := w.scatter(w.a, m)
	w.Eigen(w.row, w.b, w.a, 1)
	w.gather(s, 0, unit)
}

// scatter puts the plain m in the first lane of dst. So that no square
// overflows, it is in units of a power of two near its largest entry.
func (w *space) scatter(dst lanes.Stack, m []float64) (unit float64) {
	_, exponent := math.Frexp(largestOf(m))
	unit = math.Ldexp(1, min(max(exponent, -1000), 1000))
	scale := 1 / unit
	for i := range w.N {
		row := dst[w.At(i, 0):]
		for j, v := range m[i*w.N:][:i+1] {
			row[j*w.Width] = v * scale
		}
	}
	return unit
}

// gather sorts a lane's eigenvalues in w.row and eigenvectors in w.b into s.
func (w *space) gather(s *Spectrum, lane int, unit float64) {
	n := w.N
	s.values, s.vectors = slices.Grow(s.values[:0], n)[:n], slices.Grow(s.vectors[:0], n*n)[:n*n]
	for j := range n {
		v, i := w.row[j*w.Width+lane]*unit, j
		for ; i > 0 && s.values[i-1] > v; i-- {
			s.values[i], w.order[i] = s.values[i-1], w.order[i-1]
		}
		s.values[i], w.order[i] = v, j
	}
	for i, j := range w.order {
		from, to := w.b[w.At(j, 0)+lane:], s.vectors[i*n:][:n]
		for k := range to {
			to[k] = from[k*w.Width]
		}
	}
}

// Values returns the eigenvalues in ascending order. The slice is s's own.
func (s *Spectrum) Values() []float64 { return s.values }

// VectorsTo sets the columns of dst to the eigenvectors, in the order of Values.
func (s *Spectrum) VectorsTo(dst *mat.Dense) {
	n := len(s.values)
	if dst.IsEmpty() {
		dst.ReuseAs(n, n)
	}
	for j := range n {
		dst.SetCol(j, s.vectors[j*n:][:n])
	}
}

// Clone returns a copy that shares no memory with s.
func (s *Spectrum) Clone() *Spectrum {
	return &Spectrum{slices.Clone(s.values), slices.Clone(s.vectors)}
}

// Floor raises the eigenvalues below lowest to it, and reports whether there were any.
func (s *Spectrum) Floor(lowest float64) bool {
	raised := s.values[0] < lowest
	for i, v := range s.values {
		s.values[i] = max(v, lowest)
	}
	return raised
}

// MatrixTo sets dst = U Λ Uᵀ.
func (s *Spectrum) MatrixTo(dst *mat.SymDense) {
	s.Apply(dst, Func{Value: func(x float64) float64 { return x }})
}

// Apply sets dst = f(A) = U f(Λ) Uᵀ.
func (s *Spectrum) Apply(dst *mat.SymDense, f Func) {
	w := borrow(len(s.values))
	defer w.release()
	w.pack(dst, w.apply(w.x, s, f.Value))
}

// apply sets the plain dst = U f(Λ) Uᵀ, and returns it. It overwrites w.z.
func (w *space) apply(dst []float64, s *Spectrum, f func(float64) float64) []float64 {
	w.mulT(dst, s.vectors, s.scaled(w.z, f))
	return dst
}

// scaled sets the plain dst = f(Λ) Uᵀ, and returns it.
func (s *Spectrum) scaled(dst []float64, f func(float64) float64) []float64 {
	n := len(s.values)
	for j, v := range s.values {
		floats.ScaleTo(dst[j*n:][:n], f(v), s.vectors[j*n:][:n])
	}
	return dst
}

func invSqrt(x float64) float64 { return 1 / math.Sqrt(x) }

// Backward takes the gradient of a loss in f(A) and sets dst to its gradient in
// A: U (L ∘ Uᵀ grad U) Uᵀ, with Lᵢⱼ = f.Slope(λᵢ, λⱼ).
func (s *Spectrum) Backward(dst *mat.SymDense, f Func, grad *mat.SymDense) {
	w := borrow(len(s.values))
	defer w.release()
	g := w.unpack(w.x, grad)
	w.sandwich(g, s.vectors)
	for i, x := range s.values {
		for j, y := range s.values[:i+1] {
			g[i*w.N+j] *= f.Slope(x, y)
			g[j*w.N+i] = g[i*w.N+j]
		}
	}
	w.sandwichT(g, s.vectors)
	w.pack(dst, g)
}

// Towards replaces A by the point A #ₜ b of the geodesic to b.
func (s *Spectrum) Towards(b *mat.SymDense, t float64) {
	w := borrow(len(s.values))
	defer w.release()
	w.factorize(s, w.geodesic(s, b, t))
	s.keepPositive()
}

// geodesic returns a #ₜ b in w.x. Any factor of a may stand for its square root: here U Λ^½.
func (w *space) geodesic(a *Spectrum, b *mat.SymDense, t float64) []float64 {
	m := w.unpack(w.x, b)
	w.sandwich(m, a.scaled(w.y, invSqrt))
	w.factorize(&w.inner, m)
	w.inner.keepPositive()
	w.apply(m, &w.inner, func(x float64) float64 { return math.Pow(x, t) })
	w.sandwichT(m, a.scaled(w.y, math.Sqrt))
	return m
}
