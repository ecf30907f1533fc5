package npz

import (
	"archive/zip"
	"bufio"
	"encoding/binary"
	"fmt"
	"io"
	"maps"
	"reflect"
	"slices"
	"unicode/utf8"
)

// An Array is flat data in C order with its shape.
type Array struct {
	Shape   []int // nil for a scalar
	Data    any   // []float64, []float32, []int64 or []string
	Deflate bool  // compress it, as numpy.savez_compressed does
}

// Write writes arrays as numpy.savez does. Equal arrays give equal bytes.
func Write(w io.Writer, arrays map[string]Array) error {
	buffered := bufio.NewWriter(w)
	z := zip.NewWriter(buffered)
	for _, key := range slices.Sorted(maps.Keys(arrays)) {
		const firstDay = 1<<5 | 1                                             // 1 January 1980
		header := &zip.FileHeader{Name: key + ".npy", ModifiedDate: firstDay} //nolint:staticcheck // Modified adds a field that numpy.savez does not write
		if arrays[key].Deflate {
			header.Method = zip.Deflate
		}
		member, err := z.CreateHeader(header)
		if err == nil {
			err = arrays[key].write(member)
		}
		if err != nil {
			return fmt.Errorf("array %q: %w", key, err)
		}
	}
	if err := z.Close(); err != nil {
		return err
	}
	return buffered.Flush()
}

// write does without npyio, which gives a slice no shape and takes 1 µs a value.
func (a Array) write(w io.Writer) error {
	h, values := Header{Kind: 'f', Width: 8}, a.Data
	switch data := a.Data.(type) {
	case []float64:
	case []float32:
		h.Width = 4
	case []int64:
		h.Kind = 'i'
	case []string:
		width := 1
		for _, s := range data {
			width = max(width, utf8.RuneCountInString(s))
		}
		runes := make([]rune, width*len(data))
		for i, s := range data {
			copy(runes[i*width:], []rune(s))
		}
		h, values = Header{Kind: 'U', Width: 4 * width}, runes
	default:
		return fmt.Errorf("cannot write %T", data)
	}
	h.Shape = a.Shape
	if n := reflect.ValueOf(a.Data).Len(); n != h.Len() {
		return fmt.Errorf("%d values do not fill the shape %v", n, a.Shape)
	}
	if _, err := w.Write(h.encode()); err != nil {
		return err
	}
	return binary.Write(w, binary.LittleEndian, values)
}
