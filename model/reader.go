package model

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/geometry"
)

// arrays is a file of named arrays.
type arrays interface {
	Keys() []string
	Has(key string) bool
	Floats(key string) (data []float64, shape []int, err error)
	Strings(key string) ([]string, error)
}

// reader checks arrays as it reads them. It keeps the first fault in err, and
// from then on returns nil.
type reader struct {
	arrays
	err error
}

const (
	anySize = 0 // in a wanted shape
	// Weights below this keep every product of a trial's pass far from overflow.
	maxWeight = 1e30
)

func (r *reader) failf(format string, args ...any) {
	if r.err == nil {
		r.err = fmt.Errorf(format, args...)
	}
}

func (r *reader) need(key string) bool {
	if !r.Has(key) {
		r.failf("the array %s is missing", key)
	}
	return r.err == nil
}

// array returns finite numbers in the wanted shape, and that shape.
func (r *reader) array(key string, want ...int) ([]float64, []int) {
	if !r.need(key) {
		return nil, want
	}
	data, shape, err := r.Floats(key)
	switch {
	case err != nil:
		r.err = err
	case len(want) == 0 && len(data) == 1: // numpy.array([1]) serves as a scalar
	case len(data) == 0 || !slices.EqualFunc(shape, want, func(n, w int) bool { return w == anySize || n == w }):
		r.failf("%s has shape %s where %s is needed", key, shapeText(shape, "0"), shapeText(want, "any"))
	}
	if i := slices.IndexFunc(data, func(v float64) bool { return !(math.Abs(v) < maxWeight) }); i >= 0 {
		r.failf("%s holds %g; the training that made it diverged", key, data[i])
	}
	if r.err != nil {
		return nil, want
	}
	return data, shape
}

func shapeText(shape []int, zero string) string {
	sizes := make([]string, len(shape))
	for i, n := range shape {
		if sizes[i] = zero; n != 0 {
			sizes[i] = strconv.Itoa(n)
		}
	}
	return "(" + strings.Join(sizes, ", ") + ")"
}

// matrix returns an array with all but its first axis flattened, and its shape.
func (r *reader) matrix(key string, want ...int) (*mat.Dense, []int) {
	data, shape := r.array(key, want...)
	if data == nil {
		return nil, shape
	}
	return mat.NewDense(shape[0], len(data)/shape[0], data), shape
}

// numbers fills one scalar, or several from a vector, if the key is there.
func (r *reader) numbers(key string, dst ...*float64) {
	if !r.Has(key) {
		return
	}
	var want []int
	if len(dst) > 1 {
		want = []int{len(dst)}
	}
	data, _ := r.array(key, want...)
	for i, v := range data {
		*dst[i] = v
	}
}

// spd returns a symmetric positive definite matrix whose shape ends in dim, dim.
func (r *reader) spd(key string, want ...int) *mat.SymDense {
	data, _ := r.array(key, want...)
	if data == nil {
		return nil
	}
	dim := want[len(want)-1]
	full, c := mat.NewDense(dim, dim, data), mat.NewSymDense(dim, data)
	var asymmetry mat.Dense
	asymmetry.Sub(full, full.T())
	if asymmetry.Norm(1) > 1e-5*full.Norm(1) || geometry.Check(c, dim) != nil {
		r.failf("%s is not symmetric positive definite", key)
		return nil
	}
	return c
}

// texts returns an array of text, or nil if the key is absent. Whole numbers,
// such as scikit-learn's classes_, serve as their own names.
func (r *reader) texts(key string) []string {
	if r.err != nil || !r.Has(key) {
		return nil
	}
	list, err := r.Strings(key)
	if err == nil {
		return list
	}
	numbers, _, notNumbers := r.Floats(key)
	if notNumbers != nil || slices.ContainsFunc(numbers, func(v float64) bool { return v != math.Trunc(v) }) {
		r.err = err
		return nil
	}
	list = make([]string, len(numbers))
	for i, v := range numbers {
		list[i] = strconv.FormatFloat(v, 'f', -1, 64)
	}
	return list
}

// names is texts for a list in which no name is empty or repeated.
func (r *reader) names(key string) []string {
	list, seen := r.texts(key), map[string]bool{}
	for i, name := range list {
		list[i] = strings.TrimSpace(name)
		folded := strings.ToLower(list[i])
		if folded == "" || seen[folded] {
			r.failf("%s holds an empty or repeated name, %.40q", key, name)
		}
		seen[folded] = true
	}
	return list
}
