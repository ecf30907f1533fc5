package fif

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/ospdim/ospdim/replay/internal/raw"
	"github.com/ospdim/ospdim/replay/internal/text"
)

const (
	tagBytes = 16
	maxTags  = 1 << 21
	maxValue = 64 << 20 // bytes of a tag that is loaded
)

// Kinds of block. The person's own, FIFFB_SUBJECT, is not among them, so its tags are passed over.
const (
	measInfo, rawData, evoked, continuousData, channelInfo, reference, shieldedData, oldEpochs = 101, 102, 104, 112, 113, 118, 119, 122

	projector, badChannels, events, epochs, annotations, metadata = 314, 359, 361, 373, 3810, 3811
)

var wanted = []int32{measInfo, rawData, evoked, continuousData, channelInfo, reference, shieldedData, oldEpochs, projector, badChannels, events, epochs, annotations, metadata}

// Kinds of tag.
const (
	blockStart, blockEnd, referenceRole, referenceName                  = 104, 105, 115, 118
	sampleRate, channel, date, comment, firstSample, lastSample, title  = 201, 203, 204, 206, 208, 209, 233
	longName, buffer, skippedBuffers, epochData, skippedSamples         = 258, 300, 301, 302, 303
	projectedNames, nameList, projectorActive, eventList, starts, stops = 3417, 3507, 3560, 3561, 3568, 3569
	dataType, rateBeforeEpochs                                          = 202, 3803
)

const matrixType = 1 << 30 // added to a type; the sizes of the axes and their number then follow the values

// numberTypes has the size of each type's values. A complex one's real part comes first.
var numberTypes = map[int32]struct {
	raw.Number
	size int
}{
	2: {number('i', 2), 2}, 16: {number('i', 2), 2}, 3: {number('i', 4), 4},
	4: {number('f', 4), 4}, 5: {number('f', 8), 8}, 20: {number('f', 4), 8}, 21: {number('f', 8), 16},
}

func number(kind byte, width int) raw.Number {
	return raw.Number{Kind: kind, Width: width, BigEndian: true}
}

// A tag says where one value lies.
type tag struct {
	kind, typ    int32
	offset, size int64
}

// A block is the tags directly within it. Its methods work on nil.
type block struct {
	src  raw.Source
	kind int32
	tags []tag
}

// A file is the wanted blocks, in the order in which they start.
type file struct {
	raw.Source
	blocks []*block
	cut    bool // it ends within a block, and the last tag may be shorter than it claimed
}

var errDamaged = errors.New("its FIF tags are damaged; copy it again")

// scan follows the chain of tags, and loads no value.
func scan(src raw.Source) (*file, error) {
	f, open, used := &file{Source: src}, []*block{nil}, int64(0)
	w := raw.Window{From: src, Ahead: 512}
	for at, count := int64(0), 0; at >= 0 && at+tagBytes <= src.Size(); count++ {
		b, err := w.At(at, min(tagBytes+4, src.Size()-at))
		if err != nil {
			return nil, err
		}
		word := func(i int) int32 { return int32(binary.BigEndian.Uint32(b[4*i:])) }
		t := tag{kind: word(0), typ: word(1), offset: at + tagBytes, size: min(int64(word(2)), src.Size()-at-tagBytes)}
		if used += tagBytes + t.size; t.size < 0 || used > src.Size() { // which a chain that loops comes to
			return nil, errDamaged
		}
		if count == maxTags {
			return nil, fmt.Errorf("it is damaged or has over %d tags; save it again from MNE with a larger buffer_size_sec", maxTags)
		}
		switch inner := open[len(open)-1]; {
		case t.kind == blockStart && t.size >= 4:
			if inner = nil; slices.Contains(wanted, word(4)) {
				inner = &block{src: src, kind: word(4)}
				f.blocks = append(f.blocks, inner)
			}
			open = append(open, inner)
		case t.kind == blockEnd:
			open = open[:max(len(open)-1, 1)]
		case inner != nil:
			inner.tags = append(inner.tags, t)
		}
		if at = int64(word(3)); at == 0 {
			at = t.offset + t.size
		}
	}
	f.cut = len(open) > 1
	return f, nil
}

// all returns the blocks of these kinds.
func (f *file) all(kinds ...int32) []*block {
	return slices.DeleteFunc(slices.Clone(f.blocks), func(b *block) bool { return !slices.Contains(kinds, b.kind) })
}

// first returns the first block of these kinds, or nil.
func (f *file) first(kinds ...int32) *block { return append(f.all(kinds...), nil)[0] }

func (b *block) find(kind int32) (t tag, ok bool) {
	if b == nil {
		return t, false
	}
	i := slices.IndexFunc(b.tags, func(t tag) bool { return t.kind == kind })
	if i < 0 {
		return t, false
	}
	return b.tags[i], true
}

func (b *block) load(t tag) []byte {
	if t.size == 0 || t.size > maxValue {
		return nil
	}
	return b.src.Bytes(t.offset, t.size)
}

func (b *block) decode(t tag) []float64 {
	stored, ok := numberTypes[t.typ]
	if !ok {
		return nil
	}
	data := b.load(t)
	values := make([]float64, len(data)/stored.size)
	stored.Decode(values, data, stored.size, 1, 0)
	return values
}

func (b *block) numbers(kind int32) []float64 {
	t, _ := b.find(kind)
	return b.decode(t)
}

// number returns a tag's first number, or 0.
func (b *block) number(kind int32) float64 { return append(b.numbers(kind), 0)[0] }

func (b *block) text(kind int32) string {
	t, _ := b.find(kind)
	return text.Field(b.load(t))
}

// names splits a list at its colons.
func (b *block) names(kind int32) []string {
	list := b.text(kind)
	if list == "" {
		return nil
	}
	names := strings.SplitN(list, ":", raw.MaxEvents+2)
	for i, name := range names {
		names[i] = text.Trim(strings.ReplaceAll(name, "{COLON}", ":"))
	}
	return names
}
