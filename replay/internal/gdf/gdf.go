// Package gdf reads the General Data Format for biosignals, versions 1 and 2
// (Schlögl, arXiv:cs/0608052).
package gdf

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/ospdim/ospdim/replay/internal/raw"
	"github.com/ospdim/ospdim/replay/internal/text"
)

var (
	le = binary.LittleEndian

	sampleTypes = map[uint32]raw.Number{
		1: {Kind: 'i', Width: 1}, 2: {Kind: 'u', Width: 1}, 3: raw.Int16, 4: {Kind: 'u', Width: 2},
		5: {Kind: 'i', Width: 4}, 6: {Kind: 'u', Width: 4}, 7: {Kind: 'i', Width: 8}, 8: {Kind: 'u', Width: 8},
		16: raw.Float32, 17: raw.Float64, 279: raw.Int24, 535: {Kind: 'u', Width: 3},
	}
	unitCodes = map[uint16]string{4256: "V", 4274: "mV", 4275: "µV", 4276: "nV"}

	errCut = errors.New("the file ends within its header; copy it again")
)

// Match reports whether a file that begins with head is GDF.
func Match(head []byte) bool {
	return len(head) >= 8 && bytes.HasPrefix(head, []byte("GDF ")) && text.Number(string(head[4:8])) > 0
}

type file struct {
	raw.Records
	version float64
	start   int64 // of the first record
}

// Read reads the header and the event table; samples stay on disk.
func Read(rec *raw.Recording, src raw.Source, _ raw.Options) error {
	head := src.Bytes(0, 256)
	if head == nil {
		return errCut
	}
	f := &file{Records: raw.Records{From: src}, version: text.Number(string(head[4:8])), start: int64(le.Uint64(head[184:]))}
	rec.Format = fmt.Sprintf("GDF %.2f", f.version)
	n := int(le.Uint32(head[252:]))
	if f.version >= 1.9 {
		f.start, n = 256*int64(le.Uint16(head[184:])), n&0xffff
	}
	seconds, per := float64(le.Uint32(head[244:])), float64(le.Uint32(head[248:])) // a record lasts seconds / per
	if f.version >= 2.21 {
		seconds, per = raw.Float64.Value(head[244:]), 1
	}
	if err := raw.CheckChannels(n); err != nil {
		return err
	}
	fields := src.Bytes(256, 256*int64(n))
	if fields == nil || f.start > src.Size() {
		return errCut
	}
	for i := range n {
		if err := f.addChannel(rec, func(at, size int) []byte { return fields[at*n+i*size:][:size] }); err != nil {
			return err
		}
	}
	if f.start < 256*int64(n+1) || f.Size == 0 || !(seconds > 0 && per > 0) {
		return errors.New("the header gives itself or its records no length; it is damaged, so export the recording again")
	}

	stated := int64(le.Uint64(head[236:]))
	count, fastest := rec.WholeRecords(stated, f.Size, src.Size()-f.start), 0.0
	interleaved := true
	for i, column := range f.Columns {
		rate := math.Round(1e9*float64(column.Run)*per/seconds) / 1e9 // 1 / 0.004 is 250 Hz
		rec.Channels[i].Rate, rec.Channels[i].Count = rate, column.Run*count
		fastest, interleaved = max(fastest, rate), interleaved && column.Run == 1
	}
	for i := range f.Columns {
		if interleaved { // as one long record it is read many samples at a time
			f.Columns[i].Run, f.Columns[i].Step = 0, f.Size
		}
	}
	rec.Reader = &f.Records
	nameGraz2a(rec.Channels)
	if int64(count) != stated {
		rec.Warnf("its events are lost, because they follow the last record")
		return nil
	}
	return f.readEvents(rec, src.Section(f.start+stated*f.Size), fastest)
}

