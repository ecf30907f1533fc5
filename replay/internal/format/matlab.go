package format

import (
	"bytes"
	"errors"
	"io"

	"github.com/ospdim/ospdim/internal/option"
	"github.com/ospdim/ospdim/replay/internal/bnci"
	"github.com/ospdim/ospdim/replay/internal/eeglab"
	"github.com/ospdim/ospdim/replay/internal/matfile"
	"github.com/ospdim/ospdim/replay/internal/matlab"
	"github.com/ospdim/ospdim/replay/internal/raw"
)

// readMAT chooses among the layouts that a MAT file can have.
func readMAT(rec *raw.Recording, src raw.Source, o raw.Options) error {
	variables, err := matfile.Read(rec, src)
	switch {
	case errors.Is(err, matfile.ErrHDF5):
		return refuseHDF5(src.Path)
	case err != nil:
		return err
	case eeglab.Match(variables):
		return eeglab.Read(rec, variables, src.Path)
	case bnci.Match(variables):
		return bnci.Read(rec, variables, o.Part)
	}
	err = matlab.Read(rec, variables, src.Path, o)
	switch {
	case err != nil && variables.Cut:
		return errors.New("the file is cut short before the end of its EEG; copy it again")
	case errors.Is(err, matlab.ErrNoEEG) && (variables.Has("classlabel") || variables.Has("true_y")):
		return option.Errorf("it holds only labels; open the recording that they belong to, with %v if it lies elsewhere", option.Name("labels"))
	}
	return err
}

// Sittings returns how many sittings the file at path holds. It is 1 for a file
// that cannot be read, which Open then reports.
func Sittings(path string) int {
	scratch := new(raw.Recording)
	defer scratch.Close()
	src, err := scratch.Open(path)
	if err != nil {
		return 1
	}
	head := peek(src)
	start, _ := matfile.Read(scratch, raw.Source{SectionReader: io.NewSectionReader(bytes.NewReader(head), 0, int64(len(head)))})
	if !bnci.MayHaveSittings(start) {
		return 1
	}
	src, _ = scratch.Gunzip(src)
	variables, _ := matfile.Read(scratch, src)
	return bnci.Sittings(variables)
}
