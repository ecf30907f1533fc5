package edf

import (
	"bytes"
	"math"
	"sort"

	"github.com/ospdim/ospdim/replay/internal/raw"
	"github.com/ospdim/ospdim/replay/internal/text"
)

// readAnnotations collects the events of every record and, in EDF+D, the gaps.
func (f *file) readAnnotations(rec *raw.Recording) error {
	if len(f.annotations) == 0 {
		return nil
	}
	window := raw.Window{From: f.From}
	if f.Size < 16<<10 {
		window.Ahead = 256 << 10
	}
	var starts []float64 // of the records on the file's clock; of the first alone in EDF+C
	for record := range f.count {
		for i, signal := range f.annotations {
			b, err := window.At(signal.Offset+int64(record)*f.Size, int64(signal.Run)*signal.Step)
			if err != nil {
				return err
			}
			start := parseLists(b, rec.AddSpan)
			if i > 0 || record > 0 && !f.gapped {
				continue
			}
			if math.IsNaN(start) {
				if start = 0; record > 0 {
					start = starts[record-1] + f.duration
				}
			}
			starts = append(starts, start)
		}
	}
	f.removeGaps(rec, starts)
	return nil
}

// parseLists passes on the texts of one record's lists, each of the form
//
//	onset [0x15 duration] 0x14 {text 0x14} 0x00
//
// and returns the record's start, or NaN if the first list keeps no time.
func parseLists(b []byte, add func(onset, duration float64, label string)) (start float64) {
	start = math.NaN()
	first := true
	for list := range bytes.SplitSeq(bytes.TrimRight(b, "\x00"), []byte{0}) {
		stamp, texts, _ := bytes.Cut(list, []byte{0x14})
		onset, duration := parseStamp(stamp)
		if rest, keepsTime := bytes.CutPrefix(texts, []byte{0x14}); first && keepsTime {
			start = onset
			// Nihon Kohden begins the next list without ending this one.
			stamp, more, _ := bytes.Cut(rest, []byte{0x14})
			if at, length := parseStamp(stamp); len(more) > 0 && !math.IsNaN(at) {
				onset, duration, texts = at, length, more
			}
		}
		first = false
		for label := range bytes.SplitSeq(texts, []byte{0x14}) {
			if label := text.Field(label); label != "" {
				add(onset, duration, label)
			}
		}
	}
	return start
}

func parseStamp(stamp []byte) (onset, duration float64) {
	if len(stamp) == 0 || stamp[0] != '+' && stamp[0] != '-' {
		return math.NaN(), 0
	}
	at, length, lasts := bytes.Cut(stamp, []byte{0x15})
	if lasts {
		duration = text.Number(string(length))
	}
	return text.Number(string(at)), duration
}

// removeGaps moves onsets from the file's clock to the stored samples.
func (f *file) removeGaps(rec *raw.Recording, starts []float64) {
	if len(starts) == 0 {
		return
	}
	run := 1
	for _, column := range f.Columns {
		run = max(run, column.Run)
	}
	sample := f.duration / float64(run)
	slack := max(sample/2, 1e-3) // starts are rounded when written
	for r := 1; r < len(starts); r++ {
		if lost := starts[r] - starts[r-1] - f.duration; math.Abs(lost) > slack {
			rec.Gaps = append(rec.Gaps, raw.Gap{At: float64(r) * f.duration, Length: max(lost, 0)})
		}
	}
	stored := func(at float64) float64 {
		r := max(sort.Search(len(starts), func(r int) bool { return starts[r] > at })-1, 0)
		within := at - starts[r]
		if r < len(starts)-1 && within >= f.duration && starts[r+1]-starts[r] > f.duration+slack {
			within = f.duration - sample
		}
		return float64(r)*f.duration + within
	}
	for i := range rec.Events {
		e := &rec.Events[i]
		end := stored(e.Onset + e.Duration)
		if e.Onset = stored(e.Onset); len(rec.Gaps) > 0 {
			e.Duration = min(e.Duration, max(end-e.Onset, 0))
		}
	}
}
