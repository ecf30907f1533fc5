package npz

import (
	"archive/zip"
	"bufio"
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"maps"
	"reflect"
	"slices"
	"unicode/utf8"

	"codeberg.org/sbinet/npyio/npy"
)

// An Array is flat data in C order with its shape.
type Array struct {
	Shape []int // nil for a scalar
	Data  any   // []float64, []float32, []int64 or []string
}

// Write writes arrays as numpy.savez does. Equal arrays give equal bytes.
func Write(w io.Writer, arrays map[string]Array) error {
	buffered := bufio.NewWriter(w)
	z := zip.NewWriter(buffered)
	for _, key := range slices.Sorted(maps.Keys(arrays)) {
		const firstDay = 1<<5 | 1 // 1 January 1980
		member, err := z.CreateHeader(&zip.FileHeader{Name: key + ".npy", ModifiedDate: firstDay})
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

func (a Array) write(w io.Writer) error {
	var (
		h    Header
		body bytes.Buffer
	)
	switch data := a.Data.(type) {
	case []float64, []float32, []int64:
		// npyio writes a slice as a vector, so only its header is replaced.
		err := npy.Write(&body, data)
		if err == nil {
			h, err = ReadHeader(&body)
		}
		if err != nil {
			return err
		}
	case []string:
		h = Header{Kind: 'U', Width: 4}
		for _, s := range data {
			h.Width = max(h.Width, 4*utf8.RuneCountInString(s))
		}
		for _, s := range data {
			runes := make([]rune, h.Width/4)
			copy(runes, []rune(s))
			_ = binary.Write(&body, binary.LittleEndian, runes) // a Buffer cannot fail
		}
	default:
		return fmt.Errorf("cannot write %T", data)
	}
	h.Shape = a.Shape
	if n := reflect.ValueOf(a.Data).Len(); n != h.Len() {
		return fmt.Errorf("%d values do not fill the shape %v", n, a.Shape)
	}
	_, err := io.Copy(w, io.MultiReader(bytes.NewReader(h.encode()), &body))
	return err
}
