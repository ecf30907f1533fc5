package model

import (
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"codeberg.org/sbinet/npyio/npy/float16"
)

const maxSafetensorsHeader = 16 << 20

// safetensors is a file of that format: the length of a JSON header, the header,
// and little-endian tensors in C order. The header's metadata, which is all text,
// stands in for the arrays that are not weights.
type safetensors struct {
	tensors  map[string]tensor
	metadata map[string]string
	body     []byte
}

type tensor struct {
	Type    string `json:"dtype"`
	Shape   []int  `json:"shape"`
	Offsets [2]int `json:"data_offsets"`
}

var tensorTypes = map[string]struct {
	width int
	value func([]byte) float64
}{
	"F64": {8, func(b []byte) float64 { return math.Float64frombits(binary.LittleEndian.Uint64(b)) }},
	"F32": {4, func(b []byte) float64 { return float64(math.Float32frombits(binary.LittleEndian.Uint32(b))) }},
	"F16": {2, func(b []byte) float64 {
		return float64(float16.Float16Frombits(binary.LittleEndian.Uint16(b)).Float32())
	}},
	"BF16": {2, func(b []byte) float64 {
		return float64(math.Float32frombits(uint32(binary.LittleEndian.Uint16(b)) << 16))
	}},
	"I64": {8, func(b []byte) float64 { return float64(int64(binary.LittleEndian.Uint64(b))) }},
}

func isSafetensors(data []byte) bool {
	return len(data) > 8 && data[8] == '{' && binary.LittleEndian.Uint64(data) <= maxSafetensorsHeader
}

func parseSafetensors(data []byte) (*safetensors, error) {
	end := 8 + int(binary.LittleEndian.Uint64(data))
	if end > len(data) {
		return nil, errors.New("the safetensors file is cut short; copy it again")
	}
	s := &safetensors{body: data[end:]}
	var header struct {
		Metadata map[string]string `json:"__metadata__"`
	}
	if json.Unmarshal(data[8:end], &header) != nil || json.Unmarshal(data[8:end], &s.tensors) != nil {
		return nil, errors.New("the safetensors header is damaged; save the file again")
	}
	s.metadata = header.Metadata
	delete(s.tensors, "__metadata__")
	return s, nil
}

func (s *safetensors) Keys() []string { return slices.Sorted(maps.Keys(s.tensors)) }

func (s *safetensors) Has(key string) bool {
	_, isTensor := s.tensors[key]
	_, isText := s.metadata[key]
	return isTensor || isText
}

func (s *safetensors) Floats(key string) ([]float64, []int, error) {
	t, ok := s.tensors[key]
	if !ok {
		texts, err := s.Strings(key)
		values := make([]float64, len(texts))
		for i := 0; i < len(texts) && err == nil; i++ {
			if values[i], err = strconv.ParseFloat(texts[i], 64); err != nil {
				err = fmt.Errorf("the metadata's %s holds %.40q, which is not a number", key, texts[i])
			}
		}
		return values, []int{len(values)}, err
	}
	kind, ok := tensorTypes[t.Type]
	if !ok {
		return nil, nil, fmt.Errorf("%s is of type %.20q; save it as float32 or float64", key, t.Type)
	}
	size := float64(kind.width) // which cannot overflow
	for _, n := range t.Shape {
		size *= float64(max(n, 0))
	}
	from, to := t.Offsets[0], t.Offsets[1]
	if from < 0 || to < from || to > len(s.body) || size != float64(to-from) {
		return nil, nil, fmt.Errorf("the bytes of %s are missing or do not fit its shape; copy the file again", key)
	}
	values := make([]float64, (to-from)/kind.width)
	for i := range values {
		values[i] = kind.value(s.body[from+i*kind.width:])
	}
	return values, t.Shape, nil
}

// Strings reads a list as JSON, Python's str() or plain commas write it.
func (s *safetensors) Strings(key string) ([]string, error) {
	text, ok := s.metadata[key]
	if !ok {
		return nil, fmt.Errorf("%s must be text in the metadata", key)
	}
	var list []string
	if key == "credit" || key == "command" {
		return []string{text}, nil
	}
	if json.Unmarshal([]byte(text), &list) == nil {
		return list, nil
	}
	list = strings.Split(strings.Trim(text, "[]() "), ",")
	for i := range list {
		list[i] = strings.Trim(list[i], `'" `)
	}
	return list, nil
}
