// Package numpy reads EEG from .npy and .npz files.
package numpy

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"github.com/ospdim/ospdim/internal/npz"
	"github.com/ospdim/ospdim/internal/option"
	"github.com/ospdim/ospdim/replay/internal/arrays"
	"github.com/ospdim/ospdim/replay/internal/raw"
)

// Match reports whether a file that begins with head is a .npy file or a ZIP archive.
func Match(head []byte) bool {
	return bytes.HasPrefix(head, []byte(npz.Magic)) || bytes.HasPrefix(head, []byte("PK\x03\x04"))
}

// Read reads a continuous signal, trials or covariances.
func Read(rec *raw.Recording, src raw.Source, o raw.Options) error {
	rec.Format = "NumPy"
	if string(src.Bytes(0, 2)) != "PK" {
		h, err := npz.ReadHeader(src.Section(0))
		if err != nil {
			return err
		}
		a, err := array(rec, h, src.Section(h.Offset))
		if err != nil {
			return err
		}
		return arrays.Read(rec, arrays.Lone(a), arrays.TrialsFirst, o)
	}
	a, err := npz.NewArchive(src, src.Size())
	switch {
	case err != nil:
		return err
	case a.Has("head_weight"):
		return option.Errorf("this is a model, not a recording; pass it with %v", option.Name("model"))
	case len(a.Keys()) == 0:
		return errors.New("this is a ZIP archive without NumPy arrays; unpack it and open the recording inside")
	}
	return arrays.Read(rec, archive{a, rec, src}, arrays.TrialsFirst, o)
}

// An archive is an .npz file as an arrays.Set.
type archive struct {
	*npz.Archive
	rec *raw.Recording
	src raw.Source
}

func (a archive) Shape(key string) (shape []int, text bool, err error) {
	h, _, err := a.Stream(key)
	return h.Shape, h.IsText(), err
}

func (a archive) Array(key string) (arrays.Array, error) {
	h, body, err := a.Stream(key)
	if err != nil {
		return arrays.Array{}, err
	}
	data, err := a.rec.NewSpool().Inflate(body, a.src)
	if err != nil {
		return arrays.Array{}, fmt.Errorf("array %q cannot be unpacked: %w", key, err)
	}
	return array(a.rec, h, data)
}

// array returns as much of an array as data holds.
func array(rec *raw.Recording, h npz.Header, data raw.Source) (arrays.Array, error) {
	if h.IsText() || h.Len() == 0 {
		return arrays.Array{}, fmt.Errorf("no EEG in an empty or text array of shape %v; save the samples as numbers", h.Shape)
	}
	a := arrays.Dense(data, raw.Number{Kind: h.Kind, Width: h.Width, BigEndian: h.BigEndian}, h.Shape, h.Fortran)
	present, slowest := int(data.Size())/h.Width, 0
	if present >= h.Len() {
		return a, nil
	}
	if h.Fortran {
		slowest = len(h.Shape) - 1
	}
	// What is left is of use only if it is the start of the trials, or of the time.
	if len(h.Shape) == 0 || present < a.Steps[slowest] || len(h.Shape) == 3 && h.Fortran || len(h.Shape) != 3 && h.Shape[slowest] < slices.Max(h.Shape) {
		return a, errors.New("the file is cut short; copy it again")
	}
	a.Shape[slowest] = present / a.Steps[slowest]
	rec.Warnf("the file is cut short: %d of %d rows are whole, and only those are used", a.Shape[slowest], h.Shape[slowest])
	return a, nil
}
