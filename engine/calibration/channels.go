package calibration

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/ospdim/ospdim/internal/option"
	"github.com/ospdim/ospdim/internal/plain"
	"github.com/ospdim/ospdim/replay"
)

// A channel is bad if, in over a third of the trials sampled from some sitting,
// it is flat, or its peak-to-peak amplitude is loud times the median channel's.
// Where it alone would have the trial rejected, half of that is enough.
const (
	sampledTrials = 24
	loud          = 6
)

// chooseChannels returns the channels to calibrate on. It takes a source that
// depends on bad ones out of o.
func chooseChannels(ctx context.Context, inputs []*replay.Input, p replay.Preprocessing, o *Options) ([]string, error) {
	first := inputs[0]
	for _, in := range inputs {
		if in.Covariances() != first.Covariances() {
			return nil, fmt.Errorf("of %s and %s, one holds covariances and the other signals; give one kind", path(first), path(in))
		}
	}
	if len(o.Channels) == 1 {
		return nil, option.Errorf("a calibration needs two channels; give %v more", option.Name("pick"))
	}
	if len(o.Channels) > 0 {
		return replay.Options{}.ChannelNames(o.Channels)
	}
	channels := present(first)
	for _, in := range inputs {
		if o.Later != nil {
			channels = shared(shared(channels, present(in)), present(o.Later))
		} else if err := sameChannels(inputs, first, in); err != nil {
			return nil, err
		}
	}
	if o.Source != nil && o.Source.Channels == nil { // it takes every column, in order
		s, err := first.Cut(replay.Spec{Preprocessing: p})
		if err != nil {
			return nil, err
		}
		return s.Channels(), nil
	}
	var bad []string
	for _, in := range inputs {
		bad = append(bad, without(in.Flat(), bad)...)
		found, err := badChannels(ctx, in, without(channels, bad), p)
		if err != nil {
			return nil, err
		}
		bad = append(bad, found...)
	}
	good := without(channels, bad)
	if len(good) < 2 {
		return nil, Unsuitable{option.Errorf("%s has %s that is not flat or noisy, and a calibration needs two; `ospdim info` lists the channels, and %v names them",
			path(first), plain.Count(len(good), "EEG channel"), option.Name("channels"))}
	}
	dropped := without(channels, good)
	if source := o.Source; source != nil {
		switch needed := shared(dropped, source.Channels); {
		case 4*len(needed) > len(source.Channels):
			o.Source = nil
			o.Warn(fmt.Sprintf("the model %s is not used, as over a quarter of its channels are flat or noisy", source.Name))
		case needed != nil:
			dropped = without(dropped, needed)
			o.Warn(fmt.Sprintf("flat or noisy, but needed by the model %s: %s", source.Name, plain.List(needed)))
		}
	}
	if dropped != nil {
		o.Warn(worded("leaving out the channels that are flat or noisy in some sitting: %s; %v chooses the channels", plain.List(dropped), option.Name("pick")))
	}
	return good, nil
}

// present returns a sitting's EEG channels, the flat ones included.
func present(in *replay.Input) []string { return slices.Concat(in.Channels(), in.Flat()) }

// sameChannels returns an error unless two of the inputs have the same channels.
func sameChannels(inputs []*replay.Input, a, b *replay.Input) error {
	if without(present(a), present(b)) == nil {
		a, b = b, a
	}
	lacking := without(present(a), present(b))
	if lacking == nil {
		return nil
	}
	common := a.Channels()
	for _, in := range inputs {
		common = shared(common, in.Channels())
	}
	differ := fmt.Sprintf("the sittings have different channels: %s has %s, which %s lacks", path(a), plain.List(lacking), path(b))
	if len(common) < 2 || !a.NamesElectrodes() {
		return option.Errorf("%s; give sittings from one cap, or rename with %v", differ, option.Name("channels"))
	}
	return option.Errorf("%s; give sittings from one cap, or use the channels they share with %v", differ, option.Try("pick", strings.Join(common, ",")))
}

// badChannels returns those of the channels that are bad in a sitting.
func badChannels(ctx context.Context, in *replay.Input, channels []string, p replay.Preprocessing) (bad []string, err error) {
	if in.Covariances() || len(channels) == 0 {
		return nil, nil
	}
	threshold := p.Reject
	p.Reject = 0
	s, uncut := in.Cut(replay.Spec{Channels: channels, Preprocessing: p})
	if uncut != nil {
		return nil, nil //nolint:nilerr // it is reported when the sitting is cut for its labels
	}
	cues := len(s.Cues())
	trials := make([]replay.Trial, min(cues, sampledTrials))
	err = forEach(ctx, len(trials), func(i int) (err error) {
		trials[i], err = s.Trial(i * cues / len(trials))
		return err
	})
	faults := map[string]int{}
	for _, t := range trials {
		for _, name := range faulty(t, channels, threshold) {
			faults[name]++
		}
	}
	return slices.DeleteFunc(slices.Clone(channels), func(name string) bool { return 3*faults[name] <= len(trials) }), err
}

// faulty returns the channels that are flat, missing or loud in one trial.
func faulty(t replay.Trial, channels []string, threshold float64) []string {
	if t.Signal == nil {
		return []string{t.Channel}
	}
	amplitudes := make([]float64, len(channels))
	for i := range amplitudes {
		amplitudes[i] = floats.Max(t.Signal.RawRowView(i)) - floats.Min(t.Signal.RawRowView(i))
	}
	median := slices.Sorted(slices.Values(amplitudes))[len(amplitudes)/2]
	names := slices.Clone(t.Flat)
	for i, amplitude := range amplitudes {
		if amplitude > loud*median || threshold > 0 && amplitude > max(threshold, loud/2*median) {
			names = append(names, channels[i])
		}
	}
	return names
}

// without returns the names that are not among the others, or nil if there are none.
func without(names, others []string) (rest []string) {
	others, _ = replay.Options{}.ChannelNames(others)
	for _, name := range names {
		if !slices.ContainsFunc(others, func(other string) bool { return strings.EqualFold(name, other) }) {
			rest = append(rest, name)
		}
	}
	return rest
}

// shared returns the names that are among the others, or nil if there are none.
func shared(names, others []string) []string { return without(names, without(names, others)) }

// allNumbers reports whether there are names, and each is a whole number.
func allNumbers(names []string) bool {
	return len(names) > 0 && !slices.ContainsFunc(names, func(name string) bool {
		_, err := strconv.Atoi(name)
		return err != nil
	})
}
