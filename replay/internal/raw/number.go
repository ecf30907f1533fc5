package raw

import (
	"bufio"
	"encoding/binary"
	"math"
	"strconv"

	"github.com/ospdim/ospdim/internal/simd"
)

// A Number is a way to store a sample.
type Number struct {
	Kind      byte // i (two's complement), u or f (IEEE 754)
	Width     int  // bytes: 1 to 8; 2, 4 or 8 for f
	BigEndian bool
}

// The types that several formats name.
var (
	Int16   = Number{Kind: 'i', Width: 2}
	Int24   = Number{Kind: 'i', Width: 3}
	Float32 = Number{Kind: 'f', Width: 4}
	Float64 = Number{Kind: 'f', Width: 8}
)

// Decode fills dst with gain × value + bias, for values step bytes apart in b.
func (t Number) Decode(dst []float64, b []byte, step int, gain, bias float64) {
	le, be := binary.LittleEndian, binary.BigEndian
	switch t {
	case Int16:
		if step == 2 {
			simd.DecodeInt16(dst, b, gain, bias)
			return
		}
		for i := range dst {
			dst[i] = float64(int16(le.Uint16(b[i*step:])))*gain + bias
		}
	case Int24:
		for i := range dst {
			v := b[i*step:][:3]
			dst[i] = float64(int32(int8(v[2]))<<16|int32(v[1])<<8|int32(v[0]))*gain + bias
		}
	case Float32:
		for i := range dst {
			dst[i] = float64(math.Float32frombits(le.Uint32(b[i*step:])))*gain + bias
		}
	case Float64:
		for i := range dst {
			dst[i] = math.Float64frombits(le.Uint64(b[i*step:]))*gain + bias
		}
	case Number{'i', 2, true}:
		for i := range dst {
			dst[i] = float64(int16(be.Uint16(b[i*step:])))*gain + bias
		}
	case Number{'f', 4, true}:
		for i := range dst {
			dst[i] = float64(math.Float32frombits(be.Uint32(b[i*step:])))*gain + bias
		}
	case Number{'f', 8, true}:
		for i := range dst {
			dst[i] = math.Float64frombits(be.Uint64(b[i*step:]))*gain + bias
		}
	default:
		for i := range dst {
			dst[i] = t.Value(b[i*step:])*gain + bias
		}
	}
}

// Value returns the number at the start of b.
func (t Number) Value(b []byte) float64 {
	var bits uint64
	for i, v := range b[:t.Width] {
		if t.BigEndian {
			i = t.Width - 1 - i
		}
		bits |= uint64(v) << (8 * i)
	}
	switch spare := 64 - 8*t.Width; {
	case t.Kind == 'i':
		return float64(int64(bits<<spare) >> spare)
	case t.Kind != 'f':
		return float64(bits)
	case t.Width == 8:
		return math.Float64frombits(bits)
	case t.Width == 4:
		return float64(math.Float32frombits(uint32(bits)))
	case bits&0x7c00 == 0x7c00:
		return math.NaN()
	}
	// Half precision: the same fields in a float32, whose exponent bias is 112 more.
	return float64(math.Float32frombits(uint32(bits&0x8000<<16|bits&0x7fff<<13))) * 0x1p112
}

// WriteFloat writes v as a Float64. An error shows when w is flushed.
func WriteFloat(w *bufio.Writer, v float64) {
	_, _ = w.Write(binary.LittleEndian.AppendUint64(w.AvailableBuffer(), math.Float64bits(v)))
}

// Code returns the label of a numeric event: 769, not 769.0. NaN has none.
func Code(v float64) string {
	if math.IsNaN(v) {
		return ""
	}
	return strconv.FormatFloat(v, 'f', -1, 64)
}
