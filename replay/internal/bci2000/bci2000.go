// Package bci2000 reads BCI2000's .dat files, with the header of version 1.0 or 1.1.
//
// After a header of text, each sample is one number for every channel and then a
// vector of states. The cues are the changes of one state.
package bci2000

import (
	"math"
	"regexp"

	"github.com/ospdim/ospdim/replay/internal/raw"
	"github.com/ospdim/ospdim/replay/internal/text"
)

var start = regexp.MustCompile(`^(BCI2000V=\s*[\d.]+\s+)?HeaderLen=`)

// Match reports whether a file that begins with head is BCI2000's.
func Match(head []byte) bool { return start.Match(head) }

// Read reads the signal in µV, and the events of the state that holds the cues.
func Read(rec *raw.Recording, src raw.Source, o raw.Options) error {
	rec.Format = "BCI2000"
	h, err := readHeader(src)
	if err != nil {
		return err
	}
	rate := measure(text.Cell(h.parameters["SamplingRate"], 0), hertz)
	if !(rate > 0) {
		rate = o.Rate
	}
	size := int64(h.channels*h.number.Width + h.stateBytes)
	count := int((src.Size() - int64(h.length)) / size)
	if (src.Size()-int64(h.length))%size != 0 {
		rec.Warnf("the file is cut short within a sample; the %d whole ones are used", count)
	}
	records := raw.Grid(src, int64(h.length), h.number, h.channels, 1, 0)
	names, gains, offsets := h.list("ChannelNames"), h.list("SourceChGain"), h.list("SourceChOffset")
	unscaled := 0
	for i := range records.Columns {
		column := &records.Columns[i]
		c := raw.Channel{Name: text.Cell(names, i), Unit: "µV", Rate: rate, Count: count}
		column.Step, column.Gain = size, measure(text.Cell(gains, i), raw.Microvolts)
		if offset := text.Number(text.Cell(offsets, i)); math.IsNaN(column.Gain) {
			c.Unit, column.Gain = "", 1
			unscaled++
		} else if !math.IsNaN(offset) {
			column.Bias = -offset * column.Gain
		}
		if h.number == raw.Int16 {
			c.Limits = column.Limits(math.MinInt16, math.MaxInt16)
		}
		rec.Channels = append(rec.Channels, c)
	}
	if unscaled > 0 {
		rec.Warnf("SourceChGain gives no voltage for %d of its %d channels, whose numbers are taken as they are", unscaled, h.channels)
	}
	rec.Reader = records
	return addCues(rec, vectors{src, int64(h.length) + size - int64(h.stateBytes), size, h.stateBytes, count}, h.states, o.Markers)
}
