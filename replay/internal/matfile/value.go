package matfile

import (
	"io"
	"iter"
	"math"
	"slices"

	"github.com/ospdim/ospdim/replay/internal/raw"
	"github.com/ospdim/ospdim/replay/internal/text"
)

// Classes of values. Those from Double on are numeric.
const (
	Cell, Struct, Object, Char, Double, Single, Int16 = 1, 2, 3, 4, 6, 7, 10

	lastNumeric, opaque = 15, 17
)

const (
	maxItems = 1 << 21 // cells, or fields of all elements of a struct array
	maxText  = 1 << 16 // characters
	maxRank  = 32
)

// A Value is a MATLAB array. Indices count from 0 in column-major order.
type Value struct {
	Class  byte
	Dims   []int
	Fields []string // of a struct
	Cut    bool     // the file ends within it

	name       string
	items      []element // cells, or each element's fields in turn
	real, imag element
}

func (e element) value() Value {
	if e.kind != typeMatrix {
		return Value{}
	}
	flags := e.next().floats(2)
	if len(flags) > 0 && byte(int(flags[0])) == opaque { // a string, table or the like, which states no size
		return Value{Class: Object, name: text.Field(e.next().bytes(maxText))}
	}
	dims := e.next().floats(maxRank)
	if len(flags) == 0 || len(dims) < 2 {
		return Value{}
	}
	v := Value{Class: byte(int(flags[0])), Cut: e.cut, name: text.Field(e.next().bytes(maxText))}
	size := 1.0
	for _, n := range dims {
		if size *= max(n, 1); !(n >= 0 && size <= math.MaxInt32) {
			return Value{}
		}
		v.Dims = append(v.Dims, int(n))
	}
	items := v.Len()
	switch {
	case v.Class == Char || v.Class >= Double && v.Class <= lastNumeric:
		v.real, v.imag = e.next(), e.next()
		return v
	case v.Class == Struct:
		width, names := e.next().floats(1), e.next().bytes(maxText)
		if len(width) == 0 || !(width[0] >= 1 && width[0] <= maxText) {
			return Value{name: v.name}
		}
		for name := range slices.Chunk(names, int(width[0])) {
			v.Fields = append(v.Fields, text.Field(name))
		}
		items *= len(v.Fields)
	case v.Class != Cell:
		return Value{name: v.name}
	}
	for len(v.items) < min(items, maxItems) && e.size >= 8 {
		v.items = append(v.items, e.next())
	}
	v.Cut = v.Cut || len(v.items) < items
	return v
}

// Len returns the number of elements that v claims.
func (v Value) Len() int {
	n := min(len(v.Dims), 1)
	for _, size := range v.Dims {
		n *= size
	}
	return n
}

// Elements returns the content of each cell, or each element of a struct array
// as a struct of its own.
func (v Value) Elements() iter.Seq[Value] {
	return func(yield func(Value) bool) {
		for items := range slices.Chunk(v.items, max(len(v.Fields), 1)) {
			next := Value{Class: Struct, Dims: []int{1, 1}, Fields: v.Fields, items: items}
			if v.Class == Cell {
				next = items[0].value()
			}
			if !yield(next) {
				return
			}
		}
	}
}

// First returns the content of a cell array's first cell.
func (v Value) First() Value {
	if v.Class != Cell || len(v.items) == 0 {
		return Value{}
	}
	return v.items[0].value()
}

// All returns a struct's fields. Those of a struct array are each a Column.
func (v Value) All() iter.Seq2[string, Value] {
	return func(yield func(string, Value) bool) {
		for i, name := range v.Fields[:min(len(v.Fields), len(v.items))] {
			field := v.column(i)
			if v.Len() == 1 {
				field = field.First()
			}
			if !yield(name, field) {
				return
			}
		}
	}
}

// Column returns one field of every element of a struct array, as a cell array.
func (v Value) Column(name string) Value { return v.column(slices.Index(v.Fields, name)) }

func (v Value) column(field int) Value {
	cells := Value{Class: Cell}
	for i := field; field >= 0 && i < len(v.items); i += len(v.Fields) {
		cells.items = append(cells.items, v.items[i])
	}
	cells.Dims = []int{1, len(cells.items)}
	return cells
}

// Has reports whether v is a struct with all these fields.
func (v Value) Has(fields ...string) bool {
	return !slices.ContainsFunc(fields, func(f string) bool { return !slices.Contains(v.Fields, f) })
}

// Field returns a field of a struct's first element.
func (v Value) Field(name string) Value {
	if i := slices.Index(v.Fields, name); i >= 0 && i < len(v.items) {
		return v.items[i].value()
	}
	return Value{}
}

// Floats returns the real part of a numeric array of at most raw.MaxEvents numbers.
func (v Value) Floats() []float64 {
	if v.Class < Double {
		return nil
	}
	return v.real.floats(raw.MaxEvents)
}

// Imaginary is like Floats, and nil unless v is complex.
func (v Value) Imaginary() []float64 { return v.imag.floats(raw.MaxEvents) }

// Float returns a scalar, or NaN.
func (v Value) Float() float64 {
	if values := v.real.floats(1); v.Class >= Double && len(values) == 1 {
		return values[0]
	}
	return math.NaN()
}

// Texts returns the rows of a char array, trimmed, or the Text of each cell.
func (v Value) Texts() []string {
	var texts []string
	for cell := range v.Elements() {
		texts = append(texts, cell.Text())
	}
	if v.Class != Char {
		return texts
	}
	var runes []rune
	if v.real.kind == typeUTF8 {
		runes = []rune(string(v.real.bytes(maxText)))
	}
	for _, code := range v.real.floats(maxText) {
		runes = append(runes, rune(code))
	}
	for r := range min(v.Dims[0], len(runes)) {
		var row []rune
		for i := r; i < len(runes); i += v.Dims[0] {
			row = append(row, runes[i])
		}
		texts = append(texts, text.Trim(string(row)))
	}
	return texts
}

// Text returns a string, or a scalar as a code, also out of a single cell.
func (v Value) Text() string {
	if v.Class == Cell && len(v.items) == 1 {
		v = v.items[0].value()
	}
	if v.Class == Char {
		return append(v.Texts(), "")[0]
	}
	return raw.Code(v.Float())
}

// Numbers returns where a real numeric array is stored, as what type, and how
// many numbers it really holds: 0 if v is anything else.
func (v Value) Numbers() (io.ReaderAt, raw.Number, int) {
	t, count := v.real.number()
	if v.Class < Double || count == 0 || v.imag.size > 0 {
		return nil, t, 0
	}
	return io.NewSectionReader(v.real.From, v.real.offset, v.real.size), t, count
}

// Samples is like Numbers, but lays the array out as channels, as raw.Grid does.
func (v Value) Samples(channels, channelStep, sampleStep int) (*raw.Records, int) {
	from, t, count := v.Numbers()
	if count == 0 {
		return nil, 0
	}
	return raw.Grid(from, 0, t, channels, channelStep, sampleStep), count
}
