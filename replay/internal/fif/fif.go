// Package fif reads the raw data and epochs that MNE-Python and Neuromag save.
//
// A file is a chain of big-endian tags, each a kind, a type, a size and the place
// of the next, followed by its value. Two kinds of tag nest the others in blocks.
package fif

import (
	"bytes"
	"errors"
	"slices"

	"github.com/ospdim/ospdim/replay/internal/raw"
)

// Match looks for the first tag, the file's id: kind 100, type 31, 20 bytes.
func Match(head []byte) bool {
	return bytes.HasPrefix(head, []byte("\x00\x00\x00\x64\x00\x00\x00\x1f\x00\x00\x00\x14"))
}

// A reader gathers the parts of one recording.
type reader struct {
	*raw.Recording
	header
	samples raw.Joined
	first   int  // the number of the first sample, counted from the start of the acquisition
	stored  int  // samples, less those that the acquisition skipped
	complex bool // some samples are

	metadata map[string][]string // of epochs, by column
}

// Read reads a file, and the further parts into which it was split.
func Read(rec *raw.Recording, src raw.Source, o raw.Options) error {
	f, err := scan(src)
	if err != nil {
		return err
	}
	r := &reader{Recording: rec}
	add := r.addRaw
	switch rec.Format = "FIF"; {
	case f.first(epochs, oldEpochs) != nil:
		rec.Format, add = "FIF epochs", r.addEpochs
	case f.first(rawData, continuousData, shieldedData) != nil:
	case f.cut:
		return errors.New("the file is cut short before its first sample; copy it again")
	case f.first(evoked) != nil:
		return errors.New("this FIF file holds averages, not trials; open the raw or epochs file that they were made from")
	default:
		return errors.New("this FIF file holds neither raw data nor epochs; open the recording that it belongs to")
	}
	if r.header, err = readHeader(f); err != nil {
		return err
	}
	if err := r.eachPart(f, add); err != nil {
		return err
	}
	rec.Reader, rec.Channels = &r.samples, slices.Clone(r.channels)
	for i := range rec.Channels {
		rec.Channels[i].Rate, rec.Channels[i].Count = r.rate, r.samples.Len()
	}
	if r.complex {
		rec.Warnf("the samples are complex, and only their real part is used")
	}
	r.markBad(f)
	r.warnOfProjectors(f)
	if rec.Trials != nil {
		r.useMetadata(o.Markers)
		return r.spoilEpochs(f)
	}
	return r.addAnnotations(f)
}

// columns says where the channels lie in values of the given type.
func (r *reader) columns(typ int32, gains []float64, channelStep, sampleStep, run int) []raw.Column {
	stored := numberTypes[typ]
	r.complex = r.complex || stored.size > stored.Width
	columns := make([]raw.Column, len(gains))
	for c, gain := range gains {
		columns[c] = raw.Column{Number: stored.Number, Offset: int64(c * channelStep * stored.size), Step: int64(sampleStep * stored.size), Run: run, Gain: gain}
	}
	return columns
}
