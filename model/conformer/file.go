package conformer

import (
	"fmt"
	"math"
	"slices"

	"github.com/ospdim/ospdim/internal/npz"
	"github.com/ospdim/ospdim/internal/simd"
)

const prefix = "conformer_"

// A tensor is one stored array, in PyTorch's shape less its dimensions of 1.
type tensor[T simd.Float] struct {
	name   string
	shape  []int
	values []T
}

func (w *weights[T]) tensors() []tensor[T] {
	all := []tensor[T]{{"bn_mean", []int{features}, w.mean}, {"bn_var", []int{features}, w.variance}}
	for _, l := range w.layers {
		all = append(all, tensor[T]{l.name, l.shape, l.weight}, tensor[T]{l.name + "_bias", l.shape[:1], l.bias})
	}
	return all
}

// Arrays returns a copy of the network as the conformer_* arrays of a model file.
func (n *Network) Arrays() map[string]npz.Array {
	arrays := map[string]npz.Array{prefix + "samples": {Data: []int64{int64(n.weights.samples)}}}
	for _, t := range n.weights.tensors() {
		arrays[prefix+t.name] = npz.Array{Shape: slices.Clone(t.shape), Data: slices.Clone(t.values), Deflate: true}
	}
	return arrays
}

// FromArchive returns the network in a model file, or nil if there is none.
func FromArchive(a *npz.Archive) (*Network, error) {
	if !a.Has(prefix+"samples") && !a.Has(prefix+"temporal") {
		return nil, nil
	}
	s, err := storedShape(a)
	if err != nil {
		return nil, err
	}
	w := newWeights[float32](s, true)
	if err := w.read(a, func(name string) string { return prefix + name }); err != nil {
		return nil, err
	}
	return freeze(w), nil
}

func storedShape(a *npz.Archive) (s shape, err error) {
	samples, _, err := a.Floats(prefix + "samples")
	if err != nil {
		return s, err
	}
	_, spatial, err := a.Floats(prefix + "spatial")
	if err != nil {
		return s, err
	}
	bias, _, err := a.Floats(prefix + "fc3_bias")
	if err != nil {
		return s, err
	}
	if len(samples) != 1 || len(spatial) != 3 {
		return s, fmt.Errorf("%ssamples must be one number, and %[1]sspatial %d × %[2]d × channels", prefix, features)
	}
	s = shape{channels: spatial[2], samples: int(samples[0]), classes: len(bias), depth: depth}
	return s, s.check()
}

func (w *weights[T]) read(a *npz.Archive, key func(name string) string) error {
	for _, t := range w.tensors() {
		values, shape, err := a.Floats(key(t.name))
		if err != nil {
			return err
		}
		if !slices.Equal(shape, t.shape) {
			return fmt.Errorf("array %q has shape %v, not %v; train the model again", key(t.name), shape, t.shape)
		}
		for i, v := range values {
			if !(math.Abs(v) <= math.MaxFloat32) || (t.name == "bn_var" && v < 0) {
				return fmt.Errorf("array %q holds %v; train the model again", key(t.name), v)
			}
			t.values[i] = T(v)
		}
	}
	return nil
}
