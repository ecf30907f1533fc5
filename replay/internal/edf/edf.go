// Package edf reads EDF, EDF+, BDF and BDF+ (www.edfplus.info/specs).
package edf

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/ospdim/ospdim/replay/internal/raw"
	"github.com/ospdim/ospdim/replay/internal/text"
)

// Match reports whether a file that begins with head is EDF or BDF.
func Match(head []byte) bool {
	if bytes.HasPrefix(head, []byte("\xffBIOSEMI")) {
		return true
	}
	// A table padded with spaces can begin in the same way, but has line ends.
	return len(head) >= 8 && string(bytes.TrimRight(head[:8], " \x00")) == "0" &&
		(!bytes.ContainsRune(head[:min(len(head), 256)], '\n') || len(head) >= 256 && head[170] == '.' && head[173] == '.')
}

// A file is the layout that the header describes.
type file struct {
	raw.Records
	start       int64 // of the first record
	count       int   // whole records
	duration    float64
	gapped      bool         // EDF+D
	annotations []raw.Column // signals that hold text
}

// Read reads the header and the events; samples stay on disk.
func Read(rec *raw.Recording, src raw.Source, _ raw.Options) error {
	head := src.Bytes(0, 256)
	if head == nil {
		return errCut
	}
	number, variant := raw.Int16, string(head[193:197])
	if rec.Format = "EDF"; head[0] == 0xff {
		number, rec.Format = raw.Int24, "BDF"
	}
	if strings.HasPrefix(variant, "DF+") {
		rec.Format += "+"
	}
	f := &file{Records: raw.Records{From: src}, duration: decimal(head[244:252]), gapped: variant == "DF+D"}
	if err := f.readSignals(rec, src, whole(head[252:256]), number); err != nil {
		return err
	}
	switch {
	case len(rec.Channels) == 0:
		return errors.New("it holds only annotations and no signal; open the recording that it belongs to")
	case !(f.duration > 0) || f.Size == 0:
		return errors.New("the header gives records no length; it is damaged, so export the recording again")
	}

	available := src.Size() - f.start
	stated := int64(whole(head[236:244]))
	f.count = rec.WholeRecords(stated, f.Size, available)
	if spare := available - int64(f.count)*f.Size; spare > 0 && int64(f.count) == stated {
		rec.Warnf("the file is %d bytes longer than its header says, and the rest is ignored; if it was copied as text, its samples are garbled", spare)
	}
	for c, column := range f.Columns {
		rec.Channels[c].Rate, rec.Channels[c].Count = float64(column.Run)/f.duration, column.Run*f.count
	}
	rec.Reader = &f.Records
	if err := f.readAnnotations(rec); err != nil {
		return err
	}
	for c, channel := range rec.Channels {
		if isStatus(channel.Name, number) {
			return rec.AddTriggers(c)
		}
	}
	return nil
}

var errCut = errors.New("the file ends within its header; copy it again")

// readSignals reads the per-signal header, where each field is stored for all
// n signals before the next field begins.
func (f *file) readSignals(rec *raw.Recording, src raw.Source, n int, number raw.Number) error {
	if err := raw.CheckChannels(n); err != nil {
		return err
	}
	fields := src.Bytes(256, 256*int64(n))
	if fields == nil {
		return errCut
	}
	f.start = 256 * int64(n+1)
	for i := range n {
		field := func(at, size int) []byte { return fields[at*n+i*size:][:size] }
		limit := func(at int) float64 { return decimal(field(at, 8)) }
		channel := raw.Channel{Name: text.Field(field(0, 16)), Unit: text.Field(field(96, 8))}
		column := raw.Column{Number: number, Offset: f.start + f.Size, Step: int64(number.Width), Run: whole(field(216, 8)), Gain: 1}
		if column.Run < 0 {
			return fmt.Errorf("the header gives signal %d no sample count; it is damaged, so export the recording again", i+1)
		}
		f.Size += int64(column.Run) * column.Step
		switch {
		case strings.EqualFold(channel.Name, "EDF Annotations"), strings.EqualFold(channel.Name, "BDF Annotations"):
			f.annotations = append(f.annotations, column)
			continue
		case isStatus(channel.Name, number):
			// The low 16 bits are the code; the byte above is the amplifier's state.
			channel.Kind, column.Number = raw.Trigger, raw.Number{Kind: 'u', Width: 2}
		case !column.Calibrate(channel.Unit, limit(104), limit(112), limit(120), limit(128)):
			rec.Warnf("channel %q has no valid range, so its samples count as missing", channel.Name)
		default:
			channel.Limits = column.Limits(limit(120), limit(128))
		}
		rec.Channels, f.Columns = append(rec.Channels, channel), append(f.Columns, column)
	}
	return nil
}

// isStatus reports whether a signal is BioSemi's, whose integers are bit fields.
func isStatus(name string, number raw.Number) bool {
	return number == raw.Int24 && strings.EqualFold(name, "Status")
}

func decimal(field []byte) float64 { return text.Number(text.Field(field)) }

// whole returns a count, or -1.
func whole(field []byte) int {
	if v := decimal(field); v >= 0 && v < 1e8 && v == math.Trunc(v) {
		return int(v)
	}
	return -1
}
