package model

import (
	"errors"
	"fmt"
	"math"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/geometry"
	"github.com/ospdim/ospdim/internal/simd"
)

// EigenvalueFloor is the least eigenvalue of a TSMNet's feature.
const EigenvalueFloor = 1e-4

// Filters is TSMNet's front end: temporal filters, spatial filters, the
// covariance C, Bᵀ C B, and the eigenvalue floor.
type Filters struct {
	temporal, spatial, bimap *mat.Dense
	channels                 int
	// Everything up to the covariance is linear, so Bᵀ · spatial is applied to
	// the signal as one matrix, D × (filters · channels).
	fused *mat.Dense

	second *Filters // gives the feature's second block; nil unless Widen made these
}

// NewFilters returns the front end with the given temporal filters (F × taps),
// spatial filters (S × F·channels, filter by filter) and B (S × D). It keeps
// the matrices, and panics if their shapes disagree.
func NewFilters(temporal, spatial, bimap *mat.Dense) *Filters {
	filters, _ := temporal.Dims()
	_, inputs := spatial.Dims()
	if inputs%filters != 0 {
		panic(mat.ErrShape)
	}
	f := &Filters{temporal: temporal, spatial: spatial, bimap: bimap, channels: inputs / filters, fused: new(mat.Dense)}
	f.fused.Mul(bimap.T(), spatial)
	return f
}

// Feature returns the feature of a preprocessed trial, channels × samples in µV,
// of any length. The result is positive definite.
func (m *Model) Feature(x *mat.Dense) (*mat.SymDense, error) {
	channels, samples := x.Dims()
	if channels != m.ChannelCount() {
		return nil, fmt.Errorf("the trial has %d channels and the model takes %d", channels, m.ChannelCount())
	}
	if samples < 2 {
		return nil, errors.New("the trial is a single sample")
	}
	s := scratch.Get().(*workspace)
	defer scratch.Put(s)
	if m.Filters == nil {
		y := s.matrix(0, channels, samples)
		y.Copy(x)
		return conditioned(covariance(y))
	}
	c := covariance(m.Filters.apply(x, s))
	if second := m.Filters.second; second != nil {
		c = blockDiagonal(c, covariance(second.apply(x, s)))
	}
	if trace := c.Trace(); math.IsNaN(trace) || math.IsInf(trace, 0) {
		return nil, errors.New("the trial holds a value that is not a finite number")
	}
	return conditioned(floored(c))
}

// FeatureOfCovariance returns the feature of a ready-made covariance, which it
// does not change. The result is positive definite.
func (m *Model) FeatureOfCovariance(c *mat.SymDense) (*mat.SymDense, error) {
	if !m.TakesCovariances() {
		return nil, errors.New("a TSMNet filters the signal and cannot take covariances; train a tangent model on them")
	}
	if c.SymmetricDim() != m.Dim() {
		return nil, fmt.Errorf("the covariance has %d channels and the model takes %d", c.SymmetricDim(), m.Dim())
	}
	feature := mat.NewSymDense(m.Dim(), nil)
	feature.CopySym(c)
	return conditioned(feature)
}

func conditioned(c *mat.SymDense) (*mat.SymDense, error) {
	if err := geometry.Condition(c); err != nil {
		return nil, err
	}
	return c, nil
}

// apply returns the D filtered signals, which live in s.
func (f *Filters) apply(x *mat.Dense, s *workspace) *mat.Dense {
	channels, samples := x.Dims()
	temporal, fused := f.temporal.RawMatrix(), f.fused.RawMatrix()
	filters, taps, dim := temporal.Rows, temporal.Cols, fused.Rows
	padded := s.matrix(0, 1, samples+taps-1).RawRowView(0)
	filtered, y := s.matrix(1, filters*channels, samples), s.matrix(2, dim, samples)
	h := filtered.RawMatrix().Data
	for c := range channels {
		pad(padded, x.RawRowView(c), (taps-1)/2)
		// With a stride of 1, row t of the right operand is the signal t samples on.
		simd.Gemm(false, false, filters, samples, taps, 1, temporal.Data, temporal.Stride, padded, 1, 0, h[c*samples:], channels*samples)
	}
	simd.Gemm(false, false, dim, samples, fused.Cols, 1, fused.Data, fused.Stride, h, samples, 0, y.RawMatrix().Data, samples)
	return y
}

// pad puts x into dst at offset left, and mirrors it into the rest of dst
// without repeating the edge samples.
func pad(dst, x []float64, left int) {
	period := 2 * (len(x) - 1)
	mirror := func(i int) float64 { return x[min(i%period, period-i%period)] }
	for i := range left {
		dst[i] = mirror(left - i)
	}
	for i := left + copy(dst[left:], x); i < len(dst); i++ {
		dst[i] = mirror(i - left)
	}
}

// covariance removes each row's mean from y and returns y yᵀ / samples.
func covariance(y *mat.Dense) *mat.SymDense {
	rows, samples := y.Dims()
	c := mat.NewSymDense(rows, nil)
	for i := range rows {
		row := y.RawRowView(i)
		floats.AddConst(-floats.Sum(row)/float64(samples), row)
		for j := range i + 1 {
			c.SetSym(j, i, simd.Dot(row, y.RawRowView(j))/float64(samples))
		}
	}
	return c
}

// floored raises c's eigenvalues to the floor, in place. A Cholesky
// factorisation shows cheaply that most matrices need nothing.
func floored(c *mat.SymDense) *mat.SymDense {
	dim := c.SymmetricDim()
	lowered := mat.NewSymDense(dim, nil)
	lowered.CopySym(c)
	for i := range dim {
		lowered.SetSym(i, i, c.At(i, i)-EigenvalueFloor)
	}
	var eigen mat.EigenSym
	if new(mat.Cholesky).Factorize(lowered) || !eigen.Factorize(c, true) {
		return c
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	for i, value := range eigen.Values(nil) {
		c.SymRankOne(c, max(EigenvalueFloor-value, 0), vectors.ColView(i))
	}
	return c
}

// workspace holds the filtered signals, half a megabyte a trial, between calls.
type workspace [3][]float64

var scratch = sync.Pool{New: func() any { return new(workspace) }}

// matrix returns slot i as a matrix of arbitrary contents.
func (s *workspace) matrix(i, rows, columns int) *mat.Dense {
	if len(s[i]) < rows*columns {
		s[i] = make([]float64, rows*columns)
	}
	return mat.NewDense(rows, columns, s[i][:rows*columns])
}
