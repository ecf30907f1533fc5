package lsl

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
)

// widths are the bytes of one value in each format.
var widths = map[string]int{"float32": 4, "double64": 8, "int8": 1, "int16": 2, "int32": 4, "int64": 8, "string": 0}

// Sample is one value for each channel: Texts in a string stream, and otherwise Values.
type Sample struct {
	Stamp  float64
	Values []float64
	Texts  []string
}

const (
	tagDeduced = 1 // no stamp follows: it is the last one plus a sample's time
	tagStamped = 2
)

// appendSample encodes a sample, little-endian.
func appendSample(b []byte, format string, s Sample) []byte {
	le := binary.LittleEndian
	b = le.AppendUint64(append(b, tagStamped), math.Float64bits(s.Stamp))
	for _, text := range s.Texts {
		b = append(le.AppendUint32(append(b, 4), uint32(len(text))), text...)
	}
	for _, v := range s.Values {
		bits := uint64(int64(v))
		switch format {
		case "float32":
			bits = uint64(math.Float32bits(float32(v)))
		case "double64":
			bits = math.Float64bits(v)
		}
		b = le.AppendUint64(b, bits)[:len(b)+widths[format]]
	}
	return b
}

// testPattern returns the two samples with which every feed begins.
func testPattern(format string, channels int) (samples []Sample) {
	for _, p := range []int{4, 2} {
		s := Sample{Stamp: 123456.789}
		for k := range channels {
			sign := 1 - 2*(k%2)
			if format == "string" {
				s.Texts = append(s.Texts, strconv.Itoa(sign*(k+10)))
				continue
			}
			v := k + p + map[string]int{"double64": 16777217, "int8": 1, "int16": 257, "int32": 65537, "int64": 2147483649}[format]
			switch format {
			case "int8":
				v %= 127
			case "int16":
				v %= 32767
			}
			s.Values = append(s.Values, float64(sign*v))
		}
		samples = append(samples, s)
	}
	return samples
}

// decoder reads the samples of a feed.
type decoder struct {
	r         *bufio.Reader
	info      Info
	bigEndian bool
	stamp     float64
	err       error // the first; reading on gives zeros
}

func (d *decoder) uint(width int) uint64 {
	var word [8]byte
	if d.err == nil {
		var b []byte
		b, d.err = d.r.Peek(width)
		_, _ = d.r.Discard(copy(word[:], b)) // of bytes just seen
	}
	if d.bigEndian {
		slices.Reverse(word[:width])
	}
	return binary.LittleEndian.Uint64(word[:])
}

func (d *decoder) fail(err error) {
	if d.err == nil {
		d.err = err
	}
}

func (d *decoder) next() (Sample, error) {
	switch tag := d.uint(1); {
	case tag == tagStamped:
		if d.stamp = math.Float64frombits(d.uint(8)); !(math.Abs(d.stamp) < 1e12) {
			d.fail(fmt.Errorf("it sent the time stamp %g", d.stamp))
		}
	case tag != tagDeduced:
		d.fail(errors.New("it sent a malformed sample"))
	case d.info.Rate > 0:
		d.stamp += 1 / d.info.Rate
	}
	s, width := Sample{Stamp: d.stamp}, widths[d.info.Format]
	if width == 0 {
		s.Texts = d.texts()
		return s, d.err
	}
	s.Values = make([]float64, len(d.info.Channels))
	for k := range s.Values {
		switch bits := d.uint(width); d.info.Format {
		case "float32":
			s.Values[k] = float64(math.Float32frombits(uint32(bits)))
		case "double64":
			s.Values[k] = math.Float64frombits(bits)
		default:
			s.Values[k] = float64(int64(bits<<(64-8*width)) >> (64 - 8*width))
		}
	}
	return s, d.err
}

func (d *decoder) texts() (texts []string) {
	room := uint64(maxMarker)
	for range d.info.Channels {
		width := int(d.uint(1))
		if !slices.Contains([]int{1, 2, 4, 8}, width) {
			d.fail(errors.New("it sent a malformed string"))
			return nil
		}
		n := d.uint(width)
		if n > room {
			d.fail(fmt.Errorf("it sent a marker of over %d bytes", maxMarker))
		}
		if d.err != nil {
			return nil
		}
		text := make([]byte, n)
		_, d.err = io.ReadFull(d.r, text)
		texts, room = append(texts, string(text)), room-n
	}
	return texts
}

// readLine reads one line of a handshake. One that overflows r's buffer is an error.
func readLine(r *bufio.Reader) (string, error) {
	line, err := r.ReadSlice('\n')
	if len(line) > 4096 {
		return "", errors.New("it sent an overlong line")
	}
	return strings.TrimSpace(string(line)), err
}

// readHeaders reads "Name: value" lines up to an empty one, all in lower case.
func readHeaders(r *bufio.Reader) (map[string]string, error) {
	headers := map[string]string{}
	for range maxHeaderLines {
		line, err := readLine(r)
		if err != nil || line == "" {
			return headers, err
		}
		line, _, _ = strings.Cut(strings.ToLower(line), ";")
		name, value, _ := strings.Cut(line, ":")
		headers[strings.TrimSpace(name)] = strings.TrimSpace(value)
	}
	return nil, errors.New("it sent too many header lines")
}
