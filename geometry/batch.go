package geometry

import (
	"slices"

	"gonum.org/v1/gonum/mat"
)

// Batch is a first-in first-out queue of SPD matrices Cᵢ that are mapped to the
// tangent space together, around a centre C̄ and through a bias Φ:
//
//	Xᵢ = log(Φ^½ C̄^-½ Cᵢ C̄^-½ Φ^½)
type Batch struct {
	n, limit int
	set      []*mat.SymDense

	// From the last call of Scores, for Gradient.
	spectra []Spectrum
	heads   []*mat.SymDense
	bias    *Spectrum
}

// NewBatch returns an empty batch that holds up to limit matrices of size n × n.
func NewBatch(n, limit int) *Batch { return &Batch{n: n, limit: limit} }

// Len returns the number of matrices held.
func (b *Batch) Len() int { return len(b.set) }

// Push adds a copy of c, and drops the oldest matrix if the batch was full.
func (b *Batch) Push(c *mat.SymDense) {
	held := mat.NewSymDense(b.n, nil)
	held.CopySym(c)
	b.set = append(b.set, held)
	b.SetLimit(b.limit)
}

// SetLimit changes how many matrices are held, dropping the oldest if need be.
func (b *Batch) SetLimit(limit int) {
	b.limit, b.set = limit, b.set[max(0, len(b.set)-limit):]
}

// Clone returns an independent batch of the same matrices.
func (b *Batch) Clone() *Batch { return &Batch{n: b.n, limit: b.limit, set: slices.Clone(b.set)} }

// Scores sets dst[i·K+k] = ⟨heads[k], Xᵢ⟩ for K symmetric heads, oldest matrix first.
func (b *Batch) Scores(dst []float64, heads []*mat.SymDense, centre, bias *Spectrum) {
	var whitener, root, x mat.SymDense
	var t mat.Dense
	centre.Apply(&whitener, Power(-0.5))
	bias.Apply(&root, SquareRoot())
	t.Mul(&root, &whitener)
	b.spectra, b.heads, b.bias = make([]Spectrum, len(b.set)), heads, bias
	for i, c := range b.set {
		Congruence(&x, &t, c)
		b.spectra[i].FactorizeSPD(&x)
		b.spectra[i].Apply(&x, Logarithm())
		tangent := mat.NewVecDense(b.n*(b.n+1)/2, Upper(nil, &x))
		for k, head := range heads {
			dst[i*len(heads)+k] = mat.Dot(tangent, mat.NewVecDense(tangent.Len(), Upper(nil, head)))
		}
	}
}

// Gradient takes the gradient of a loss in the latest Scores, and sets dst to
// its Euclidean gradient in Φ. The batch, heads and bias must not have changed since.
func (b *Batch) Gradient(dst *mat.SymDense, dScores []float64) {
	var term, m mat.SymDense
	var product mat.Dense
	sum := mat.NewDense(b.n, b.n, nil)
	for i := range b.set {
		grad := mat.NewSymDense(b.n, nil)
		for k, head := range b.heads {
			term.ScaleSym(dScores[i*len(b.heads)+k], head)
			grad.AddSym(grad, &term)
		}
		b.spectra[i].Backward(grad, Logarithm(), grad)
		b.spectra[i].MatrixTo(&m)
		product.Mul(grad, &m)
		sum.Add(sum, &product)
	}
	b.bias.Apply(&m, Power(-0.5))
	product.Mul(sum, &m)
	sum.Add(&product, product.T())
	b.bias.Backward(dst, SquareRoot(), mat.NewSymDense(b.n, sum.RawMatrix().Data))
}

// meanLog sets dst to the mean of the Xᵢ at Φ = I.
func (b *Batch) meanLog(dst *mat.SymDense, centre *Spectrum) {
	var whitener, x mat.SymDense
	centre.Apply(&whitener, Power(-0.5))
	reuse(dst, b.n)
	dst.Zero()
	for _, c := range b.set {
		Congruence(&x, &whitener, c)
		Log(&x, &x)
		dst.AddSym(dst, &x)
	}
	dst.ScaleSym(1/float64(len(b.set)), dst)
}
