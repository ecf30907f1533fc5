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
			return nil, fmt.Errorf("%s: it holds covariances, which no built-in model takes; make a model with `ospdim train DIR -o model.npz` on other people's, and give it with --model", source(in))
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

// source names an input in an error.
func source(in *replay.Input) string { return in.Headers()[0].Path }
