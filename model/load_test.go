package model

import (
	"bytes"
	"encoding/binary"
	"encoding/json"
	"maps"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/geometry"
	"github.com/ospdim/ospdim/internal/npz"
	"github.com/ospdim/ospdim/replay"
)

type file map[string]npz.Array

func texts(list ...string) npz.Array { return npz.Array{Shape: []int{len(list)}, Data: list} }

func ones(shape ...int) npz.Array {
	n := 1
	for _, size := range shape {
		n *= size
	}
	return npz.Array{Shape: shape, Data: slices.Repeat([]float64{1}, n)}
}

// with returns f with other arrays; one without data is removed.
func (f file) with(changes file) file {
	g := maps.Clone(f)
	maps.Copy(g, changes)
	maps.DeleteFunc(g, func(_ string, a npz.Array) bool { return a.Data == nil })
	return g
}

func (f file) npz(t testing.TB) []byte {
	var b bytes.Buffer
	if err := npz.Write(&b, f); err != nil {
		t.Fatal(err)
	}
	return b.Bytes()
}

func (f file) safetensors(t testing.TB) []byte {
	header, metadata := map[string]any{}, map[string]string{}
	var body []byte
	for key, a := range f {
		if list, ok := a.Data.([]string); ok {
			metadata[key] = strings.Join(list, ", ")
			continue
		}
		from := len(body)
		body, _ = binary.Append(body, binary.LittleEndian, a.Data)
		header[key] = tensor{"F64", a.Shape, [2]int{from, len(body)}}
	}
	header["__metadata__"] = metadata
	text, err := json.Marshal(header)
	if err != nil {
		t.Fatal(err)
	}
	return slices.Concat(binary.LittleEndian.AppendUint64(nil, uint64(len(text))), text, body)
}

var (
	bare     = file{"head_weight": ones(2, 6), "head_bias": ones(2), "classes": texts("a", "b")}
	filtered = bare.with(file{"temporal": ones(2, 5), "spatial": ones(4, 2, 7), "bimap": ones(4, 3)})
	// state has the keys and shapes of a state_dict from rkobler/TSMNet. Domain 2 is a target.
	state = file{
		"cnn.0.weight": ones(2, 1, 1, 4), "cnn.0.bias": ones(2), "cnn.1.weight": ones(5, 2, 3, 1), "cnn.1.bias": ones(5),
		"spdnet.0.W": ones(1, 5, 4), "classifier.0.bias": ones(2), "spddsbnorm.std": {Shape: []int{1, 1}, Data: []float64{6}},
		"classifier.0.weight": {Shape: []int{2, 10}, Data: append([]float64{11, 22, 33, 44, 21, 31, 32, 41, 42, 43}, make([]float64, 10)...)},
		"classes":             texts("left_hand", "feet"), "channels": texts("C3", "Cz", "C4"), "sfreq": vectorArray(250),
	}.with(domain("0", 2, 3)).with(domain("1", 8, 15)).with(domain("2", 1, 1))
)

func domain(name string, centre, variance float64) file {
	mean := geometry.Identity(4)
	mean.ScaleSym(centre, mean)
	key := "spddsbnorm.batchnorm.dom " + name
	return file{
		key + ".running_mean_test": {Shape: []int{1, 4, 4}, Data: matrixArray(mean).Data},
		key + ".running_var_test":  {Shape: []int{1, 1}, Data: []float64{variance}},
	}
}

func TestSaveAndLoad(t *testing.T) {
	written := filepath.Join(t.TempDir(), "small.npz")
	if err := small().Save(written); err != nil {
		t.Fatal(err)
	}
	for _, path := range []string{written, "testdata/version1/small.npz"} {
		got, err := Load(path)
		if err != nil {
			t.Fatal(err)
		}
		want := small()
		if !mat.EqualApprox(got.HeadWeight, want.HeadWeight, 1e-14) || !mat.EqualApprox(got.Filters.fused, want.Filters.fused, 1e-14) ||
			!mat.EqualApprox(got.Filters.temporal, want.Filters.temporal, 1e-14) || !mat.Equal(got.Centre, want.Centre) {
			t.Errorf("%s: the weights changed", path)
		}
		got.HeadWeight, got.Filters, got.Centre = want.HeadWeight, want.Filters, want.Centre
		if !reflect.DeepEqual(got, want) {
			t.Errorf("%s:\n got %+v\nwant %+v", path, got, want)
		}
	}
}

func TestOptionalKeys(t *testing.T) {
	m, err := Parse("m", bare.with(file{"classes": {Shape: []int{2}, Data: []int64{769, 770}}}).npz(t))
	if err != nil || m.Arch != Tangent || m.TakesSignal() || !mat.Equal(m.Centre, geometry.Identity(3)) || m.Classes[1] != "770" {
		t.Errorf("three keys gave %+v, error %v", m, err)
	}
	m, err = Parse("m", filtered.npz(t))
	if err != nil || m.Arch != TSMNet || m.TakesCovariances() || m.ChannelCount() != 7 || m.Spec().Preprocessing != replay.DefaultPreprocessing() {
		t.Errorf("six keys gave %+v, error %v", m, err)
	}
}

