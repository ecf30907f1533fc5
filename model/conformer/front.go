package conformer

import "github.com/ospdim/ospdim/internal/simd"

// front is the part of the network before the tokens, in the form in which it
// is computed. Nothing comes between the two convolutions, so they are one.
type front[T simd.Float] struct {
	shape
	filters     []T // features × (taps · channels)
	bias        []T
	mean, scale []T // of the batch normalisation: (x − mean)·scale
	pool        []T // columns × length: each token's share of each sample
	ones        []T
}

// A trial is what must be kept of one trial until its batch's statistics are known.
type trial[T simd.Float] struct {
	signal   []T // samples × channels
	filtered []T // features × length; normalised in place
	gradient []T // with respect to the batch normalisation's output
}

func newTrial[T simd.Float](s shape) trial[T] {
	return trial[T]{make([]T, s.samples*s.channels), make([]T, features*s.length()), make([]T, features*s.length())}
}

// newFront normalises by w's running statistics.
func newFront[T simd.Float](w *weights[T]) *front[T] {
	length := w.length()
	f := &front[T]{
		shape: w.shape, filters: make([]T, features*taps*w.channels), bias: make([]T, features),
		mean: make([]T, features), scale: make([]T, features),
		pool: make([]T, w.columns()*length), ones: ones[T](max(length, features, w.channels)),
	}
	width := min(poolWidth, length)
	for token := range w.tokens() {
		simd.Axpy(1/T(width), f.ones[:width], row(f.pool, token, length)[token*poolStride:])
	}
	f.fuse(w)
	for i := range features {
		f.mean[i], f.scale[i] = w.mean[i], inverseRoot(w.variance[i])
	}
	return f
}

// fuse sets filter i to temporalᵀ · spatialᵢ, taps × channels.
func (f *front[T]) fuse(w *weights[T]) {
	c := f.channels
	for i := range features {
		spatial := row(w.spatial.weight, i, features*c)
		simd.Gemm(true, false, taps, c, features, 1, w.temporal.weight, taps, spatial, c, 0, row(f.filters, i, taps*c), c)
		f.bias[i] = w.spatial.bias[i]
		for j, b := range w.temporal.bias {
			f.bias[i] += b * f.sum(row(spatial, j, c))
		}
	}
}

// unfuse adds the gradient of the fused filters to those of their two factors.
// The biases have none: the batch normalisation takes them out again.
func (f *front[T]) unfuse(g, w *weights[T], dFilters []T) {
	c := f.channels
	for i := range features {
		d := row(dFilters, i, taps*c)
		simd.Gemm(false, false, features, c, taps, 1, w.temporal.weight, taps, d, c, 1, row(g.spatial.weight, i, features*c), c)
		simd.Gemm(false, true, features, taps, c, 1, row(w.spatial.weight, i, features*c), c, d, c, 1, g.temporal.weight, taps)
	}
}

// convolve filters a trial. With channels innermost, the 25 samples under a
// filter are contiguous, and successive windows are the overlapping rows of a matrix.
func (f *front[T]) convolve(t trial[T]) {
	length, window := f.length(), taps*f.channels
	f.spread(t.filtered, f.bias, length)
	simd.Gemm(false, true, features, length, window, 1, f.filters, window, t.signal, f.channels, 1, t.filtered, length)
}

// convolveBack carries t.gradient back through the batch normalisation and adds
// the filters' gradient to dFilters. The batch's mean and variance depend on every
// trial, by way of dNorm, the gain's and bias's gradient summed over count values.
func (f *front[T]) convolveBack(dFilters []T, t trial[T], norm, dNorm *layer[T], count int) {
	length, window := f.length(), taps*f.channels
	for i := range features {
		d, normalised := row(t.gradient, i, length), row(t.filtered, i, length)
		simd.Axpy(-dNorm.weight[i]/T(count), normalised, d)
		gain := norm.weight[i] * f.scale[i]
		simd.Affine(d, d, gain, -gain*dNorm.bias[i]/T(count))
	}
	simd.Gemm(false, false, features, window, length, 1, t.gradient, length, t.signal, f.channels, 1, dFilters, window)
}

// spread sets each of dst's n columns to column.
func (f *front[T]) spread(dst, column []T, n int) {
	simd.Gemm(false, false, len(column), n, 1, 1, column, 1, f.ones, n, 0, dst, n)
}

func (f *front[T]) sum(x []T) T { return simd.Dot(x, f.ones) }
