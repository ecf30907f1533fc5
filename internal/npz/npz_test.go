package npz

import (
	"archive/zip"
	"bytes"
	"fmt"
	"slices"
	"strings"
	"testing"
)

// archive holds one array "a" with the given header fields and elements.
func archive(fields, body string) []byte {
	var out bytes.Buffer
	z := zip.NewWriter(&out)
	w, _ := z.Create("a.npy")
	fmt.Fprintf(w, "%s\x01\x00%c\x00{%s}\n%s", Magic, len(fields)+3, fields, body)
	z.Close()
	return out.Bytes()
}

func floats(data []byte) ([]float64, []int, error) {
	a, err := Parse(data)
	if err != nil {
		return nil, nil, err
	}
	return a.Floats("a")
}

func TestRoundTrip(t *testing.T) {
	names := []string{"left_hand", "", "Füße 足"}
	arrays := map[string]Array{
		"cube":   {Shape: []int{1, 2, 2}, Data: []float32{1, 2, 3, 4.5}, Deflate: true},
		"scalar": {Data: []int64{-7}},
		"empty":  {Shape: []int{0, 3}, Data: []float64{}},
		"names":  {Shape: []int{3}, Data: names},
	}
	var first, second bytes.Buffer
	for _, out := range []*bytes.Buffer{&first, &second} {
		if err := Write(out, arrays); err != nil {
			t.Fatal(err)
		}
	}
	if !bytes.Equal(first.Bytes(), second.Bytes()) {
		t.Error("two writes differ")
	}
	a, err := Parse(first.Bytes())
	if err != nil {
		t.Fatal(err)
	}
	for _, key := range []string{"cube", "scalar", "empty"} {
		data, shape, err := a.Floats(key)
		if got, want := fmt.Sprint(shape, data), fmt.Sprint(arrays[key].Shape, arrays[key].Data); err != nil || got != want {
			t.Errorf("%s = %s, %v; want %s", key, got, err, want)
		}
	}
	if got, err := a.Strings("names"); !slices.Equal(got, names) {
		t.Errorf("names = %q, %v", got, err)
	}
	if Write(&first, map[string]Array{"a": {Shape: []int{3}, Data: []float64{1}}}) == nil {
		t.Error("wrote one value as three")
	}
}

func TestStoredForms(t *testing.T) {
	for _, c := range []struct{ fields, body, want string }{
		{"'shape': (2L, 3L), 'fortran_order': True, 'descr': '|u1'", "\x01\x04\x02\x05\x03\x06", "[1 2 3 4 5 6]"},
		{"'descr': '>i2', 'fortran_order': False, 'shape': (2,)", "\xff\xfe\x01\x00", "[-2 256]"},
		{"'descr': '<f2', 'fortran_order': False, 'shape': ()", "\x00\x3e", "[1.5]"},
		{"'descr': '|b1', 'fortran_order': False, 'shape': (2,)", "\x00\x01", "[0 1]"},
		{"'descr': '|O', 'fortran_order': False, 'shape': (1,)", "\x80\x02", "pickled"},
		{"'descr': [('x', '<f8')], 'fortran_order': False, 'shape': (1,)", "12345678", "records"},
		{"'descr': '<c16', 'fortran_order': False, 'shape': (0,)", "", "c16"},
		{"'descr': '<f8', 'fortran_order': False, 'shape': (1000000000,)", "12345678", "does not fit"},
		{"'descr': '<f8', 'fortran_order': False, 'shape': (4294967296, 4294967296)", "", "damaged"},
	} {
		data, _, err := floats(archive(c.fields, c.body))
		if got := fmt.Sprint(data, err); !strings.Contains(got, c.want) {
			t.Errorf("%s: got %s, want %s", c.fields, got, c.want)
		}
	}
}

func FuzzArray(f *testing.F) {
	f.Add("'descr': '<f4', 'fortran_order': True, 'shape': (1, 2)", "12345678")
	f.Add("'descr': '<U2', 'fortran_order': False, 'shape': ()", "a\x00\x00\x00b\x00\x00\x00")
	f.Fuzz(func(t *testing.T, fields, body string) {
		a, err := Parse(archive(fields, body))
		if err != nil {
			t.Fatal(err)
		}
		_, _ = a.Strings("a")
		if data, shape, err := a.Floats("a"); err == nil && len(data) != product(shape) {
			t.Errorf("%d values for shape %v", len(data), shape)
		}
	})
}
