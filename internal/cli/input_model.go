package cli

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"

	"github.com/ospdim/ospdim/assets"
	"github.com/ospdim/ospdim/model"
	"github.com/ospdim/ospdim/replay"
)

// named returns the model of --model, or nil without that flag.
func (f *inputFlags) named() (*model.Model, error) {
	if f.Model == "" {
		return nil, nil
	}
	info, err := os.Stat(f.Model)
	if (err != nil || info.IsDir()) && slices.Contains(assets.Names(), f.Model) {
		return assets.Named(f.Model)
	}
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s: no such model file; give one made by `ospdim train`, or a built-in model: %s", f.Model, strings.Join(assets.Names(), ", "))
	}
	return model.Load(f.Model)
}

// choose returns the model of --model, or the best built-in one that every input can feed.
func (f *inputFlags) choose(inputs []*replay.Input) (*model.Model, error) {
	if m, err := f.named(); m != nil || err != nil {
		return m, err
	}
	// First without the flat channels, then with them.
	var live, all []string
	for i, in := range inputs {
		if in.Covariances() {
			return nil, fmt.Errorf("%s holds covariances, which no built-in model takes; make a model with `ospdim train DIR -o model.npz` on other people's, and give it with --model", source(in))
		}
		own := in.Channels()
		withFlat := slices.Concat(own, in.Flat())
		if _, err := assets.Choose(withFlat); err != nil {
			return nil, noModelFits(in, withFlat, err)
		}
		if i == 0 {
			live, all = own, withFlat
		}
		live = slices.DeleteFunc(live, func(name string) bool { return !slices.Contains(own, name) })
		all = slices.DeleteFunc(all, func(name string) bool { return !slices.Contains(withFlat, name) })
	}
	if m, err := assets.Choose(live); err == nil {
		return m, nil
	}
	return assets.Choose(all)
}

func noModelFits(in *replay.Input, channels []string, cause error) error {
	switch {
	case len(channels) == 0:
		return fmt.Errorf("%s has no EEG channel; if some are, name them with --channels", source(in))
	case in.NamesElectrodes() || len(channels) == 1:
		return fmt.Errorf("%s (%s): %w", source(in), firstFew(channels), cause)
	}
	rate := ""
	if slices.Max(in.Headers()[0].Rates) == 0 {
		rate = "give the rate in Hz with --sfreq, and "
	}
	return fmt.Errorf("%s: its %d channels (%s) are not named after electrodes; %ssay where they were, in the manner of --channels %s",
		source(in), len(channels), firstFew(channels), rate, exampleNames(channels))
}

// exampleNames returns a value of --channels that fits two or more such channels.
func exampleNames(channels []string) string {
	switch n := len(channels); {
	case n == 2:
		return "C3,C4"
	case n == 3:
		return "C3,Cz,C4"
	case n <= 16:
		return "C3,Cz,C4" + strings.Repeat(",-", n-3) + " (a name for each column; - leaves one out)"
	}
	return shellLine([]string{channels[0] + "=C3," + channels[1] + "=Cz," + channels[2] + "=C4"})
}

func firstFew(names []string) string {
	if len(names) > 6 {
		names = append(names[:6:6], "...")
	}
	return strings.Join(names, ", ")
}

// source names an input in an error.
func source(in *replay.Input) string { return in.Headers()[0].Path }
