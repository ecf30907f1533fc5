package replay

import (
	"io"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/ospdim/ospdim/internal/atomicfile"
	"github.com/ospdim/ospdim/internal/npz"
	"github.com/ospdim/ospdim/internal/option"
	"github.com/ospdim/ospdim/replay/internal/raw"
)

var (
	strip = []string{"C3", "Cz", "C4"}
	hands = []string{"left_hand", "right_hand"}
)

func handSpec() Spec { return Spec{strip, hands, DefaultPreprocessing()} }

// fake is a recording in memory.
type fake struct {
	raw.Recording
	rows [][]float64
}

func (f *fake) Read(dst [][]float64, channels []int, from int) error {
	for k, c := range channels {
		copy(dst[k], f.rows[c][from:from+len(dst[k])])
	}
	return nil
}

// noise returns white noise of 10 µV, with a cue every 8 s from 6 s on: left, right, left...
func noise(rate, seconds float64, names ...string) *fake {
	f := &fake{}
	f.Reader = f
	for _, name := range names {
		f.addChannel(name, rate, seconds)
	}
	for i := 0; 6+8*float64(i) < seconds; i++ {
		f.Events = append(f.Events, raw.Event{Onset: 6 + 8*float64(i), Label: hands[i%2]})
	}
	return f
}

func (f *fake) addChannel(name string, rate, seconds float64) []float64 {
	random := rand.New(rand.NewPCG(1, uint64(len(f.rows))))
	row := make([]float64, int(rate*seconds))
	for i := range row {
		row[i] = 10 * random.NormFloat64()
	}
	f.rows, f.Channels = append(f.rows, row), append(f.Channels, raw.Channel{Name: name, Unit: "uV", Rate: rate, Count: len(row)})
	return row
}

// labelled gives the cues these labels in turn.
func (f *fake) labelled(labels ...string) *fake {
	for i := range f.Events {
		f.Events[i].Label = labels[i%len(labels)]
	}
	return f
}

func (f *fake) open(name string, o Options) (*Input, error) {
	recording := f.Recording
	recording.Channels = slices.Clone(f.Channels)
	return newInput(Group{}, o, &file{Recording: &recording, path: name})
}

func (f *fake) cut(o Options, spec Spec) (*Sitting, error) {
	in, err := f.open("fake.edf", o)
	if err != nil {
		return nil, err
	}
	return in.Cut(spec)
}

func (f *fake) sitting(t *testing.T) *Sitting { return must(f.cut(Options{}, handSpec()))(t) }

func must[T any](v T, err error) func(testing.TB) T {
	return func(t testing.TB) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return v
	}
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(option.Word(err, option.Flag), part) {
			t.Errorf("got the error %v, want one with %q", err, part)
		}
	}
}

func wantWarning(t *testing.T, s *Sitting, part string) {
	t.Helper()
	if !slices.ContainsFunc(s.Warnings(), func(w string) bool { return strings.Contains(w, part) }) {
		t.Errorf("got the warnings %q, want one with %q", s.Warnings(), part)
	}
}

func writeArrays(t *testing.T, arrays map[string]npz.Array) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "trials.npz")
	if err := atomicfile.Write(path, func(w io.Writer) error { return npz.Write(w, arrays) }); err != nil {
		t.Fatal(err)
	}
	return path
}

func cutArrays(t *testing.T, arrays map[string]npz.Array, o Options, spec Spec) (*Sitting, error) {
	t.Helper()
	in := must(Open(Group{Files: []string{writeArrays(t, arrays)}}, o))(t)
	t.Cleanup(func() { in.Close() })
	return in.Cut(spec)
}

func fill(x []float64, v float64) {
	for i := range x {
		x[i] = v
	}
}