// addChannel reads one channel's fields, given by their place in the header.
func (f *file) addChannel(rec *raw.Recording, field func(at, size int) []byte) error {
	name := func(b []byte) string {
		b, _, _ = bytes.Cut(b, []byte{0})
		return text.Field(b)
	}
	channel, limits := raw.Channel{Name: name(field(0, 16)), Unit: name(field(96, 8))}, sampleTypes[7]
	if f.version >= 1.9 {
		channel.Unit, limits = name(field(96, 6)), raw.Float64
		if unit, ok := unitCodes[le.Uint16(field(102, 2))]; ok {
			channel.Unit = unit
		}
	}
	code, run := le.Uint32(field(220, 4)), int(le.Uint32(field(216, 4)))
	number, ok := sampleTypes[code]
	if !ok && run > 0 {
		return fmt.Errorf("channel %q has the sample type %d, which is not read; export the recording as EDF+", channel.Name, code)
	}
	if run == 0 { // its values are in the event table
		channel.Kind = raw.Other
	}
	column := raw.Column{Number: number, Offset: f.start + f.Size, Step: int64(number.Width), Run: run}
	low, high := limits.Value(field(120, 8)), limits.Value(field(128, 8))
	if !column.Calibrate(channel.Unit, raw.Float64.Value(field(104, 8)), raw.Float64.Value(field(112, 8)), low, high) && run > 0 {
		rec.Warnf("channel %q has no valid range, so its samples count as missing", channel.Name)
	}
	channel.Limits = column.Limits(low, high) // where saturation and the pauses between runs are stored
	f.Size += int64(run) * column.Step
	rec.Channels, f.Columns = append(rec.Channels, channel), append(f.Columns, column)
	return nil
}

const (
	rejectedTrial = 1023
	newRun        = 32766
	sparseSample  = 32767
)

// readEvents reads the table's positions, which count from 1, and codes.
func (f *file) readEvents(rec *raw.Recording, table raw.Source, signalRate float64) error {
	head := table.Bytes(0, 8)
	if head == nil {
		return nil
	}
	n, rate := int64(le.Uint32(head)>>8), raw.Float32.Value(head[4:])
	if f.version < 1.94 {
		n, rate = int64(le.Uint32(head[4:])), float64(le.Uint32(head)>>8)
	}
	if !(rate > 0) {
		rate = signalRate
	}
	if n == 0 {
		return nil
	}
	if head[0]&1 == 0 || head[0] > 7 || 8+4*n > table.Size() {
		rec.Warnf("the event table is damaged or cut short, and its events are lost")
		return nil
	}
	if n > raw.MaxEvents {
		return raw.ErrEvents
	}
	positions, codes := table.Bytes(8, 4*n), table.Bytes(8+4*n, min(2*n, table.Size()-8-4*n))
	if int64(len(codes)) < 2*n {
		rec.Warnf("the event table is cut short: %d of %d events are whole", len(codes)/2, n)
	}
	var durations []byte // in modes 3 and 7, after the channels' numbers
	if head[0]&2 != 0 {
		durations = table.Bytes(8+8*n, 4*n)
	}
	flagged := 0
	for i := range min(len(positions)/4, len(codes)/2) {
		onset, code := (float64(le.Uint32(positions[4*i:]))-1)/rate, le.Uint16(codes[2*i:])
		switch code {
		case newRun:
			rec.Gaps = append(rec.Gaps, raw.Gap{At: onset})
		case rejectedTrial:
			flagged++
		}
		duration := 0.0
		if durations != nil {
			duration = float64(le.Uint32(durations[4*i:])) / rate
		}
		if code != sparseSample {
			rec.AddSpan(onset, duration, raw.Code(float64(code)))
		}
	}
	rec.WarnOfFlagged(flagged, "the code 1023")
	return nil
}

// nameGraz2a completes the names of BCI Competition IV 2a, in whose files only
// five EEG channels have their own.
func nameGraz2a(channels []raw.Channel) {
	if len(channels) != len(raw.Graz2a) {
		return
	}
	for _, i := range []int{0, 7, 9, 11, 19} {
		if channels[i].Name != "EEG-"+raw.Graz2a[i] {
			return
		}
	}
	for i, c := range channels {
		if strings.TrimRight(c.Name, "-0123456789") == "EEG" {
			channels[i].Name = "EEG-" + raw.Graz2a[i]
		}
	}
}
