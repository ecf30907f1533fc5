package format_test

import (
	"archive/zip"
	"bytes"
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/ospdim/ospdim/internal/npz"
	"github.com/ospdim/ospdim/replay/internal/matfile"
	"github.com/ospdim/ospdim/replay/internal/raw"
)

// A variable is expected.json's account of a MATLAB value.
type variable struct {
	Kind         string
	Dims         []int
	Values, Imag []float64
	Rows         []string
	Elements     []json.RawMessage
}

func checkVariables(t *testing.T, path string, want map[string]variable) {
	if want == nil {
		return
	}
	rec := new(raw.Recording)
	defer rec.Close()
	src, err := rec.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	all, err := matfile.Read(rec, src)
	if err != nil {
		t.Fatal(err)
	}
	checkFields(t, all, want)
}

func checkFields(t *testing.T, got matfile.Value, want map[string]variable) {
	if len(got.Fields) != len(want) {
		t.Errorf("fields %q, want %d", got.Fields, len(want))
	}
	for name, v := range want {
		v.check(t, got.Field(name))
	}
}

func (want variable) check(t *testing.T, got matfile.Value) {
	class := map[string]byte{"cell": matfile.Cell, "struct": matfile.Struct, "char": matfile.Char, "float64": matfile.Double, "float32": matfile.Single}
	elements := slices.Collect(got.Elements())
	if got.Class != class[want.Kind] || !slices.Equal(got.Dims, want.Dims) || len(elements) != len(want.Elements) {
		t.Fatalf("got %+v, want %+v", got, want)
	}
	if !slices.EqualFunc(got.Floats(), want.Values, near) || !slices.EqualFunc(got.Imaginary(), want.Imag, near) {
		t.Errorf("values %v + %vi, want %v + %vi", got.Floats(), got.Imaginary(), want.Values, want.Imag)
	}
	if want.Kind == "char" && !slices.EqualFunc(got.Texts(), want.Rows, func(a, b string) bool { return a == strings.TrimSpace(b) }) {
		t.Errorf("rows %q, want %q", got.Texts(), want.Rows)
	}
	for i, element := range elements {
		var (
			cell   variable
			fields map[string]variable
		)
		if want.Kind == "cell" && json.Unmarshal(want.Elements[i], &cell) == nil {
			cell.check(t, element)
		} else if err := json.Unmarshal(want.Elements[i], &fields); err == nil {
			checkFields(t, element, fields)
		} else {
			t.Fatal(err)
		}
	}
}

// An array is expected.json's account of a NumPy array.
type array struct {
	Shape  []int
	Values each[any]
	Probes []struct {
		Index []int
		Value float64
	}
}

func checkArrays(t *testing.T, path string, want map[string]array) {
	if want == nil {
		return
	}
	data, _ := os.ReadFile(path)
	if _, bare := want[""]; bare {
		var out bytes.Buffer
		z := zip.NewWriter(&out)
		w, _ := z.Create(".npy")
		fmt.Fprintf(w, "%s", data)
		z.Close()
		data = out.Bytes()
	}
	archive, err := npz.Parse(data)
	if err != nil {
		t.Fatal(err)
	}
	for key, a := range want {
		values, shape, err := archive.Floats(key)
		got := fmt.Sprint(values)
		if texts, notText := archive.Strings(key); notText == nil {
			got, shape, err = fmt.Sprint(texts), []int{len(texts)}, nil
		}
		if err != nil || !slices.Equal(shape, a.Shape) || a.Values != nil && got != fmt.Sprint(a.Values) {
			t.Fatalf("%s: %.80s of shape %v, %v; want %+v", key, got, shape, err, a)
		}
		for _, probe := range a.Probes {
			at := 0
			for axis, i := range probe.Index {
				at = at*shape[axis] + i
			}
			if !near(values[at], probe.Value) {
				t.Errorf("%s%v = %v, want %v", key, probe.Index, values[at], probe.Value)
			}
		}
	}
}

// checkProbes finds the same values in the recording: samples × channels, or trials × channels × samples.
func checkProbes(t *testing.T, rec *raw.Recording, arrays map[string]array) {
	for _, probe := range append(arrays[""].Probes, arrays["X"].Probes...) {
		index := probe.Index[0]
		if len(probe.Index) == 3 {
			index = index*rec.Trials.Samples + probe.Index[2]
		}
		if got := sample(t, rec, probe.Index[1], index); !near(got, probe.Value) {
			t.Errorf("%v = %v, want %v", probe.Index, got, probe.Value)
		}
	}
}
