package arrays

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ospdim/ospdim/internal/option"
	"github.com/ospdim/ospdim/replay/internal/raw"
)

// Names of arrays, best first. Case and underscores are ignored.
var (
	signalKeys  = strings.Fields("X data eeg signal signals epochs trials s arr_0 eeg_data raw_data smt")
	matrixKeys  = strings.Fields("covs covariances cov")
	labelKeys   = strings.Fields("y labels label targets arr_1 target class_label class_labels y_class")
	codeKeys    = strings.Fields("stim markers marker trigger triggers trig") // with a value for each sample
	placeKeys   = strings.Fields("pos position positions onset onsets latency latencies sample samples cues cue_onsets event_onsets trial")
	typeKeys    = strings.Fields("value type types code codes description") // of the events at those places
	classKeys   = strings.Fields("classes class_names label_names target_names class_name")
	rateKeys    = strings.Fields("sfreq fs srate sampling_rate sample_rate rate fsample samp_freq sampling_frequency sampling_freq")
	channelKeys = strings.Fields("ch_names channels channel_names chan_names channel_labels ch_labels clab chan chanlocs electrodes")
	timeKeys    = strings.Fields("times time t")

	// A part's name goes before or after an array's, as in x_train and train_labels.
	parts = []string{"", "train", "training", "test", "testing", "val", "valid", "validation", "eval"}
)

// minValues tells an array that could be EEG from a small table.
const minValues = 2 * minSamples

func fold(name string) string { return strings.ToLower(strings.ReplaceAll(name, "_", "")) }

// key returns the first of names that the set has, or "".
func (f *file) key(names ...string) string {
	for _, name := range names {
		if f.set.Has(name) {
			return name
		}
		if key := f.folded[fold(name)]; key != "" {
			return key
		}
	}
	return ""
}

// keysOf returns the keys that have one of these names together with a part's.
func (f *file) keysOf(part string, names []string) (keys []string) {
	for _, name := range names {
		if key := f.key(name+part, part+name); key != "" {
			keys = append(keys, key)
		}
	}
	return keys
}

// extent returns how many numbers an array has, and how many of its axes are longer than 1.
func (f *file) extent(key string) (values, axes int) {
	shape, text, err := f.set.Shape(key)
	if text || err != nil {
		return 0, 0
	}
	values = 1
	for _, n := range shape {
		if values *= n; n > 1 {
			axes++
		}
	}
	return values, axes
}

// namedSignals returns the keys with a signal's name, best first.
func (f *file) namedSignals() []string {
	named := slices.Concat(f.keysOf("", signalKeys[:1]), f.keysOf("", matrixKeys), f.keysOf("", signalKeys[1:]))
	for _, part := range parts[1:] {
		named = append(named, f.keysOf(part, signalKeys)...)
	}
	return named
}

// matrices returns those of the keys that have two axes or more, and at least so many numbers.
func (f *file) matrices(keys []string, least int) []string {
	return slices.DeleteFunc(slices.Clone(keys), func(key string) bool {
		values, axes := f.extent(key)
		return values < least || axes < 2
	})
}

// NamesSignal reports whether a set has a matrix with a usual name for EEG.
func NamesSignal(set Set) bool {
	f := newFile(set)
	return len(f.matrices(f.namedSignals(), 0)) > 0
}

// HoldsSignal reports whether a set has a matrix that is large enough to be EEG.
func HoldsSignal(set Set) bool { return len(newFile(set).matrices(set.Keys(), minValues)) > 0 }

// partOf returns the part that a signal's key names, or "".
func (f *file) partOf(key string) string {
	for _, part := range parts[1:] {
		if slices.Contains(f.keysOf(part, signalKeys), key) {
			return part
		}
	}
	return ""
}

// chooseSignal takes the array that the user names, or else the one with the
// most usual name, or else the only one that is large enough.
func (f *file) chooseSignal() error {
	if name := f.options.Stream; name != "" {
		if f.signal = f.key(name); f.signal != "" {
			return nil
		}
		f.Warnf("--stream is ignored: no array is called %q", name)
	}
	named := f.namedSignals()
	usual, large := f.matrices(named, 0), f.matrices(f.keys, minValues)
	switch {
	case len(usual) > 0:
		f.signal = usual[0]
		for _, other := range usual[1:] {
			if f.partOf(other) != "" {
				f.Warnf("only %s is used; to play %s instead, give --stream %[2]s", f.signal, other)
			}
		}
	case len(large) == 1:
		f.signal = large[0]
	case len(large) > 1:
		return option.Errorf("several of its arrays could be the EEG (%s); name the one that is, as in %v", raw.List(large), option.Try("stream", large[0]))
	case len(named) > 0: // reading it tells what is wrong with it
		f.signal = named[0]
	default:
		return fmt.Errorf("no EEG among its arrays (%s); save trials or samples as X, or covariances as covs", raw.List(f.keys))
	}
	return nil
}

// labelKeys returns the keys that may hold the signal's labels, best first.
func (f *file) labelKeys() []string {
	if key := f.key(f.options.Markers); key != "" {
		f.Marked = true
		return []string{key}
	}
	own := f.partOf(f.signal)
	keys := f.keysOf(own, labelKeys)
	if len(f.Shape) == 2 {
		keys = append(f.keysOf(own, codeKeys), keys...)
	}
	return slices.DeleteFunc(keys, func(key string) bool { return key == f.signal })
}

// vectors returns the arrays that have no usual name but could hold labels.
func (f *file) vectors(fits func(length int) bool) (keys []string) {
	known := slices.Concat(classKeys, channelKeys, timeKeys, []string{f.signal, "onset", "sitting", "band", "bads"})
	for i := range known {
		known[i] = fold(known[i])
	}
	for _, key := range f.keys {
		shape, _, _ := f.set.Shape(key)
		long := slices.DeleteFunc(slices.Clone(shape), func(n int) bool { return n == 1 })
		if len(long) == 1 && fits(long[0]) && !slices.Contains(known, fold(key)) {
			keys = append(keys, key)
		}
	}
	return keys
}
