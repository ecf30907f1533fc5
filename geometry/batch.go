package geometry

import (
	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/geometry/internal/lanes"
)

// Batch is a first-in first-out queue of SPD matrices Cᵢ that are mapped to the
// tangent space together, around a centre C̄ and through a bias Φ:
//
//	Xᵢ = log Mᵢ,   Mᵢ = Φ^½ C̄^-½ Cᵢ C̄^-½ Φ^½
//
// It allocates only as it grows.
type Batch struct {
	n, limit      int
	count, oldest int     // the i-th oldest matrix is in slot (oldest + i) mod count
	groups        []group // slot s is lane s mod width of group s / width

	// The arguments of the latest Scores, for Gradient.
	heads heads
	bias  *Spectrum
	axes  []float64 // R⁻¹ Eᵀ V, with V the bias's eigenvectors; see heads
}

// group is the matrices that share a vector, one in each lane.
type group struct {
	factors lanes.Stack // R, upper triangular, with C = RᵀR; zero in an empty lane

	// From the latest Scores, where M = U Λ Uᵀ.
	vectors             lanes.Stack   // Uᵀ, stretched as the heads say
	values, logs, roots lanes.Row     // λ, ln λ and √λ
	heads               []lanes.Stack // Uᵀ W U for each head W that is used
}

// NewBatch returns an empty batch that holds up to limit matrices of size n × n.
func NewBatch(n, limit int) *Batch { return &Batch{n: n, limit: limit} }

// BatchOf returns a full batch of the matrices of set, which must not be empty.
func BatchOf(set []*mat.SymDense) *Batch {
	b := NewBatch(set[0].SymmetricDim(), len(set))
	for _, c := range set {
		b.Push(c)
	}
	return b
}

// Len returns the number of matrices held.
func (b *Batch) Len() int { return b.count }

// Push adds a copy of c, and drops the oldest matrix if the batch was full.
func (b *Batch) Push(c *mat.SymDense) {
	w := borrow(b.n)
	defer w.release()
	w.cholesky(w.x, c)
	b.push(w, w.x, b.n, 1)
}

// push adds the factor whose entry (i, j) is r[i·down + j·across].
func (b *Batch) push(w *space, r []float64, down, across int) {
	slot := b.count
	if b.count == b.limit {
		slot, b.oldest = b.oldest, (b.oldest+1)%b.limit
	} else if b.count++; slot%w.Width == 0 {
		b.groups = append(b.groups, group{factors: w.NewStack()})
	}
	factor := b.groups[slot/w.Width].factors[slot%w.Width:]
	for i := range b.n {
		for j := i; j < b.n; j++ {
			factor[w.At(i, j)] = r[i*down+j*across]
		}
	}
}

// SetLimit changes how many matrices are held, dropping the oldest if need be.
func (b *Batch) SetLimit(limit int) {
	if limit == b.limit {
		return
	}
	w := borrow(b.n)
	defer w.release()
	resized := NewBatch(b.n, limit)
	for age := max(0, b.count-limit); age < b.count; age++ {
		slot := (b.oldest + age) % b.count
		resized.push(w, b.groups[slot/w.Width].factors[slot%w.Width:], w.At(1, 0), w.At(0, 1))
	}
	*b = *resized
}

// Clone returns an independent batch that gives the same results, bit for bit.
func (b *Batch) Clone() *Batch {
	w := borrow(b.n)
	defer w.release()
	c := &Batch{n: b.n, limit: b.limit, count: b.count, oldest: b.oldest, groups: make([]group, len(b.groups))}
	for i, g := range b.groups {
		c.groups[i].factors = w.NewStack()
		copy(c.groups[i].factors, g.factors)
	}
	return c
}

// age returns how many of the matrices are older than the one in slot.
func (b *Batch) age(slot int) int {
	if slot < b.oldest {
		slot += b.count
	}
	return slot - b.oldest
}

// filled returns how many lanes of group i hold a matrix.
func (b *Batch) filled(w *space, i int) int { return min(w.Width, b.count-i*w.Width) }
