package model

import (
	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/geometry"
)

// ChannelFilters returns the front end whose feature is the covariance of so
// many channels after one FIR filter.
func ChannelFilters(channels int, taps []float64) *Filters {
	identity := mat.DenseCopyOf(geometry.Identity(channels))
	return NewFilters(mat.NewDense(1, len(taps), taps), identity, identity)
}

// Widen returns a front end for so many channels, of which f's own come first.
// Its feature is block diagonal: f's feature, and then that of ChannelFilters.
// Centring and the logarithm treat each block on its own, so a head for f's
// feature scores the first block as it did before. f must have one block.
func (f *Filters) Widen(channels int, taps []float64) *Filters {
	outputs, inputs := f.spatial.Dims()
	spatial := mat.NewDense(outputs, inputs/f.channels*channels, nil)
	for row := range outputs {
		for i, weight := range f.spatial.RawRowView(row) {
			spatial.Set(row, i/f.channels*channels+i%f.channels, weight)
		}
	}
	wide := NewFilters(f.temporal, spatial, f.bimap)
	wide.second = ChannelFilters(channels, taps)
	return wide
}

// Blocks returns the order of each block on the diagonal of a feature: one, or
// two after Widen.
func (m *Model) Blocks() []int {
	if m.Filters == nil || m.Filters.second == nil {
		return []int{m.Dim()}
	}
	return []int{m.Dim() - m.ChannelCount(), m.ChannelCount()}
}

// blockDiagonal returns the matrix with a and then b on its diagonal.
func blockDiagonal(a, b *mat.SymDense) *mat.SymDense {
	n, dim := a.SymmetricDim(), a.SymmetricDim()+b.SymmetricDim()
	c := mat.NewSymDense(dim, nil)
	c.CopySym(a)
	c.SliceSym(n, dim).(*mat.SymDense).CopySym(b)
	return c
}

// OnChannels turns a change in the logarithm of a feature, re-centred on
// m.Centre, into the change in each channel's log power. Where the feature or
// its second block is the channels' covariance, that is the diagonal. A TSMNet's
// feature does not determine it, so each channel gets its share of the change
// through the nearest orthonormal filters to the whitened ones.
func (m *Model) OnChannels(change *mat.SymDense) []float64 {
	f, dim := m.Filters, m.Dim()
	powers := make([]float64, m.ChannelCount())
	if f == nil || f.second != nil {
		for c := range powers {
			powers[c] = change.At(dim-len(powers)+c, dim-len(powers)+c)
		}
		return powers
	}
	var whitener mat.SymDense
	geometry.InvSqrt(&whitener, m.Centre)
	filters, _ := f.temporal.Dims()
	weights := mat.NewDense(dim, filters, nil)
	shares, total := make([]mat.SymDense, len(powers)), mat.NewSymDense(dim, nil)
	for c := range shares {
		weights.Apply(func(d, filter int, _ float64) float64 { return f.fused.At(d, filter*f.channels+c) }, weights)
		var response mat.Dense // of each whitened signal to an impulse in this channel
		response.Product(&whitener, weights, f.temporal)
		shares[c].SymOuterK(1, &response)
		total.AddSym(total, &shares[c])
	}
	for c := range shares {
		geometry.Recentre(&shares[c], &shares[c], total)
		var product mat.Dense
		product.Mul(&shares[c], change)
		powers[c] = product.Trace() / max(1, shares[c].Trace())
	}
	return powers
}
