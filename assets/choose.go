package assets

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ospdim/ospdim/internal/option"
	"github.com/ospdim/ospdim/model"
	"github.com/ospdim/ospdim/replay"
)

// Choose returns the most accurate built-in model that needs only these
// channels. If there is none, the error names what the nearest one lacks.
func Choose(channels []string) (*model.Model, error) {
	var nearest string
	var fewest []string
	for _, name := range tsmnets {
		m, err := Named(name)
		if err != nil {
			return nil, err
		}
		missing := slices.DeleteFunc(slices.Clone(m.Channels), func(needed string) bool {
			return slices.ContainsFunc(channels, func(c string) bool { return strings.EqualFold(c, needed) })
		})
		if len(missing) == 0 {
			return m, nil
		}
		if fewest == nil || len(missing) < len(fewest) {
			nearest, fewest = name, missing
		}
	}
	return nil, option.Errorf("no built-in model fits these channels: the nearest, %s, also needs %s. "+
		"Name the channels with %v, or make a model with `ospdim train` and give it with %v",
		nearest, strings.Join(fewest, ", "), option.Name("channels"), option.Name("model"))
}

// ChooseFor returns the most accurate built-in model that every one of a
// person's sittings can feed. It avoids flat and bad channels if it can.
func ChooseFor(inputs ...*replay.Input) (*model.Model, error) {
	var live, all []string
	for i, in := range inputs {
		if in.Covariances() {
			return nil, option.Errorf("%s: it holds covariances, which no built-in model takes; make a model with `ospdim train DIR -o model.npz` on other people's, and give it with %v",
				source(in), option.Name("model"))
		}
		own := in.Channels()
		withFlat := slices.Concat(own, in.Flat())
		header := in.Headers()[0]
		if _, err := ChooseForChannels(header.Format+" "+header.Device, withFlat); err != nil {
			if slices.Max(header.Rates) == 0 {
				return nil, option.Errorf("%s: it needs its sampling rate in Hz (%v), and %w", source(in), option.Name("sfreq"), err)
			}
			return nil, fmt.Errorf("%s: %w", source(in), err)
		}
		if i == 0 {
			live, all = own, withFlat
		}
		live = slices.DeleteFunc(live, func(name string) bool { return !slices.Contains(own, name) })
		all = slices.DeleteFunc(all, func(name string) bool { return !slices.Contains(withFlat, name) })
	}
	if m, err := Choose(live); err == nil {
		return m, nil
	}
	return Choose(all)
}

// source names an input in an error.
func source(in *replay.Input) string { return in.Headers()[0].Path }
