// Package numpy reads EEG from .npy and .npz files. There is no convention for
// it, so arrays are found under their usual names and told apart by shape.
package numpy

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ospdim/ospdim/internal/npz"
	"github.com/ospdim/ospdim/internal/option"
	"github.com/ospdim/ospdim/replay/internal/raw"
)

// Names of arrays, best first; case is ignored.
var (
	signalKeys  = []string{"X", "data", "eeg", "signal", "signals", "epochs", "trials", "s", "arr_0"}
	matrixKeys  = []string{"covs", "covariances", "cov"}
	labelKeys   = []string{"y", "labels", "label", "targets", "arr_1"}
	classKeys   = []string{"classes", "class_names", "label_names", "target_names"}
	rateKeys    = []string{"sfreq", "fs", "srate", "sampling_rate", "sample_rate", "rate"}
	channelKeys = []string{"ch_names", "channels", "channel_names", "chan_names"}
)

// minSamples tells a continuous recording from some other matrix.
const minSamples = 256

// Match reports whether a file that begins with head is a .npy file or a ZIP archive.
func Match(head []byte) bool {
	return bytes.HasPrefix(head, []byte(npz.Magic)) || bytes.HasPrefix(head, []byte("PK\x03\x04"))
}

// A file is the main array, and the archive around it.
type file struct {
	*raw.Recording
	archive *npz.Archive // nil for .npy
	options raw.Options
	names   []string
	rate    float64

	matrices     bool // its name says that it holds covariances
	data         raw.Source
	number       raw.Number
	shape, steps []int // steps: elements from one index to the next
}

// Read reads a continuous signal, trials or covariances.
func Read(rec *raw.Recording, src raw.Source, o raw.Options) (err error) {
	f := &file{Recording: rec, options: o}
	rec.Format = "NumPy"
	if string(src.Bytes(0, 2)) == "PK" {
		err = f.openArchive(src)
	} else {
		err = f.openArray(src)
	}
	if err != nil {
		return err
	}
	f.rate = cmp.Or(f.rate, o.Rate)
	switch {
	case len(f.shape) == 3 && f.shape[1] == f.shape[2] && (f.matrices || f.shape[1] < minSamples && f.symmetric()):
		return f.readCovariances()
	case f.matrices:
		return fmt.Errorf("its covariances have the shape %v; save them as trials × channels × channels", f.shape)
	case len(f.shape) == 3:
		return f.readTrials()
	case len(f.shape) == 2 && slices.Max(f.shape) >= minSamples:
		return f.readContinuous()
	}
	return fmt.Errorf("no EEG in an array of shape %v; save trials × channels × samples, or channels × samples with %d samples or more", f.shape, minSamples)
}

func (f *file) openArray(src raw.Source) error {
	h, err := npz.ReadHeader(src.Section(0))
	if err != nil {
		return err
	}
	return f.setArray(h, src.Section(h.Offset))
}

func (f *file) openArchive(src raw.Source) (err error) {
	if f.archive, err = npz.NewArchive(src, src.Size()); err != nil {
		return err
	}
	key, keys := cmp.Or(f.key(signalKeys[0]), f.key(matrixKeys...), f.key(signalKeys...)), f.archive.Keys()
	f.matrices = key == f.key(matrixKeys...)
	switch {
	case f.archive.Has("head_weight"):
		return option.Errorf("this is a model, not a recording; pass it with %v", option.Name("model"))
	case len(keys) == 0:
		return errors.New("this is a ZIP archive without NumPy arrays; unpack it and open the recording inside")
	case key == "":
		return fmt.Errorf("no EEG among its arrays (%s); save trials as X or covariances as covs", raw.List(keys))
	}
	h, body, err := f.archive.Stream(key)
	if err != nil {
		return err
	}
	data, err := f.NewSpool().Inflate(body, src)
	if err != nil {
		return fmt.Errorf("array %q cannot be unpacked: %w", key, err)
	}
	if f.rate, err = f.scalar(0, rateKeys...); err != nil {
		return err
	}
	f.names, _ = f.texts(channelKeys...)
	return f.setArray(h, data)
}

func (f *file) setArray(h npz.Header, data raw.Source) error {
	if h.IsText() || h.Len() == 0 {
		return fmt.Errorf("no EEG in an empty or text array of shape %v; save the samples as numbers", h.Shape)
	}
	f.data, f.number = data, raw.Number{Kind: h.Kind, Width: h.Width, BigEndian: h.BigEndian}
	f.shape, f.steps = h.Shape, make([]int, len(h.Shape))
	step, slowest := 1, 0
	for i := range h.Shape {
		if slowest = i; !h.Fortran {
			slowest = len(h.Shape) - 1 - i
		}
		f.steps[slowest], step = step, step*h.Shape[slowest]
	}
	if present := int(data.Size()) / h.Width; present < step {
		// What is left is of use only if it is the start of the trials, or of the time.
		whole := present / f.steps[slowest]
		if whole == 0 || len(f.shape) == 3 && h.Fortran || len(f.shape) != 3 && f.shape[slowest] < slices.Max(f.shape) {
			return errors.New("the file is cut short; copy it again")
		}
		f.Warnf("the file is cut short: %d of %d rows are whole, and only those are used", whole, f.shape[slowest])
		f.shape[slowest] = whole
	}
	// Networks' inputs have a fourth axis of length 1.
	if i := slices.Index(f.shape[min(1, len(f.shape)):], 1) + 1; len(f.shape) == 4 && i > 0 {
		f.shape, f.steps = slices.Delete(f.shape, i, i+1), slices.Delete(f.steps, i, i+1)
	}
	return nil
}

// key returns the first of names that the archive has, or "".
func (f *file) key(names ...string) string {
	if f.archive == nil {
		return ""
	}
	keys := f.archive.Keys()
	for _, name := range names {
		if f.archive.Has(name) {
			return name
		}
		if i := slices.IndexFunc(keys, func(key string) bool { return strings.EqualFold(key, name) }); i >= 0 {
			return keys[i]
		}
	}
	return ""
}

// scalar returns a single finite number, or absent.
func (f *file) scalar(absent float64, names ...string) (float64, error) {
	key := f.key(names...)
	if key == "" {
		return absent, nil
	}
	values, _, err := f.archive.Floats(key)
	if err != nil {
		return 0, err
	}
	if len(values) != 1 || math.IsNaN(values[0]) || math.IsInf(values[0], 0) {
		return 0, fmt.Errorf("array %q must be one finite number", key)
	}
	return values[0], nil
}

// texts returns an optional array as text. One that cannot be read is left out
// with a warning, because the signal is still of use.
func (f *file) texts(names ...string) (texts []string, numeric bool) {
	key := f.key(names...)
	if key == "" {
		return nil, false
	}
	h, _, err := f.archive.Stream(key)
	if err == nil && h.IsText() {
		texts, err = f.archive.Strings(key)
	} else if err == nil {
		var values []float64
		values, _, err = f.archive.Floats(key)
		for _, v := range values {
			texts = append(texts, raw.Code(v))
		}
	}
	if err != nil {
		f.Warnf("left out %v", err)
	}
	for i := range texts {
		texts[i] = strings.TrimSpace(texts[i])
	}
	return texts, texts != nil && !h.IsText()
}
