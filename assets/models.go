// Package assets holds what is built into the program: source models trained on
// PhysioNet's EEG Motor Movement/Imagery Dataset, and the demo's definition.
package assets

import (
	"embed"
	"fmt"
	"slices"
	"strings"

	"github.com/ospdim/ospdim/model"
)

//go:embed models/*.npz
var files embed.FS

// tsmnets lists the models that Choose picks from, the most accurate across subjects first.
var tsmnets = []string{
	"eegmmidb-22", "eegmmidb-13", "eegmmidb-9", "eegmmidb-7", "eegmmidb-strip", "eegmmidb-5", "eegmmidb-3", "eegmmidb-2",
}

// Names returns the names of the built-in models: the TSMNets, the most accurate
// first, and then the one that also holds an EEGConformer.
func Names() []string { return append(slices.Clone(tsmnets), model.Conformer) }

// Named returns a built-in model. Each call gives a copy of its own.
func Named(name string) (*model.Model, error) {
	data, err := files.ReadFile("models/" + name + ".npz")
	if err != nil {
		return nil, fmt.Errorf("no built-in model is called %q; there are %s", name, strings.Join(Names(), ", "))
	}
	return model.Parse(name, data)
}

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
	return nil, fmt.Errorf("no built-in model fits these channels: the nearest, %s, also needs %s. "+
		"Name the channels with --channels, or make a model with `ospdim train` and give it with --model",
		nearest, strings.Join(fewest, ", "))
}
