package format

import (
	"errors"
	"fmt"

	"github.com/ospdim/ospdim/internal/option"
	"github.com/ospdim/ospdim/replay/internal/bnci"
	"github.com/ospdim/ospdim/replay/internal/eeglab"
	"github.com/ospdim/ospdim/replay/internal/matfile"
	"github.com/ospdim/ospdim/replay/internal/raw"
)

// readMAT chooses among the layouts that a MAT file can have.
func readMAT(rec *raw.Recording, src raw.Source, _ raw.Options) error {
	variables, err := matfile.Read(rec, src)
	switch {
	case errors.Is(err, matfile.ErrHDF5):
		return refuseHDF5(src.Path)
	case err != nil:
		return err
	case eeglab.Match(variables):
		return eeglab.Read(rec, variables, src.Path)
	case bnci.Match(variables):
		return bnci.Read(rec, variables)
	case variables.Cut:
		return errors.New("the file is cut short before any EEG; copy it again")
	case variables.Has("classlabel"):
		return option.Errorf("it holds only labels; open the .gdf file that they belong to, with %v if it lies elsewhere", option.Name("labels"))
	}
	return fmt.Errorf("no EEG in the BNCI or EEGLAB layout among its variables (%s); save the samples as X, with sfreq, in an .npz file", raw.List(variables.Fields))
}
