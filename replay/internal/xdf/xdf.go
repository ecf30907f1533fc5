// Package xdf reads the Extensible Data Format that LabRecorder writes.
//
// One stream is the signal. Markers are put among its samples by their stamps,
// once each stream's clock has been corrected; their own stamps are never smoothed.
package xdf

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/ospdim/ospdim/replay/internal/raw"
	"github.com/ospdim/ospdim/replay/internal/sender"
	"github.com/ospdim/ospdim/replay/internal/text"
)

const (
	magic      = "XDF:"
	maxStreams = 256
)

// Match reports whether a file that begins with head is XDF.
func Match(head []byte) bool { return bytes.HasPrefix(head, []byte(magic)) }

var (
	formats = map[string]raw.Number{
		"int8": {Kind: 'i', Width: 1}, "int16": raw.Int16, "int32": {Kind: 'i', Width: 4}, "int64": {Kind: 'i', Width: 8},
		"float32": raw.Float32, "double64": raw.Float64, "string": {},
	}
)

type stream struct {
	Name     string             `xml:"name"`
	Type     string             `xml:"type"`
	Count    string             `xml:"channel_count"`
	Rate     string             `xml:"nominal_srate"`
	Format   string             `xml:"channel_format"`
	SourceID string             `xml:"source_id"`
	Host     string             `xml:"hostname"`
	Desc     sender.Description `xml:"desc"`

	id      uint64
	count   int
	rate    float64
	number  raw.Number
	filled  bool // has samples
	offsets []offset
	clock   clock
}

func (s *stream) isText() bool { return s.number.Width == 0 }

func (s *stream) header() sender.Stream {
	return sender.Stream{
		Name: s.Name, Type: s.Type, SourceID: text.Trim(s.SourceID), Host: text.Trim(s.Host), ID: fmt.Sprint(s.id),
		Rate: s.rate, Format: text.Trim(s.Format), Channels: s.count,
	}
}

// Read indexes the signal stream and reads the markers; samples stay on disk.
func Read(rec *raw.Recording, src raw.Source, o raw.Options) error {
	rec.Format, rec.Marked = "XDF", true
	streams := readHeaders(src)
	chosen, err := chooseSignal(rec, streams, o)
	if err != nil {
		return err
	}
	sig := &signal{stream: chosen, from: src, losses: sender.Losses{Rate: chosen.rate}}
	sig.describe(rec)
	markers, err := chooseMarkers(rec, streams, chosen, o.Markers)
	if err != nil {
		return err
	}
	feeds := map[uint64]*feed{}
	for _, s := range markers {
		feeds[s.id] = newFeed(s, o)
	}
	damaged := 0
	walk(src, func(tag, id uint64, content cursor) bool {
		if tag != tagSamples {
			return true
		}
		if id == sig.id {
			return sig.samples(content, sig.add)
		}
		f := feeds[id]
		return f == nil || f.samples(content, func(stamp float64, values cursor) { f.add(rec, stamp, values) })
	}, func() { damaged++; sig.interrupt() })
	sig.interrupt()
	if sig.total == 0 {
		return errors.New("the signal stream has no whole sample; the file is cut short or damaged")
	}
	if damaged > 0 {
		rec.Warnf("the file is cut short or damaged (places: %d); its sound chunks are used", damaged)
	}
	if warning := sender.RatesDiffer(sig.measuredRate(), sig.rate); warning != "" {
		rec.Warnf("%s", warning)
	}
	for i := range rec.Channels {
		rec.Channels[i].Count = sig.total
	}
	for _, s := range markers {
		feeds[s.id].finish(rec, sig)
	}
	for i, event := range rec.Events {
		rec.Events[i].Onset = sig.onset(event.Onset)
	}
	rec.Reader, rec.Gaps = sig, sig.gaps
	return nil
}

func byID(streams []*stream, id uint64) *stream {
	if i := slices.IndexFunc(streams, func(s *stream) bool { return s.id == id }); i >= 0 {
		return streams[i]
	}
	return nil
}

// readHeaders returns the streams that have samples, with their clocks.
func readHeaders(src raw.Source) (streams []*stream) {
	walk(src, func(tag, id uint64, content cursor) bool {
		switch s := byID(streams, id); {
		case s == nil && tag == tagStreamHeader && len(streams) < maxStreams:
			if s = parseHeader(content.bytes(content.end - content.at)); s != nil {
				s.id, streams = id, append(streams, s)
			}
		case s != nil && tag == tagSamples:
			s.filled = s.filled || content.length() > 0
		case s != nil && tag == tagClockOffset:
			if o := (offset{content.float(), content.float()}); !content.failed && math.Abs(o.time)+math.Abs(o.value) < 1e15 {
				s.offsets = append(s.offsets, o)
			}
		}
		return true
	}, func() {})
	for _, s := range streams {
		s.clock = newClock(s.offsets)
	}
	return slices.DeleteFunc(streams, func(s *stream) bool { return !s.filled })
}

func parseHeader(info []byte) *stream {
	s := new(stream)
	_ = sender.DecodeHeader(info, s) // what precedes a fault is kept, and checked below
	count := text.Number(s.Count)
	number, ok := formats[text.Trim(s.Format)]
	if s.rate = text.Number(cmp.Or(s.Rate, "0")); !ok || !(count >= 1 && count <= raw.MaxChannels && s.rate >= 0) {
		return nil
	}
	s.Name, s.Type, s.count, s.number = text.Trim(s.Name), text.Trim(s.Type), int(count), number
	return s
}

func (s *signal) describe(rec *raw.Recording) {
	rec.Device = s.Name
	channels, warning := s.Desc.Channels(s.header())
	if warning != "" {
		rec.Warnf("%s", warning)
	}
	for _, c := range channels {
		gain, _ := raw.Microvolts(c.Unit)
		rec.Channels = append(rec.Channels, raw.Channel{Name: c.Name, Unit: c.Unit, Kind: c.Kind, Rate: s.rate})
		s.gains = append(s.gains, gain*c.Step)
	}
}
