// Package format opens a recording of any known format. The content decides
// which reader is used, never the file's name.
package format

import (
	"cmp"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/ospdim/ospdim/internal/plain"
	"github.com/ospdim/ospdim/replay/internal/edf"
	"github.com/ospdim/ospdim/replay/internal/numpy"
	"github.com/ospdim/ospdim/replay/internal/raw"
)

// headBytes is how much of a file its format is told from.
const headBytes = 64 << 10

type reader struct {
	match func(head []byte) bool
	read  func(*raw.Recording, raw.Source, raw.Options) error
}

var readers = []reader{
	{edf.Match, edf.Read},
	{numpy.Match, numpy.Read},
}

// Open opens the recording at path, which may be gzipped. Errors name the file
// and, like warnings, are safe to print.
func Open(path string, o raw.Options) (*raw.Recording, error) {
	rec := new(raw.Recording)
	src, err := rec.Open(path)
	if err == nil {
		err = read(rec, src, o)
	}
	if err != nil {
		rec.Close()
		return nil, errors.New(plain.Text(path + ": " + err.Error()))
	}
	for i, warning := range rec.Warnings {
		rec.Warnings[i] = plain.Text(warning)
	}
	return rec, nil
}

func read(rec *raw.Recording, src raw.Source, o raw.Options) (err error) {
	if src, err = gunzip(rec, src); err != nil {
		return err
	}
	if src.Size() == 0 {
		return errors.New("the file is empty; copy it again")
	}
	head := src.Bytes(0, min(src.Size(), headBytes))
	i := slices.IndexFunc(readers, func(r reader) bool { return r.match(head) })
	if i < 0 {
		return errors.New("not a recording in a known format; export it as EDF+ or .npz")
	}
	if err := readers[i].read(rec, src, o); err != nil {
		return err
	}
	return finish(rec, o)
}

func gunzip(rec *raw.Recording, src raw.Source) (raw.Source, error) {
	if string(src.Bytes(0, 2)) != "\x1f\x8b" {
		return src, nil
	}
	z, err := gzip.NewReader(src.Section(0))
	if err == nil {
		src, err = rec.NewSpool().Inflate(z, src)
	}
	switch {
	case errors.Is(err, io.ErrUnexpectedEOF) && z != nil && src.Size() > 0:
		rec.Warnf("the gzip file is cut short")
	case errors.Is(err, raw.ErrInflated):
		return src, err
	case err != nil:
		return src, fmt.Errorf("the gzip file cannot be unpacked (%w); copy it again", err)
	}
	return src, nil
}

// finish establishes what package raw promises, whatever the reader.
func finish(rec *raw.Recording, o raw.Options) error {
	longest := raw.Channel{}
	for i, c := range rec.Channels {
		if !(c.Rate >= 0 && c.Rate <= raw.MaxRate) {
			return fmt.Errorf("a rate of %g Hz is not between 0 and %.0f; correct the file or --sfreq", c.Rate, raw.MaxRate)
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
	if o.Rate != 0 && longest.Rate != 0 && longest.Rate != o.Rate {
		rec.Warnf("--sfreq is ignored: the file states its rate, %g Hz", longest.Rate)
	}
	if err := addTriggerChannel(rec, o.Markers); err != nil {
		return err
	}
	if len(rec.Events) > raw.MaxEvents {
		return raw.ErrEvents
	}
	slices.SortStableFunc(rec.Events, func(a, b raw.Event) int { return cmp.Compare(a.Onset, b.Onset) })
	slices.SortStableFunc(rec.Gaps, func(a, b raw.Gap) int { return cmp.Compare(a.At, b.At) })
	return nil
}

// addTriggerChannel reads events from the channel that the user names or, if
// there are no others, from one whose name says that it holds them.
func addTriggerChannel(rec *raw.Recording, name string) error {
	for i, c := range rec.Channels {
		named := name != "" && strings.EqualFold(c.Name, name)
		if rec.Trials == nil && (named && c.Kind != raw.Trigger || c.Kind == raw.Trigger && len(rec.Events) == 0) {
			return rec.AddTriggers(i, 0)
		}
	}
	return nil
}
