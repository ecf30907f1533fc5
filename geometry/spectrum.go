package geometry

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// resolution is the smallest ratio of two eigenvalues that float64 can tell from zero.
const resolution = 0x1p-52

// Spectrum is the eigendecomposition A = U Λ Uᵀ of a symmetric matrix. The zero
// value is ready to use, and factorising again reuses its memory.
type Spectrum struct {
	values  []float64
	vectors mat.Dense
}

// Factorize decomposes a, which need not be positive definite.
func (s *Spectrum) Factorize(a *mat.SymDense) {
	n := a.SymmetricDim()
	var eigen mat.EigenSym
	s.values = make([]float64, n)
	s.vectors = *mat.NewDense(n, n, nil)
	if sum := mat.Sum(a); math.IsNaN(sum-sum) || !eigen.Factorize(a, true) {
		for i := range s.values {
			s.values[i] = math.NaN()
		}
		return
	}
	eigen.Values(s.values)
	eigen.VectorsTo(&s.vectors)
}

// FactorizeAll decomposes set[i] into dst[i]. The matrices have one size, and
// are solved several at a time. The last bits of a result may depend on its
// neighbours in set, so split work in a fixed way to make it reproducible.
func FactorizeAll(dst []Spectrum, set []*mat.SymDense) {
	for i, a := range set {
		dst[i].Factorize(a)
	}
}

// Values returns the eigenvalues in ascending order. The slice is s's own.
func (s *Spectrum) Values() []float64 { return s.values }

// VectorsTo sets the columns of dst to the eigenvectors, in the order of Values.
func (s *Spectrum) VectorsTo(dst *mat.Dense) {
	if dst.IsEmpty() {
		dst.ReuseAs(len(s.values), len(s.values))
	}
	dst.Copy(&s.vectors)
}

// Clone returns a copy that shares no memory with s.
func (s *Spectrum) Clone() *Spectrum {
	c := &Spectrum{values: append([]float64(nil), s.values...)}
	if len(s.values) > 0 {
		c.vectors.CloneFrom(&s.vectors)
	}
	return c
}

// Floor raises the eigenvalues below lowest to it, and reports whether there were any.
func (s *Spectrum) Floor(lowest float64) bool {
	raised := s.values[0] < lowest
	for i, v := range s.values {
		s.values[i] = max(v, lowest)
	}
	return raised
}

// FactorizeSPD decomposes a, which is positive definite but for rounding, and
// leaves every eigenvalue positive.
func (s *Spectrum) FactorizeSPD(a *mat.SymDense) {
	s.Factorize(a)
	s.Floor(resolution * s.values[len(s.values)-1])
}

// MatrixTo sets dst = U Λ Uᵀ.
func (s *Spectrum) MatrixTo(dst *mat.SymDense) {
	s.Apply(dst, Func{Value: func(x float64) float64 { return x }})
}

// Apply sets dst = f(A) = U f(Λ) Uᵀ.
func (s *Spectrum) Apply(dst *mat.SymDense, f Func) {
	inner := mat.NewSymDense(len(s.values), nil)
	for i, v := range s.values {
		inner.SetSym(i, i, f.Value(v))
	}
	Congruence(dst, &s.vectors, inner)
}

// Backward takes the gradient of a loss in f(A) and sets dst to its gradient in
// A: U (L ∘ Uᵀ grad U) Uᵀ, with Lᵢⱼ = f.Slope(λᵢ, λⱼ).
func (s *Spectrum) Backward(dst *mat.SymDense, f Func, grad *mat.SymDense) {
	var inner mat.SymDense
	Congruence(&inner, s.vectors.T(), grad)
	for i, x := range s.values {
		for j, y := range s.values[:i+1] {
			inner.SetSym(i, j, inner.At(i, j)*f.Slope(x, y))
		}
	}
	Congruence(dst, &s.vectors, &inner)
}

// Towards replaces A by the point A #ₜ b of the geodesic to b.
func (s *Spectrum) Towards(b *mat.SymDense, t float64) {
	var point mat.SymDense
	s.geodesic(&point, b, t)
	s.FactorizeSPD(&point)
}

func (s *Spectrum) geodesic(dst, b *mat.SymDense, t float64) {
	var root, inner mat.SymDense
	s.Apply(&root, Power(-0.5))
	Congruence(&inner, &root, b)
	Pow(&inner, &inner, t)
	s.Apply(&root, SquareRoot())
	Congruence(dst, &root, &inner)
}

// Congruence sets dst = t c tᵀ, for a square t and any symmetric c.
func Congruence(dst *mat.SymDense, t mat.Matrix, c *mat.SymDense) {
	var half, full mat.Dense
	half.Mul(t, c)
	full.Mul(&half, t.T())
	n, _ := full.Dims()
	reuse(dst, n)
	dst.CopySym(mat.NewSymDense(n, full.RawMatrix().Data))
}

// reuse makes an empty dst n × n, and insists that any other is.
func reuse(dst *mat.SymDense, n int) {
	if dst.IsEmpty() {
		dst.ReuseAsSym(n)
	} else if dst.SymmetricDim() != n {
		panic(mat.ErrShape)
	}
}
