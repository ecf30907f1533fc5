package geometry

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// Identity returns a new n × n identity matrix.
func Identity(n int) *mat.SymDense {
	eye := mat.NewSymDense(n, nil)
	for i := range n {
		eye.SetSym(i, i, 1)
	}
	return eye
}

// Sqrt sets dst = a^½.
func Sqrt(dst, a *mat.SymDense) { apply(dst, a, SquareRoot()) }

// InvSqrt sets dst = a^-½.
func InvSqrt(dst, a *mat.SymDense) { apply(dst, a, Func{Value: invSqrt}) }

// Pow sets dst = aᵖ.
func Pow(dst, a *mat.SymDense, p float64) { apply(dst, a, Power(p)) }

// Log sets dst to the matrix logarithm of a.
func Log(dst, a *mat.SymDense) { apply(dst, a, Logarithm()) }

// Exp sets dst to the matrix exponential of a, which is any symmetric matrix.
func Exp(dst, a *mat.SymDense) {
	var s Spectrum
	s.Factorize(a)
	s.Apply(dst, Exponential())
}

func apply(dst, a *mat.SymDense, f Func) {
	var s Spectrum
	s.FactorizeSPD(a)
	s.Apply(dst, f)
}

// Congruence sets dst = t c tᵀ, for a square t and any symmetric c.
func Congruence(dst *mat.SymDense, t mat.Matrix, c *mat.SymDense) {
	w := borrow(c.SymmetricDim())
	defer w.release()
	if rows, columns := t.Dims(); rows != w.N || columns != w.N {
		panic(mat.ErrShape)
	}
	if s, ok := t.(*mat.SymDense); ok {
		w.unpack(w.y, s)
	} else {
		w.denseY.Copy(t)
	}
	w.sandwich(w.unpack(w.x, c), w.y)
	w.pack(dst, w.x)
}

// Recentre sets dst = centre^-½ c centre^-½, the isometry that takes centre to I.
func Recentre(dst, c, centre *mat.SymDense) {
	var whitener mat.SymDense
	InvSqrt(&whitener, centre)
	Congruence(dst, &whitener, c)
}

// Distance returns ‖log(a^-½ b a^-½)‖_F.
func Distance(a, b *mat.SymDense) float64 {
	var tangent mat.SymDense
	Recentre(&tangent, b, a)
	Log(&tangent, &tangent)
	return mat.Norm(&tangent, 2)
}

// Geodesic sets dst = a #ₜ b = a^½ (a^-½ b a^-½)ᵗ a^½, which runs from a at t = 0 to b at t = 1.
func Geodesic(dst, a, b *mat.SymDense, t float64) {
	var s Spectrum
	s.FactorizeSPD(a)
	w := borrow(len(s.values))
	defer w.release()
	w.pack(dst, w.geodesic(&s, b, t))
}

// Upper returns the upper triangle of the symmetric s row by row, with the
// off-diagonal entries times √2, so that dot products are those of the matrices.
// It fills dst, of length n(n+1)/2, or a new slice if dst is nil.
func Upper(dst []float64, s *mat.SymDense) []float64 {
	n := s.SymmetricDim()
	if dst == nil {
		dst = make([]float64, n*(n+1)/2)
	} else if len(dst) != n*(n+1)/2 {
		panic(mat.ErrShape)
	}
	rest := dst
	for i := range n {
		row := upperRow(s, i)
		for j, v := range row {
			rest[j] = v * math.Sqrt2
		}
		rest[0], rest = row[0], rest[len(row):]
	}
	return dst
}

// FromUpper is the inverse of Upper.
func FromUpper(dst *mat.SymDense, v []float64) {
	n := int(math.Sqrt(float64(2 * len(v))))
	if len(v) != n*(n+1)/2 {
		panic(mat.ErrShape)
	}
	reuse(dst, n)
	for i := range n {
		row := upperRow(dst, i)
		for j := range row {
			row[j] = v[j] / math.Sqrt2
		}
		row[0], v = v[0], v[len(row):]
	}
}
