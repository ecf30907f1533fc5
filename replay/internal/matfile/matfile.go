// Package matfile reads MATLAB's level 5 files (save -v6 and -v7).
//
// Values are parsed only when asked for and numbers stay on disk, so nesting
// that no reader descends into costs nothing. A value that is absent, damaged
// or of an unread class is the empty Value, on which every method works.
package matfile

import (
	"bufio"
	"compress/zlib"
	"encoding/binary"
	"errors"
	"fmt"
	"io"

	"github.com/ospdim/ospdim/replay/internal/raw"
)

const (
	headerBytes  = 128
	maxVariables = 4096

	typeMatrix, typeCompressed = 14, 15
	typeUTF8                   = 16
)

// ErrHDF5 reports a file saved with -v7.3.
var ErrHDF5 = errors.New("MATLAB v7.3 (HDF5) is not read")

// Match reports whether a file that begins with head is a MAT file.
func Match(head []byte) bool {
	if len(head) < headerBytes {
		return len(head) >= 6 && string(head[:6]) == "MATLAB"
	}
	switch string(head[124:128]) {
	case "\x00\x01IM", "\x01\x00MI", "\x00\x02IM", "\x02\x00MI":
		return true
	}
	return false
}

// IsHDF5 reports whether src was saved with -v7.3.
func IsHDF5(src raw.Source) bool {
	version := string(src.Bytes(124, 4))
	return version == "\x00\x02IM" || version == "\x02\x00MI"
}

// Read returns the file's variables as the fields of one struct. They can be
// read, by one goroutine, until rec is closed.
func Read(rec *raw.Recording, src raw.Source) (Value, error) {
	head := src.Bytes(0, headerBytes)
	if head == nil || !Match(head) {
		return Value{}, errors.New("not a whole MAT file; copy it again, or save it with -v7")
	}
	var order binary.ByteOrder = binary.LittleEndian
	if head[126] == 'M' {
		order = binary.BigEndian
	}
	if IsHDF5(src) {
		return Value{}, ErrHDF5
	}
	const ahead = 16 << 10
	spool := rec.NewSpool()
	inflated := &store{raw.Window{From: spool, Ahead: ahead}, order}
	rest := element{store: &store{raw.Window{From: src, Ahead: ahead}, order}, offset: headerBytes, size: src.Size() - headerBytes}
	all, cut := Value{Class: Struct, Dims: []int{1, 1}}, false
	for count := 0; rest.size >= 8 && !cut; count++ {
		if count == maxVariables {
			return Value{}, fmt.Errorf("it is damaged or has over %d variables; save only the recording", maxVariables)
		}
		e := rest.next()
		if cut = e.cut; e.kind == typeCompressed {
			start := spool.Size()
			z, err := zlib.NewReader(bufio.NewReader(io.NewSectionReader(src, e.offset, e.size)))
			if err == nil {
				_, err = spool.Inflate(z, src)
			}
			if errors.Is(err, raw.ErrInflated) {
				return Value{}, err
			} else if err != nil && !cut {
				return Value{}, fmt.Errorf("a variable cannot be unpacked (%w); copy the file again", err)
			}
			whole := element{store: inflated, offset: start, size: spool.Size() - start}
			e = whole.next()
		}
		if name := e.value().name; name != "" {
			all.Fields, all.items = append(all.Fields, name), append(all.items, e)
		}
	}
	if cut {
		rec.Warnf("the file is cut short; only what is whole is used")
	}
	all.Cut = cut
	return all, nil
}

// A store is the file, or what was decompressed from it.
type store struct {
	raw.Window
	order binary.ByteOrder
}

// An element is a typed run of bytes that are known to exist.
type element struct {
	*store
	kind         uint32
	cut          bool // its tag claimed more
	offset, size int64
}

// next takes the first element out of e. At the end it returns an empty one.
func (e *element) next() element {
	if e.size < 8 {
		return element{}
	}
	tag, err := e.At(e.offset, 8)
	if err != nil {
		e.size = 0
		return element{}
	}
	first := element{store: e.store, kind: e.order.Uint32(tag), offset: e.offset + 8, size: int64(e.order.Uint32(tag[4:]))}
	used := 8 + (first.size+7)&^7
	switch {
	case first.kind>>16 != 0: // a small element lies within its tag
		first.kind, first.offset, first.size, used = first.kind&0xffff, e.offset+4, int64(min(first.kind>>16, 4)), 8
	case first.size > e.size-8:
		first.size, first.cut = e.size-8, true
	case first.kind == typeCompressed: // which is not padded
		used = 8 + first.size
	}
	used = min(used, e.size)
	e.offset, e.size = e.offset+used, e.size-used
	return first
}

// bytes returns the content, valid until the next read, unless it is over limit.
func (e element) bytes(limit int64) []byte {
	if e.size == 0 || e.size > limit {
		return nil
	}
	b, _ := e.At(e.offset, e.size)
	return b
}

// numberTypes goes by an element's type, which can be narrower than the class.
var numberTypes = map[uint32]raw.Number{
	1: {Kind: 'i', Width: 1}, 2: {Kind: 'u', Width: 1}, 3: raw.Int16, 4: {Kind: 'u', Width: 2},
	5: {Kind: 'i', Width: 4}, 6: {Kind: 'u', Width: 4}, 7: raw.Float32, 9: raw.Float64,
	12: {Kind: 'i', Width: 8}, 13: {Kind: 'u', Width: 8},
	17: {Kind: 'u', Width: 2}, 18: {Kind: 'u', Width: 4}, // UTF-16 and UTF-32
}

func (e element) number() (t raw.Number, count int) {
	t, ok := numberTypes[e.kind]
	if !ok {
		return t, 0
	}
	t.BigEndian = e.order == binary.BigEndian
	return t, int(e.size) / t.Width
}

// floats returns the content as numbers, unless there are over limit.
func (e element) floats(limit int) []float64 {
	t, count := e.number()
	b := e.bytes(int64(limit * t.Width))
	if b == nil {
		return nil
	}
	values := make([]float64, count)
	t.Decode(values, b, t.Width, 1, 0)
	return values
}
