// Package arrays finds EEG among plain named arrays, as NumPy and MATLAB save
// them. There is no convention for it, so arrays are found under their usual
// names and told apart by shape.
package arrays

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/ospdim/ospdim/replay/internal/montage"
	"github.com/ospdim/ospdim/replay/internal/raw"
)

// minSamples tells a continuous recording from some other matrix.
const minSamples = 256

// A Set is the arrays of one file.
type Set interface {
	raw.Archive
	Keys() []string
	// Shape describes an array without loading it.
	Shape(key string) (shape []int, text bool, err error)
	// Array returns an array of numbers that is too large to load.
	Array(key string) (Array, error)
}

// An Array is numbers on disk.
type Array struct {
	From         io.ReaderAt
	Number       raw.Number
	Shape, Steps []int // steps: elements from one index to the next
	Stacked      bool  // the first axis is known to be the trials
}

// Dense returns an array whose first index varies fastest, or else its last.
func Dense(from io.ReaderAt, t raw.Number, shape []int, firstFastest bool) Array {
	a, step := Array{From: from, Number: t, Shape: slices.Clone(shape), Steps: make([]int, len(shape))}, 1
	for i := range shape {
		if !firstFastest {
			i = len(shape) - 1 - i
		}
		a.Steps[i], step = step, step*shape[i]
	}
	return a
}

// transposed returns a with the given axes, in that order.
func (a Array) transposed(axes ...int) Array {
	t := Array{From: a.From, Number: a.Number}
	for _, axis := range axes {
		t.Shape, t.Steps = append(t.Shape, a.Shape[axis]), append(t.Steps, a.Steps[axis])
	}
	return t
}

// A Habit is what a file's language suggests.
type Habit int

const (
	AnyOrder    Habit = iota // MATLAB's users put trials first about as often as last, and count from 1
	TrialsFirst              // as in Python, which counts from 0
)

// A file is the main array, and the set around it.
type file struct {
	*raw.Recording
	Array
	set     Set
	keys    []string
	folded  map[string]string // each key by its fold
	habit   Habit
	options raw.Options

	signal, labels string // keys
	names          []string
	rate           float64
}

func newFile(set Set) *file {
	f := &file{set: set, keys: set.Keys(), folded: map[string]string{}}
	for _, key := range slices.Backward(f.keys) {
		f.folded[fold(key)] = key
	}
	return f
}

// Read reads a continuous signal, trials or covariances.
func Read(rec *raw.Recording, set Set, habit Habit, o raw.Options) (err error) {
	f := newFile(set)
	f.Recording, f.habit, f.options = rec, habit, o
	if err := f.chooseSignal(); err != nil {
		return err
	}
	if f.Array, err = set.Array(f.signal); err != nil {
		return err
	}
	// Networks' inputs have a fourth axis of length 1.
	if i := slices.Index(f.Shape[min(1, len(f.Shape)):], 1) + 1; len(f.Shape) == 4 && i > 0 {
		f.Array = f.transposed(slices.Delete([]int{0, 1, 2, 3}, i, i+1)...)
	}
	if f.rate, err = f.scalar(0, rateKeys...); err != nil {
		return err
	}
	f.rate = cmp.Or(f.rate, o.Rate)
	f.readNames()
	switch named := f.signal == f.key(matrixKeys...); {
	case len(f.Shape) == 3 && f.holdsMatrices(named):
		return f.readCovariances()
	case named:
		return fmt.Errorf("its covariances have the shape %v; save them as trials × channels × channels", f.Shape)
	case len(f.Shape) == 3:
		return f.readTrials()
	case len(f.Shape) == 2 && slices.Max(f.Shape) >= minSamples:
		return f.readContinuous()
	}
	return fmt.Errorf("no EEG in an array of shape %v; save trials × channels × samples, or channels × samples with %d samples or more", f.Shape, minSamples)
}

// readNames finds the channels' names, and the key of the labels.
func (f *file) readNames() {
	names, numeric := f.texts(f.key(channelKeys...))
	if !numeric || len(names) > 1 { // one number is their count
		f.names = names
	}
	for _, key := range f.labelKeys() {
		// In FieldTrip and EEGLAB, a label is a channel's name.
		if _, text, _ := f.set.Shape(key); text && f.names == nil {
			if names, _ = f.texts(key); slices.Contains(f.Shape, len(names)) && namesElectrodes(names) {
				f.names = names
				continue
			}
		}
		f.labels = cmp.Or(f.labels, key)
	}
}

func namesElectrodes(names []string) bool {
	distinct := len(slices.Compact(slices.Sorted(slices.Values(names)))) == len(names)
	return distinct && slices.ContainsFunc(names, func(name string) bool { return montage.IsElectrode(montage.Canonical(name)) })
}

// scalar returns a single finite number, or absent.
func (f *file) scalar(absent float64, names ...string) (float64, error) {
	key := f.key(names...)
	if key == "" {
		return absent, nil
	}
	values, _, err := f.set.Floats(key)
	if err != nil {
		return 0, err
	}
	if values = slices.Compact(values); len(values) != 1 || math.IsNaN(values[0]) || math.IsInf(values[0], 0) {
		return 0, fmt.Errorf("array %q must be one finite number", key)
	}
	return values[0], nil
}

// texts returns an optional array as text. One that cannot be read is left out
// with a warning, because the signal is still of use.
func (f *file) texts(key string) (texts []string, numeric bool) {
	if key == "" {
		return nil, false
	}
	_, text, err := f.set.Shape(key)
	if err == nil && text {
		texts, err = f.set.Strings(key)
	} else if err == nil {
		var values []float64
		values, _, err = f.set.Floats(key)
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
	return texts, texts != nil && !text
}
