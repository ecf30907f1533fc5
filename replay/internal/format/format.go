// Package format opens a recording of any known format. The content decides
// which reader is used, never the file's name.
package format

import (
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path/filepath"
	"slices"

	"github.com/ospdim/ospdim/internal/option"
	"github.com/ospdim/ospdim/internal/plain"
	"github.com/ospdim/ospdim/replay/internal/bci2000"
	"github.com/ospdim/ospdim/replay/internal/brainvision"
	"github.com/ospdim/ospdim/replay/internal/edf"
	"github.com/ospdim/ospdim/replay/internal/fif"
	"github.com/ospdim/ospdim/replay/internal/gdf"
	"github.com/ospdim/ospdim/replay/internal/matfile"
	"github.com/ospdim/ospdim/replay/internal/numpy"
	"github.com/ospdim/ospdim/replay/internal/openbci"
	"github.com/ospdim/ospdim/replay/internal/raw"
	"github.com/ospdim/ospdim/replay/internal/sidecar"
	"github.com/ospdim/ospdim/replay/internal/table"
	"github.com/ospdim/ospdim/replay/internal/xdf"
)

// headBytes is how much of a file its format is told from.
const headBytes = 64 << 10

type reader struct {
	match   func(head []byte) bool
	read    func(*raw.Recording, raw.Source, raw.Options) error
	certain bool // a match is a recording, whatever the file is called
}

var readers = []reader{
	{edf.Match, edf.Read, true},
	{gdf.Match, gdf.Read, true},
	{xdf.Match, xdf.Read, true},
	{matfile.Match, readMAT, true},
	{numpy.Match, numpy.Read, false},
	{fif.Match, fif.Read, true},
	{bci2000.Match, bci2000.Read, true},
	{brainvision.Match, brainvision.Read, false},
	{openbci.Match, openbci.Read, true},
	{table.Match, table.Read, false},
}

// Open opens the recording at path, which may be gzipped. Errors name the file,
// and may quote its text as it is. Warnings are safe to print.
func Open(path string, o raw.Options) (*raw.Recording, error) {
	path = Header(path)
	rec := new(raw.Recording)
	src, err := rec.Open(path)
	if err == nil {
		err = read(rec, src, o)
	} else if IsPackage(path) && !errors.Is(err, fs.ErrNotExist) {
		err = refusal(filepath.Clean(path), nil, true)
	}
	if err != nil {
		rec.Close()
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	for i, warning := range rec.Warnings {
		rec.Warnings[i] = plain.Text(warning)
	}
	return rec, nil
}

func read(rec *raw.Recording, src raw.Source, o raw.Options) (err error) {
	if src, err = rec.Gunzip(src); err != nil {
		return err
	}
	if src.Size() == 0 {
		return errors.New("the file is empty; copy it again")
	}
	head := peek(src)
	i := slices.IndexFunc(readers, func(r reader) bool { return r.match(head) })
	if i < 0 || i == len(readers)-1 { // much can pass for a table
		if err := refusal(src.Path, head, i < 0); err != nil {
			return err
		}
	}
	switch {
	case i < 0 && tableName.MatchString(src.Path):
		return table.ErrNoNumbers
	case i < 0 && companionName.MatchString(src.Path):
		return errors.New("not a recording by itself; if it has a .vhdr or .set file, open that")
	case i < 0:
		return errors.New("not a recording in a known format (EDF, BDF, GDF, BrainVision, XDF, FIF, BCI2000, MAT, EEGLAB, CSV, NumPy); export it as one of these")
	}
	var events sidecar.Source
	events, o.Markers = sidecar.Choose(src.Path, o.Markers)
	if err := readers[i].read(rec, src, o); err != nil {
		return err
	}
	if err := checkChannels(rec, o.Rate); err != nil {
		return err
	}
	return complete(rec, src.Path, events, o)
}

// peek returns the start of a file, decompressed if it is gzipped.
func peek(src raw.Source) []byte {
	var r io.Reader = src.Section(0)
	if z, err := gzip.NewReader(src.Section(0)); err == nil {
		r = z
	}
	head, _ := io.ReadAll(io.LimitReader(r, headBytes))
	return head
}

// checkChannels makes sure of the rates.
func checkChannels(rec *raw.Recording, userRate float64) error {
	longest := raw.Channel{}
	for i, c := range rec.Channels {
		if !(c.Rate == 0 || c.Rate >= raw.MinRate && c.Rate <= raw.MaxRate) {
			return option.Errorf("a rate of %g Hz is not between %g and %.0f; correct the file or %v", c.Rate, raw.MinRate, raw.MaxRate, option.Name("sfreq"))
		}
		if c.Count > longest.Count {
			longest = c
		}
		if raw.IsTrigger(c.Name) {
			rec.Channels[i].Kind = raw.Trigger
		}
	}
	if longest.Count == 0 && rec.Trials == nil {
		return errors.New("it holds no whole sample; the file is cut short or the recording never began")
	}
	if userRate != 0 && longest.Rate != 0 && longest.Rate != userRate {
		rec.Warnf("--sfreq is ignored: the file states its rate, %g Hz", longest.Rate)
	}
	return nil
}
