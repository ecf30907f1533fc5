// Package assets holds what is built into the program: source models trained on
// PhysioNet's EEG Motor Movement/Imagery Dataset, and the demo's definition.
package assets

import (
	"embed"
	"errors"
	"fmt"
	"io/fs"
	"os"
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

// Open returns the model in a file or, if there is no such file, the built-in one of that name.
func Open(pathOrName string) (*model.Model, error) {
	info, err := os.Stat(pathOrName)
	if (err != nil || info.IsDir()) && slices.Contains(Names(), pathOrName) {
		return Named(pathOrName)
	}
	if errors.Is(err, fs.ErrNotExist) {
		return nil, fmt.Errorf("%s: no such model file; give one made by `ospdim train`, or a built-in model: %s", pathOrName, strings.Join(Names(), ", "))
	}
	return model.Load(pathOrName)
}
