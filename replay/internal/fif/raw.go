package fif

import (
	"errors"
	"fmt"
	"io"

	"github.com/ospdim/ospdim/replay/internal/raw"
)

// A recording may skip skipFree samples, and skipRatio times as many as it has stored.
const skipFree, skipRatio = 1 << 16, 100

// addRaw appends a part's buffers. Each holds some samples of all channels, interleaved.
func (r *reader) addRaw(f *file) error {
	data := f.first(rawData, continuousData, shieldedData)
	if data == nil {
		return errors.New("it holds no raw data; copy it again")
	}
	next, skipBuffers, skipSamples, begun := int(data.number(firstSample)), 0, 0, false
	for tags := data.tags; len(tags) > 0; tags = tags[1:] {
		switch t := tags[0]; t.kind {
		case skippedBuffers:
			skipBuffers += count(data, t)
		case skippedSamples:
			skipSamples += count(data, t)
		case buffer:
			stored, ok := numberTypes[r.trueType(t)]
			if !ok {
				return fmt.Errorf("its samples are of FIF type %d, which MNE does not read either; export it as EDF", t.typ)
			}
			width := int64(stored.size * len(r.channels))
			if t.size%width != 0 && (!f.cut || len(tags) > 1) {
				return fmt.Errorf("a buffer of %d bytes does not fit its %d channels; copy it again", t.size, len(r.channels))
			}
			each, n := int(t.size/width), 1
			for n < len(tags) && tags[n] == (tag{buffer, t.typ, t.offset + int64(n)*(t.size+tagBytes), t.size}) {
				n++
			}
			skipped := min(skipBuffers, 1<<31)*each + skipSamples
			if !begun { // a skip at the start only delays the first sample
				if next += skipped; r.samples.Len() == 0 {
					r.first = next
				}
				skipped = next - r.first - r.samples.Len()
			}
			if err := r.addBuffers(f, t, each, n, skipped); err != nil {
				return err
			}
			skipBuffers, skipSamples, begun, tags = 0, 0, true, tags[n-1:]
		}
	}
	return nil
}

// trueType allows for MNE, which tags complex doubles as complex floats.
func (r *reader) trueType(t tag) int32 {
	const complexFloat, complexDouble = 20, 21
	if t.typ == complexFloat && r.doubles {
		return complexDouble
	}
	return t.typ
}

func count(b *block, t tag) int {
	if n := append(b.decode(t), 0)[0]; n > 0 && n < 1<<31 {
		return int(n)
	}
	return 0
}

// addBuffers appends the missing samples of a skip, and then n buffers like t that follow each other.
func (r *reader) addBuffers(f *file, t tag, each, n, skipped int) error {
	r.stored += each * n
	if skipped < 0 || r.samples.Len()+skipped > skipFree+skipRatio*r.stored {
		return fmt.Errorf("its samples jump by %d after the first %d; it is damaged, or a part of another recording", skipped, r.samples.Len())
	}
	if err := r.samples.Add(nil, skipped, len(r.channels)); err != nil || each == 0 {
		return err
	}
	records := &raw.Records{From: io.NewSectionReader(f, t.offset, f.Size()-t.offset), Size: t.size + tagBytes, Columns: r.columns(r.trueType(t), r.rawGains, 1, len(r.channels), each)}
	return r.samples.Add(records, each*n, len(r.channels))
}
