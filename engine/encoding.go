package engine

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"math"
	"reflect"

	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/internal/plain"
)

// logVersion changes only when an older reader would misread a log. New event
// types and fields may be added at any time, and readers skip them.
const logVersion = 1

// logged are the events that go on disk, by type.
var logged = func() map[string]reflect.Type {
	types := map[string]reflect.Type{}
	for _, e := range []Event{
		Start{}, Sitting{}, Signal{}, Cue{}, Splice{}, Trial{}, Rejected{},
		Changed{}, Rewound{}, Resumed{}, Status{}, Warning{}, Summary{},
		Feedback{}, FeedbackAccuracy{}, SignalCheck{}, Waiting{}, Markers{},
	} {
		types[e.Type()] = reflect.TypeOf(e)
	}
	return types
}()

// AppendJSON appends an event as one line of JSON that begins with its type.
func AppendJSON(dst []byte, e Event) ([]byte, error) {
	fields, err := json.Marshal(e)
	if err != nil {
		return dst, fmt.Errorf("%s event: %w", e.Type(), err)
	}
	dst = fmt.Appendf(dst, `{"type":%q,`, e.Type())
	return append(plain.AppendJSON(dst, fields[1:]), '\n'), nil
}

// decode returns the event on a line, with its text made safe to print, or nil for an unknown type.
func decode(line []byte) (Event, error) {
	var head struct{ Type string }
	if rest, ok := bytes.CutPrefix(line, []byte(`{"type":"`)); ok {
		name, _, _ := bytes.Cut(rest, []byte(`"`))
		head.Type = string(name)
	} else if err := json.Unmarshal(line, &head); err != nil {
		return nil, err
	}
	t, known := logged[head.Type]
	if !known {
		return nil, json.Unmarshal(line, &head)
	}
	v := reflect.New(t)
	if err := json.Unmarshal(line, v.Interface()); err != nil {
		return nil, err
	}
	clean(v)
	return v.Elem().Interface().(Event), nil
}

// clean passes every string that v reaches through plain.Text.
func clean(v reflect.Value) {
	switch v.Kind() {
	case reflect.String:
		v.SetString(plain.Text(v.String()))
	case reflect.Pointer:
		clean(v.Elem())
	case reflect.Interface: // a Change's value
		if _, isNumber := v.Interface().(float64); !isNumber && !v.IsNil() {
			v.Set(reflect.ValueOf(plain.Text(fmt.Sprint(v.Interface()))))
		}
	case reflect.Struct:
		for i := range v.NumField() {
			clean(v.Field(i))
		}
	case reflect.Slice:
		if k := v.Type().Elem().Kind(); k == reflect.String || k == reflect.Struct {
			for i := range v.Len() {
				clean(v.Index(i))
			}
		}
	case reflect.Map:
		for _, key := range v.MapKeys() {
			value := reflect.New(v.Type().Elem()).Elem()
			value.Set(v.MapIndex(key))
			clean(value)
			v.SetMapIndex(key, reflect.Value{})
			v.SetMapIndex(reflect.ValueOf(plain.Text(key.String())), value)
		}
	}
}

// pack returns a matrix's upper triangle, row by row, as little-endian float64.
func pack(s *mat.SymDense) (b []byte) {
	if s == nil {
		return nil
	}
	for i := range s.SymmetricDim() {
		for j := i; j < s.SymmetricDim(); j++ {
			b = binary.LittleEndian.AppendUint64(b, math.Float64bits(s.At(i, j)))
		}
	}
	return b
}

// unpack undoes pack, and returns nil unless b holds a d × d matrix.
func unpack(b []byte, d int) *mat.SymDense {
	if len(b) != 8*d*(d+1)/2 {
		return nil
	}
	s := mat.NewSymDense(d, nil)
	for i := range d {
		for j := i; j < d; j, b = j+1, b[8:] {
			s.SetSym(i, j, math.Float64frombits(binary.LittleEndian.Uint64(b)))
		}
	}
	return s
}
