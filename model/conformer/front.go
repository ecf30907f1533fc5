package conformer

import "github.com/ospdim/ospdim/internal/simd"

// front is the part of the network before the tokens, in the form in which it
// is computed. Nothing comes between the two convolutions, so they are one.
type front[T simd.Float] struct {
	shape
	fourier          []T // see fourierRows
	mixing           []T // frequencies × 2·channels × 2·features: the filters' responses
	filter, response []T // scratch for one filter: taps × channels, segment × channels
	bias             []T
	mean, scale      []T // of the batch normalisation: (x − mean)·scale
	ones             []T
}

// A trial is what must be kept of one trial until its batch's statistics are known.
type trial[T simd.Float] struct {
	signal   []T // samples × channels, and zeros to the end of the last segment
	spectra  []T // segments × segment × channels
	mixed    []T // segments × segment × features: the filtered spectra, or their gradient
	filtered []T // features × length; normalised in place
	gradient []T // with respect to the batch normalisation's output
}

func newTrial[T simd.Float](s shape) trial[T] {
	return trial[T]{
		signal:  make([]T, (s.segments()*hop+taps-1)*s.channels),
		spectra: make([]T, s.segments()*segment*s.channels), mixed: make([]T, s.segments()*segment*features),
		filtered: make([]T, features*s.length()), gradient: make([]T, features*s.length()),
	}
}

// newFront normalises by w's running statistics.
func newFront[T simd.Float](w *weights[T]) *front[T] {
	length := w.length()
	f := &front[T]{
		shape: w.shape, fourier: fourierRows[T](), mixing: make([]T, frequencies*4*w.channels*features),
		filter: make([]T, taps*w.channels), response: make([]T, segment*w.channels), bias: make([]T, features),
		mean: make([]T, features), scale: make([]T, features),
		ones: ones[T](max(length, features, w.channels)),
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
		simd.Gemm(true, false, taps, c, features, 1, w.temporal.weight, taps, spatial, c, 0, f.filter, c)
		f.setFilter(i, f.filter)
		f.bias[i] = w.spatial.bias[i]
		for j, b := range w.temporal.bias {
			f.bias[i] += b * f.sum(row(spatial, j, c))
		}
	}
}

// unfuse adds the gradient of the fused filters to those of their two factors.
// The biases have none: the batch normalisation takes them out again.
func (f *front[T]) unfuse(g, w *weights[T], dMixing []T) {
	c, d := f.channels, f.filter
	for i := range features {
		f.filterGradient(d, i, dMixing)
		simd.Gemm(false, false, features, c, taps, 1, w.temporal.weight, taps, d, c, 1, row(g.spatial.weight, i, features*c), c)
		simd.Gemm(false, true, features, taps, c, 1, row(w.spatial.weight, i, features*c), c, d, c, 1, g.temporal.weight, taps)
	}
}

// batchNormBack carries t.gradient back through the batch normalisation. The
// batch's mean and variance depend on every trial, by way of dNorm, the gain's and
// bias's gradient summed over count values.
func (f *front[T]) batchNormBack(t trial[T], norm, dNorm *layer[T], count int) {
	length := f.length()
	for i := range features {
		d, normalised := row(t.gradient, i, length), row(t.filtered, i, length)
		simd.Axpy(-dNorm.weight[i]/T(count), normalised, d)
		gain := norm.weight[i] * f.scale[i]
		simd.Affine(d, d, gain, -gain*dNorm.bias[i]/T(count))
	}
}

// pool sets each token's column of dst to the mean of x over its window. The
// windows overlap, so they are summed from stretches of one stride.
func (f *front[T]) pool(dst, x []T) {
	length, width := f.length(), min(poolWidth, f.length())
	for i := range features {
		from, to := row(x, i, length), row(dst, i, f.columns())
		clear(to)
		for stretch, start := 0, 0; start < (f.tokens()-1)*poolStride+width; stretch, start = stretch+1, start+poolStride {
			share := f.sum(from[start:min(start+poolStride, length)]) / T(width)
			for token := max(0, stretch+1-poolWidth/poolStride); token < min(stretch+1, f.tokens()); token++ {
				to[token] += share
			}
		}
	}
}

// poolBack sets dx to the gradient in pool's x.
func (f *front[T]) poolBack(dx, dy []T) {
	length, width := f.length(), min(poolWidth, f.length())
	for i := range features {
		from, to := row(dy, i, f.columns())[:f.tokens()], row(dx, i, length)
		for stretch, start := 0, 0; start < length; stretch, start = stretch+1, start+poolStride {
			var sum T
			for token := max(0, stretch+1-poolWidth/poolStride); token < min(stretch+1, len(from)); token++ {
				sum += from[token]
			}
			sum /= T(width)
			for t := start; t < min(start+poolStride, length); t++ {
				to[t] = sum
			}
		}
	}
}

// spread sets each of dst's n columns to column.
func (f *front[T]) spread(dst, column []T, n int) {
	simd.Gemm(false, false, len(column), n, 1, 1, column, 1, f.ones, n, 0, dst, n)
}

func (f *front[T]) sum(x []T) T { return simd.Dot(x, f.ones) }
