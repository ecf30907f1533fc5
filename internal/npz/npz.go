// Package npz reads NumPy's .npz archives through npyio, and writes them.
//
// Arrays come back flat and in C order, whatever their order and type on disk.
// Memory is spent only on bytes that are really there, and pickles are never
// run. Errors name the array; the caller adds the file.
package npz

import (
	"archive/zip"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"strings"

	"codeberg.org/sbinet/npyio/npy"
	"codeberg.org/sbinet/npyio/npy/float16"
)

// MaxLoaded is the most memory, in bytes, that one array may take once read.
const MaxLoaded = 1 << 30

// An Archive is an open .npz file. It is safe for concurrent use.
type Archive struct {
	members map[string]*zip.File
	file    *os.File
}

// Open opens the archive at path.
func Open(path string) (*Archive, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	var a *Archive
	info, err := file.Stat()
	if err == nil {
		a, err = NewArchive(file, info.Size())
	}
	if err != nil {
		file.Close()
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	a.file = file
	return a, nil
}

// Parse opens an archive held in memory.
func Parse(data []byte) (*Archive, error) {
	return NewArchive(bytes.NewReader(data), int64(len(data)))
}

// NewArchive opens the archive in r, which the caller keeps open.
func NewArchive(r io.ReaderAt, size int64) (*Archive, error) {
	z, err := zip.NewReader(r, size)
	if err != nil {
		return nil, errors.New("not a whole .npz archive; copy it again, or save it with numpy.savez")
	}
	a := &Archive{members: map[string]*zip.File{}}
	for _, member := range z.File {
		if key, ok := strings.CutSuffix(member.Name, ".npy"); ok {
			a.members[key] = member
		}
	}
	return a, nil
}

// Close closes the file that Open opened.
func (a *Archive) Close() error {
	if a.file == nil {
		return nil
	}
	return a.file.Close()
}

// Keys returns the names of the arrays, sorted.
func (a *Archive) Keys() []string { return slices.Sorted(maps.Keys(a.members)) }

// Has reports whether there is an array called key.
func (a *Archive) Has(key string) bool { return a.members[key] != nil }

// Stream returns an array's header and the bytes of its elements, for arrays
// too large to load.
func (a *Archive) Stream(key string) (Header, io.Reader, error) {
	member := a.members[key]
	if member == nil {
		return Header{}, nil, fmt.Errorf("no array %q", key)
	}
	r, err := member.Open() // holds nothing that needs closing
	var h Header
	if err == nil {
		h, err = ReadHeader(r)
	}
	if err == nil && uint64(h.Offset)+uint64(h.Len()*h.Width) != member.UncompressedSize64 {
		err = fmt.Errorf("its size does not fit its shape %v; save the file again", h.Shape)
	}
	if err != nil {
		return Header{}, nil, fmt.Errorf("array %q: %w", key, err)
	}
	return h, r, nil
}

// Floats returns an array of any numeric type. A scalar has a nil shape.
func (a *Archive) Floats(key string) (data []float64, shape []int, err error) {
	h, body, err := a.load(key, false)
	if err != nil || h.Len() == 0 {
		return nil, h.Shape, err
	}
	flat := Header{Kind: h.Kind, Width: h.Width, BigEndian: h.BigEndian, Shape: []int{h.Len()}}
	data, err = numbers[fmt.Sprintf("%c%d", h.Kind, h.Width)](io.MultiReader(bytes.NewReader(flat.encode()), bytes.NewReader(body)))
	if err != nil {
		return nil, nil, fmt.Errorf("array %q: %w", key, err)
	}
	return inCOrder(data, h), h.Shape, nil
}

// Strings returns an array of text; a scalar gives one string.
func (a *Archive) Strings(key string) ([]string, error) {
	h, body, err := a.load(key, true)
	if err != nil {
		return nil, err
	}
	var order binary.ByteOrder = binary.LittleEndian
	if h.BigEndian {
		order = binary.BigEndian
	}
	texts := make([]string, h.Len())
	for i := range texts {
		item := body[i*h.Width:][:h.Width]
		if h.Kind == 'U' {
			runes := make([]rune, h.Width/4)
			for k := range runes {
				runes[k] = rune(order.Uint32(item[4*k:]))
			}
			item = []byte(string(runes))
		}
		texts[i] = string(bytes.TrimRight(item, "\x00"))
	}
	return inCOrder(texts, h), nil
}

// load reads to the member's end, which is what checks its CRC.
func (a *Archive) load(key string, text bool) (Header, []byte, error) {
	h, r, err := a.Stream(key)
	switch {
	case err != nil:
		return h, nil, err
	case h.IsText() && !text:
		return h, nil, fmt.Errorf("array %q holds text where numbers are needed", key)
	case !h.IsText() && text && h.Len() > 0: // numpy.array([]) is of type float
		return h, nil, fmt.Errorf("array %q holds numbers where text is needed", key)
	case h.Len()*max(h.Width, 8) > MaxLoaded || text && h.Len() > 1<<22:
		return h, nil, fmt.Errorf("array %q of shape %v is too large to load (the limit is %d GiB); split the file", key, h.Shape, MaxLoaded>>30)
	}
	body, err := io.ReadAll(r)
	if err != nil {
		return h, nil, fmt.Errorf("array %q is damaged (%w); copy the file again", key, err)
	}
	return h, body, nil
}

// numbers reads each numeric type; npyio itself converts none.
var numbers = map[string]func(io.Reader) ([]float64, error){
	"f4": widen[float32], "f8": widen[float64],
	"i1": widen[int8], "i2": widen[int16], "i4": widen[int32], "i8": widen[int64],
	"u1": widen[uint8], "u2": widen[uint16], "u4": widen[uint32], "u8": widen[uint64],
	"f2": func(r io.Reader) ([]float64, error) {
		return convert(r, func(v float16.Num) float64 { return float64(v.Float32()) })
	},
	"b1": func(r io.Reader) ([]float64, error) {
		return convert(r, func(v bool) float64 {
			if v {
				return 1
			}
			return 0
		})
	},
}

func widen[T float32 | float64 | int8 | int16 | int32 | int64 | uint8 | uint16 | uint32 | uint64](r io.Reader) ([]float64, error) {
	return convert(r, func(v T) float64 { return float64(v) })
}

func convert[T any](r io.Reader, float func(T) float64) ([]float64, error) {
	var stored []T
	if err := npy.Read(r, &stored); err != nil {
		return nil, err
	}
	data := make([]float64, len(stored))
	for i, v := range stored {
		data[i] = float(v)
	}
	return data, nil
}

func inCOrder[T any](data []T, h Header) []T {
	if !h.Fortran {
		return data
	}
	out := make([]T, len(data))
	for i, v := range data {
		at := 0
		for _, size := range h.Shape {
			at, i = at*size+i%size, i/size
		}
		out[at] = v
	}
	return out
}
