// Package lanes does linear algebra on several small matrices at once, one in
// each lane of the processor's vectors.
//
// Lanes never mix, so a NaN in one leaves the others alone. Only the number of
// QL sweeps is shared, which lets a matrix's neighbours affect its last bits.
// Nothing is carried from one call to the next.
//
// Each kernel exists three times. The plain Go in portable*.go has one lane and
// is the one to read; gen writes the same steps for AVX2 and for AVX-512.
package lanes

import (
	"unsafe"

	"gonum.org/v1/gonum/floats"
)

// Stack holds one n × n matrix in each lane: entry (i, j) of lane l is at
// Space.At(i, j) + l. Rows and columns are padded to whole tiles; what the
// padding holds never reaches a result.
type Stack []float64

// Row holds n numbers in each lane: number i of lane l is at i·Width + l.
type Row []float64

// A product works on tiles of this many entries.
const tileRows, tileColumns = 4, 2

// Space is a kernel and its scratch memory, for matrices of one size. It is not
// safe for concurrent use.
type Space struct {
	*Kernel
	N      int
	stride int // from one row of a Stack to the next

	// Of Together stacks, end to end.
	diagonal, beside                     []float64 // the tridiagonal form
	unitDiagonal, unitBeside, unitValues []float64 // the same at mean 0 and variance 1, and its eigenvalues
	moments                              []float64

	ones, scales                 Row // 1, and what gives each eigenvector unit length
	residuals, distances         Row // of each eigenvector, and from each eigenvalue to the nearest
	work                         []float64
	laneD, laneE, laneZ, laneTmp []float64 // one lane, for LAPACK
}

// NewSpace returns a Space for n × n matrices.
func NewSpace(k *Kernel, n int) *Space {
	s := &Space{Kernel: k, N: n, stride: padded(n) * k.Width}
	if padded(n)%8 == 0 {
		s.stride += k.Width // or a column would crowd into a few cache sets
	}
	for _, rows := range []*[]float64{&s.diagonal, &s.beside, &s.unitDiagonal, &s.unitBeside, &s.unitValues} {
		*rows = aligned(Together * n * k.Width)
	}
	s.moments, s.work = aligned(Together*2*k.Width), aligned((max(Together, 4)*(n+1))*k.Width)
	s.ones, s.scales, s.residuals, s.distances = s.NewRow(), aligned(padded(n)*k.Width), s.NewRow(), s.NewRow()
	floats.AddConst(1, s.ones)
	s.laneD, s.laneE, s.laneZ, s.laneTmp = make([]float64, n), make([]float64, n), make([]float64, n*n), make([]float64, 2*n)
	return s
}

func padded(n int) int { return (n + tileRows - 1) / tileRows * tileRows }

// aligned returns n zeros that begin on a cache line.
func aligned(n int) []float64 {
	room := make([]float64, n+7)
	skip := int(-uintptr(unsafe.Pointer(&room[0])) % 64 / 8)
	return room[skip : skip+n : skip+n]
}

// NewStack returns a Stack of zeros.
func (s *Space) NewStack() Stack { return aligned(padded(s.N) * s.stride) }

// NewPlain returns one n × n matrix of zeros, row by row, with room behind it for whole tiles.
func (s *Space) NewPlain() []float64 { return aligned(padded(s.N) * s.N)[:s.N*s.N] }

// NewRow returns a Row of zeros.
func (s *Space) NewRow() Row { return aligned(s.N * s.Width) }

// At returns where entry (i, j) of lane 0 is in a Stack.
func (s *Space) At(i, j int) int { return i*s.stride + j*s.Width }

// Form says which product is wanted. Forms combine with |.
type Form int

// The forms of a product.
const (
	Lower      Form = 1 << iota // only the lower triangle of the result is needed
	Triangular                  // the second factor, as it is used, is lower triangular
	Add                         // add to dst
	TransposeA
	TransposeB
)

// Mul sets dst = a b in every lane. dst must be neither a nor b.
func (s *Space) Mul(dst, a, b Stack, form Form) {
	aRow, aStep := s.steps(form&TransposeA != 0)
	bStep, bColumn := s.steps(form&TransposeB != 0)
	s.product(dst, a, b, s.N, s.stride, aRow, aStep, bStep, bColumn, int(form))
}

// MulShared is Mul with one matrix a from NewPlain for all lanes, which it does not transpose.
func (s *Space) MulShared(dst Stack, a []float64, b Stack, form Form) {
	bStep, bColumn := s.steps(form&TransposeB != 0)
	s.sharedProduct(dst, a[:padded(s.N)*s.N], b, s.N, s.stride, s.N, 1, bStep, bColumn, int(form))
}

func (s *Space) steps(transposed bool) (down, across int) {
	if transposed {
		return s.Width, s.stride
	}
	return s.stride, s.Width
}

// ScaleRows sets dst = diag(factors) a in every lane.
func (s *Space) ScaleRows(dst, a Stack, factors Row) { s.scaleRows(dst, a, factors, s.N, s.stride) }

// Log raises values that rounding cannot tell from zero, beside the largest, to
// the least that it can, and sets logs and roots to their logarithms and square roots.
func (s *Space) Log(logs, roots, values Row) { s.logarithm(logs, roots, values, s.N) }

// LogSlopes adds weight · (L ∘ h) Λ to dst, or sets dst to it if add is false.
// Lᵢⱼ = (ln λᵢ − ln λⱼ)/(λᵢ − λⱼ), h is symmetric and given by its lower
// triangle, weight has a number for each lane, and the rest come from Log.
func (s *Space) LogSlopes(dst, h Stack, weight []float64, logs, roots, values Row, add bool) {
	s.logSlopes(dst, h, weight[:s.Width], logs, roots, values, s.N, s.stride, add)
}