func TestPyTorchState(t *testing.T) {
	wrapped := file{}
	for key, a := range state {
		if strings.Contains(key, ".") {
			key = "module." + key
		}
		wrapped[key] = a
	}
	for name, data := range map[string][]byte{
		"npz": state.npz(t), "wrapped": wrapped.npz(t), "safetensors": state.with(file{"sfreq": texts("250")}).safetensors(t),
	} {
		m, err := Parse(name, data)
		if err != nil {
			t.Fatal(err)
		}
		want := []float64{11, 21, 31, 41, 22, 32, 42, 33, 43, 44}
		floats.Scale(6/math.Sqrt(9+1e-5), want)
		if got := m.HeadWeight.RawRowView(0); !floats.EqualApprox(got, want, 1e-12) {
			t.Errorf("%s: head %v, want %v", name, got, want)
		}
		if math.Abs(m.Centre.At(0, 0)-4) > 1e-9 || m.Preprocessing.Rate != 250 || m.Classes[1] != "feet" || m.Channels[2] != "C4" {
			t.Errorf("%s: %+v", name, m)
		}
	}
}

func TestRefusals(t *testing.T) {
	tensors := state.safetensors(t)
	for want, data := range map[string][]byte{
		"not a model file":           {},
		"not a whole .npz":           bare.npz(t)[:100],
		"holds trials":               file{"covs": ones(1, 2, 2)}.npz(t),
		"pickles are never run":      []byte("\x80\x02\x8a\x0al\xfc\x9cF\xf9 j\xa8P\x19."),
		"as torch.save writes":       []byte("PK\x03\x04......................archive/data.pkl"),
		"channel_filter needs":       filtered.with(file{"channel_filter": vectorArray(1)}).npz(t),
		"temperature is 0":           bare.with(file{"temperature": vectorArray(0)}).npz(t),
		"format 3 is newer":          file{"format_version": vectorArray(3)}.npz(t),
		"head_bias is missing":       bare.with(file{"head_bias": {}}).npz(t),
		"classes is missing":         bare.with(file{"classes": {}}).npz(t),
		"bimap is missing":           filtered.with(file{"bimap": {}}).npz(t),
		"has 5 columns":              bare.with(file{"head_weight": ones(2, 5)}).npz(t),
		"one per class":              bare.with(file{"head_weight": ones(1, 6)}).npz(t),
		"(3) where (2)":              bare.with(file{"head_bias": ones(3)}).npz(t),
		"(3, 4) where (4, 3)":        filtered.with(file{"bimap": ones(3, 4)}).npz(t),
		"head_bias holds NaN":        bare.with(file{"head_bias": vectorArray(0, math.NaN())}).npz(t),
		"repeated name":              bare.with(file{"classes": texts("a", "A")}).npz(t),
		"classes has 3 names":        bare.with(file{"classes": texts("a", "b", "c")}).npz(t),
		"channels has 1 names":       filtered.with(file{"channels": texts("Cz")}).npz(t),
		"centre is not symmetric":    bare.with(file{"centre": ones(3, 3)}).npz(t),
		"below half of sfreq":        filtered.with(file{"sfreq": vectorArray(60)}).npz(t),
		"window is 3 to 1":           filtered.with(file{"window": vectorArray(3, 1)}).npz(t),
		"limit of 1024 taps":         filtered.with(file{"temporal": ones(2, 1025)}).npz(t),
		"or its sampling rate":       state.with(file{"sfreq": {}}).npz(t),
		"no trained SPD batch norm":  state.with(domain("0", 1, 1)).with(domain("1", 1, 1)).npz(t),
		"has a learnt mean":          state.with(file{"spddsbnorm.mean": state["spddsbnorm.batchnorm.dom 0.running_mean_test"]}).npz(t),
		"safetensors file is cut":    tensors[:50],
		"missing or do not fit":      tensors[:8+binary.LittleEndian.Uint64(tensors)],
		`"fast", which is not a num`: state.with(file{"sfreq": texts("fast")}).safetensors(t),
	} {
		if _, err := Parse("m.npz", data); err == nil || !strings.Contains(err.Error(), want) || !strings.HasPrefix(err.Error(), "m.npz: ") {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}

// FuzzParse checks that a model that loads can be used.
func FuzzParse(f *testing.F) {
	saved, err := os.ReadFile("testdata/version1/small.npz")
	if err != nil {
		f.Fatal(err)
	}
	// A zip's checksums stop most changes early, so the same keys come as safetensors too.
	for _, seed := range [][]byte{saved, state.npz(f), state.safetensors(f), filtered.with(file{"band": texts("8", "30")}).safetensors(f),
		filtered.with(file{"channel_filter": vectorArray(1, 2)}).safetensors(f)} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		m, err := Parse("fuzz", data)
		if err != nil {
			return
		}
		if err := geometry.Check(m.Centre, m.Dim()); err != nil || len(m.Classes) != m.HeadWeight.RawMatrix().Rows {
			t.Fatalf("loaded %+v; its centre: %v", m, err)
		}
		x := mat.NewDense(m.ChannelCount(), 8, nil)
		x.Set(0, 0, 1)
		if c, err := m.Feature(x); err == nil && geometry.Check(c, m.Dim()) != nil {
			t.Fatalf("feature %v", c)
		}
	})
}
