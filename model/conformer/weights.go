package conformer

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/ospdim/ospdim/internal/simd"
)

// The sizes in Song et al.
const (
	features    = 40 // filters, and the length of a token
	taps        = 25
	poolWidth   = 75 // a multiple of the stride
	poolStride  = 15
	depth       = 6 // blocks
	heads       = 10
	perHead     = features / heads
	hidden      = 4 * features
	dropRate    = 0.5
	lastDrop    = 0.3 // before the head's last layer
	normEpsilon = 1e-5
)

// Attention's memory grows with the square of a trial's length.
const maxSamples, maxChannels, maxClasses = 8192, 1024, 1024

type shape struct{ channels, samples, classes, depth int }

func (s shape) check() error {
	switch {
	case s.samples < taps || s.samples > maxSamples:
		return fmt.Errorf("EEGConformer takes trials of %d to %d samples, not %d; change the window or the rate", taps, maxSamples, s.samples)
	case s.channels < 1 || s.channels > maxChannels:
		return fmt.Errorf("EEGConformer takes 1 to %d channels, not %d", maxChannels, s.channels)
	case s.classes < 2 || s.classes > maxClasses:
		return fmt.Errorf("EEGConformer takes 2 to %d classes, not %d", maxClasses, s.classes)
	}
	return nil
}

// length is the number of samples after the convolution.
func (s shape) length() int { return s.samples - taps + 1 }

// tokens is at least 1: a trial shorter than the pooling window is pooled whole.
func (s shape) tokens() int { return max(s.length()-poolWidth, 0)/poolStride + 1 }

// columns is the number of tokens with their padding.
func (s shape) columns() int { return (s.tokens() + 7) &^ 7 }

// A layer's weight is out × in, as in PyTorch. A normalisation's is its gain.
type layer[T simd.Float] struct {
	name         string
	shape        []int
	out, in      int
	weight, bias []T
}

type block[T simd.Float] struct{ ln1, q, k, v, out, ln2, ff1, ff2 *layer[T] }

// weights holds a network's parameters, or a gradient with respect to them.
type weights[T simd.Float] struct {
	shape
	values []T // every layer's weight and bias, end to end
	layers []*layer[T]

	temporal, spatial, bn, proj *layer[T]
	blocks                      []block[T]
	head                        []*layer[T]
	mean, variance              []T // running, for the batch normalisation
}

// newWeights returns zeros. The head comes last, and only if it is asked for.
func newWeights[T simd.Float](s shape, withHead bool) *weights[T] {
	w := &weights[T]{shape: s, mean: make([]T, features), variance: make([]T, features)}
	total := 0
	add := func(name string, shape ...int) *layer[T] {
		l := &layer[T]{name: name, shape: shape, out: shape[0], in: 1}
		for _, n := range shape[1:] {
			l.in *= n
		}
		w.layers, total = append(w.layers, l), total+l.out*(l.in+1)
		return l
	}
	w.temporal, w.spatial = add("temporal", features, taps), add("spatial", features, features, s.channels)
	w.bn, w.proj = add("bn", features), add("proj", features, features)
	for i := range s.depth {
		b := fmt.Sprintf("block%d_", i)
		w.blocks = append(w.blocks, block[T]{
			ln1: add(b+"ln1", features),
			q:   add(b+"q", features, features), k: add(b+"k", features, features), v: add(b+"v", features, features),
			out: add(b+"out", features, features),
			ln2: add(b+"ln2", features),
			ff1: add(b+"ff1", hidden, features), ff2: add(b+"ff2", features, hidden),
		})
	}
	if withHead {
		w.head = []*layer[T]{add("fc1", 256, s.tokens()*features), add("fc2", 32, 256), add("fc3", s.classes, 32)}
	}
	w.values = make([]T, total)
	rest := w.values
	for _, l := range w.layers {
		size := l.out * l.in
		l.weight, l.bias, rest = rest[:size], rest[size:size+l.out], rest[size+l.out:]
	}
	return w
}

// randomise starts the weights as PyTorch does: gains at 1, and the rest
// uniform within ±1/√in.
func (w *weights[T]) randomise(rng *rand.Rand) {
	for _, l := range w.layers {
		if len(l.shape) == 1 {
			copy(l.weight, ones[T](l.out))
			continue
		}
		for _, values := range [][]T{l.weight, l.bias} {
			for i := range values {
				values[i] = T((2*rng.Float64() - 1) / math.Sqrt(float64(l.in)))
			}
		}
	}
}

// moveTowards moves the weights and running statistics the given part of the way to another's.
func (w *weights[T]) moveTowards(to *weights[T], part T) {
	for _, pair := range [][2][]T{{w.values, to.values}, {w.mean, to.mean}, {w.variance, to.variance}} {
		for i, v := range pair[1] {
			pair[0][i] += part * (v - pair[0][i])
		}
	}
}

func ones[T simd.Float](n int) []T { return slices.Repeat([]T{1}, n) }

// row returns row i of a matrix with n columns.
func row[T any](matrix []T, i, n int) []T { return matrix[i*n : (i+1)*n] }

func inverseRoot[T simd.Float](variance T) T { return T(1 / math.Sqrt(float64(variance)+normEpsilon)) }
