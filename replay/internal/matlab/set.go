package matlab

import (
	"bufio"
	"fmt"
	"math"
	"slices"

	"github.com/ospdim/ospdim/replay/internal/arrays"
	"github.com/ospdim/ospdim/replay/internal/matfile"
	"github.com/ospdim/ospdim/replay/internal/raw"
)

// A set is the fields of structs as an arrays.Set. A cell array, or one field
// of a struct array, is the stack of its elements along a new first axis.
type set struct {
	rec    *raw.Recording // only needed for Array
	keys   []string
	values map[string]matfile.Value
}

func newSet(rec *raw.Recording, fields matfile.Value) *set {
	s := &set{rec: rec, values: map[string]matfile.Value{}}
	s.add(fields, math.MaxInt)
	return s
}

// add adds the fields whose names are still free, and that have at most so many elements.
func (s *set) add(fields matfile.Value, most int) {
	for name, v := range fields.All() {
		if v.Has("labels") && name == "chanlocs" { // EEGLAB's
			v = v.Column("labels")
		}
		if !s.Has(name) && v.Len() <= most && v.Class != matfile.Struct && (v.Len() > 0 || v.Class == matfile.Object) {
			s.keys, s.values[name] = append(s.keys, name), v
		}
	}
}

func (s *set) Keys() []string { return s.keys }

func (s *set) Has(key string) bool {
	_, ok := s.values[key]
	return ok
}

func (s *set) Shape(key string) (shape []int, text bool, err error) {
	v := s.values[key]
	switch first := v.First(); {
	case v.Class == matfile.Object || first.Class == matfile.Object:
		return nil, false, fmt.Errorf("%.40q, a MATLAB object such as a string, categorical or table; save it as cellstr(%[1]s) or table2array(%[1]s)", key)
	case v.Class == matfile.Char:
		return v.Dims[:1], true, nil
	case v.Class != matfile.Cell:
		return v.Dims, false, nil
	case first.Class < matfile.Double || first.Len() <= 1:
		return []int{v.Len()}, first.Class < matfile.Double, nil
	default:
		return append([]int{v.Len()}, first.Dims...), false, nil
	}
}

func (s *set) Strings(key string) ([]string, error) {
	v := s.values[key]
	if first := v.First(); first.Class == matfile.Cell && first.Len() > 1 { // every trial's own list of channels
		v = first
	}
	return v.Texts(), nil
}

func (s *set) Floats(key string) (values []float64, shape []int, err error) {
	v := s.values[key]
	shape, text, err := s.Shape(key)
	switch {
	case err != nil:
		return nil, nil, err
	case text || len(shape) > 2:
		return nil, nil, fmt.Errorf("array %q is not a vector or matrix of numbers", key)
	case v.Class == matfile.Cell:
		for cell := range v.Elements() {
			values = append(values, cell.Float())
		}
		return values, shape, nil
	}
	records, count := v.Samples(1, 0, 1)
	if count == 0 || count != v.Len() || count > maxLoaded {
		return nil, nil, fmt.Errorf("array %q is cut short, complex or too large to load; save it again", key)
	}
	stored := make([]float64, count)
	if err := records.Read([][]float64{stored}, []int{0}, 0); err != nil || slices.Contains(shape, 1) {
		return stored, shape, err
	}
	values = make([]float64, count)
	for i, x := range stored {
		values[i%shape[0]*shape[1]+i/shape[0]] = x
	}
	return values, shape, nil
}

// maxLoaded is the most numbers in an array of labels or times.
const maxLoaded = 1 << 25

func (s *set) Array(key string) (arrays.Array, error) {
	v := s.values[key]
	if v.Class == matfile.Cell {
		return s.stack(key, v)
	}
	from, number, count := v.Numbers()
	if count == 0 || count != v.Len() {
		return arrays.Array{}, fmt.Errorf("%.40q is not a whole array of real numbers; copy the file again, or save its real part", key)
	}
	return arrays.Dense(from, number, v.Dims, true), nil
}

// stack copies the cells, each of which may be stored in a type of its own, into one array.
func (s *set) stack(key string, cells matfile.Value) (arrays.Array, error) {
	spool, dims, n := s.rec.NewSpool(), cells.First().Dims, 0
	w, block := bufio.NewWriter(spool), make([]float64, 1<<12)
	for cell := range cells.Elements() {
		records, count := cell.Samples(1, 0, 1)
		if count == 0 || count != cell.Len() || !slices.Equal(cell.Dims, dims) {
			return arrays.Array{}, fmt.Errorf("the cells of %.40q are not matrices of one size (%v, then %v); cut the trials to one length", key, dims, cell.Dims)
		}
		for from := 0; from < count; from += len(block) {
			part := block[:min(len(block), count-from)]
			if err := records.Read([][]float64{part}, []int{0}, from); err != nil {
				return arrays.Array{}, err
			}
			for _, x := range part {
				raw.WriteFloat(w, x)
			}
		}
		n++
	}
	if n > 1 {
		dims = append(slices.Clone(dims), n)
	}
	a := arrays.Dense(spool, raw.Float64, dims, true)
	if a.Stacked = n > 1; a.Stacked {
		last := len(dims) - 1
		a.Shape, a.Steps = slices.Insert(a.Shape[:last], 0, n), slices.Insert(a.Steps[:last:last], 0, a.Steps[last])
	}
	return a, w.Flush()
}
