// Package xdf reads the Extensible Data Format that LabRecorder writes.
//
// One stream is the signal. Markers are put among its samples by their stamps,
// once each stream's clock has been corrected; their own stamps are never smoothed.
package xdf

import (
	"bytes"
	"cmp"
	"encoding/xml"
	"errors"
	"io"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/ospdim/ospdim/replay/internal/raw"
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
	markerType = regexp.MustCompile(`(?i)marker|stim|event|trig`)
)

type stream struct {
	Name     string `xml:"name"`
	Type     string `xml:"type"`
	Count    string `xml:"channel_count"`
	Rate     string `xml:"nominal_srate"`
	Format   string `xml:"channel_format"`
	Channels []struct {
		Label string `xml:"label"`
		Name  string `xml:"name"`
		Unit  string `xml:"unit"`
		Type  string `xml:"type"`
	} `xml:"desc>channels>channel"`

	id      uint64
	count   int
	rate    float64
	number  raw.Number
	filled  bool // has samples
	offsets []offset
	clock   clock

	previous     string // the latest marker
	previousTime float64
}

func (s *stream) isText() bool { return s.number.Width == 0 }

func (s *stream) isMarkers() bool {
	return s.isText() || markerType.MatchString(s.Type) || s.rate == 0 && s.count == 1 && s.number.Kind == 'i'
}

// Read indexes the signal stream and reads the markers; samples stay on disk.
func Read(rec *raw.Recording, src raw.Source, o raw.Options) error {
	rec.Format, rec.Marked = "XDF", true
	streams := readHeaders(src)
	chosen, err := chooseSignal(rec, streams, o)
	if err != nil {
		return err
	}
	sig := &signal{stream: chosen, from: src}
	sig.describe(rec)
	markers, err := chooseMarkers(rec, streams, chosen, o.Markers)
	if err != nil {
		return err
	}
	damaged := 0
	walk(src, func(tag, id uint64, content cursor) bool {
		if tag != tagSamples {
			return true
		}
		if id == sig.id {
			return sig.samples(content, sig.add)
		}
		s := byID(markers, id)
		return s == nil || s.samples(content, func(stamp float64, values cursor) { s.addMarker(rec, stamp, values) })
	}, func() { damaged, sig.broken = damaged+1, true })
	if sig.total == 0 {
		return errors.New("the signal stream has no whole sample; the file is cut short or damaged")
	}
	if damaged > 0 {
		rec.Warnf("the file is cut short or damaged (places: %d); its sound chunks are used", damaged)
	}
	if real := sig.measuredRate(); math.Abs(real/sig.rate-1) > 0.01 {
		rec.Warnf("the stamps show %.5g Hz, not the stated %g Hz; samples may have been lost", real, sig.rate)
	}
	for i := range rec.Channels {
		rec.Channels[i].Count = sig.total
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
	s, decoder := new(stream), xml.NewDecoder(strings.NewReader(text.Field(info)))
	decoder.Strict = false
	decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil } // decoded above

	_ = decoder.Decode(s) // what precedes a fault is kept, and checked below
	count := text.Number(s.Count)
	number, ok := formats[text.Trim(s.Format)]
	if s.rate = text.Number(cmp.Or(s.Rate, "0")); !ok || !(count >= 1 && count <= raw.MaxChannels && s.rate >= 0) {
		return nil
	}
	s.Name, s.Type, s.count, s.number = text.Trim(s.Name), text.Trim(s.Type), int(count), number
	return s
}

func (s *signal) describe(rec *raw.Recording) {
	rec.Channels, s.gains = make([]raw.Channel, s.count), make([]float64, s.count)
	for i := range rec.Channels {
		c := &rec.Channels[i]
		if i < len(s.Channels) {
			d := s.Channels[i]
			c.Name, c.Unit, c.Kind = text.Trim(cmp.Or(d.Label, d.Name)), text.Trim(d.Unit), raw.KindOf(d.Type)
		}
		c.Rate = s.rate
		s.gains[i], _ = raw.Microvolts(c.Unit)
	}
}

// addMarker adds one sample, its channels joined by spaces, at the recorder's time.
func (s *stream) addMarker(rec *raw.Recording, stamp float64, values cursor) {
	t := s.clock.correct(stamp, raw.Seconds(1, s.rate))
	var parts []string
	for range s.count {
		if s.isText() {
			parts = append(parts, text.Field(values.bytes(values.length())))
		} else if b := values.bytes(int64(s.number.Width)); b != nil {
			parts = append(parts, raw.Code(s.number.Value(b)))
		}
	}
	label := text.Trim(strings.Join(parts, " "))
	// Numbers at a steady rate are a trigger line, which holds its value and rests at 0.
	held := label == s.previous && t-s.previousTime < max(1.5/s.rate, 0.25)
	idle := !s.isText() && s.rate > 0 && (held || strings.Trim(label, "0 ") == "")
	if label != "" && !idle {
		rec.AddEvent(t, label)
	}
	s.previous, s.previousTime = label, t
}
