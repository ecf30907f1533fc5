package fif

import (
	"bytes"
	"cmp"
	"errors"
	"slices"

	"github.com/ospdim/ospdim/replay/internal/raw"
	"github.com/ospdim/ospdim/replay/internal/text"
)

const (
	channelBytes                  = 96
	eegKind, stimulusKind, others = 2, 3, 502
	volt                          = 107
	doubleType                    = 5
)

// A header is what the measurement info says of the signal.
type header struct {
	rate       float64
	doubles    bool // the raw data were saved in double precision
	channels   []raw.Channel
	shortNames []string  // cut to 15 characters, by which the file refers to them
	gains      []float64 // of epochs
	rawGains   []float64 // which also have the amplifier's range
}

func readHeader(f *file) (h header, err error) {
	info := f.first(measInfo)
	if h.rate = info.number(sampleRate); !(h.rate >= raw.MinRate) {
		return h, errors.New("its measurement info has no sampling rate; save it again from MNE")
	}
	tags := slices.DeleteFunc(slices.Clone(info.tags), func(t tag) bool { return t.kind != channel })
	if err := raw.CheckChannels(len(tags)); err != nil {
		return h, err
	}
	h.doubles = info.number(dataType) == doubleType
	var kinds []float64
	for _, t := range tags {
		b := info.load(t)
		if len(b) < channelBytes {
			return h, errDamaged
		}
		name, _, _ := bytes.Cut(b[80:channelBytes], []byte{0})
		kind, span, gain := number('i', 4).Value(b[8:]), number('f', 4).Value(b[12:]), number('f', 4).Value(b[16:])
		c := raw.Channel{Name: text.Field(name), Kind: raw.Other}
		switch {
		case kind == stimulusKind:
			c.Kind = raw.Trigger
		case number('i', 4).Value(b[72:]) == volt: // MNE ignores the power of ten that follows
			c.Unit, gain = "V", gain*1e6
		}
		h.channels, h.shortNames, kinds = append(h.channels, c), append(h.shortNames, c.Name), append(kinds, kind)
		h.gains, h.rawGains = append(h.gains, gain), append(h.rawGains, gain*span)
	}
	signal := float64(eegKind)
	if !slices.Contains(kinds, signal) {
		signal = others // which is what MNE gives channels whose type it is not told
	}
	long := f.all(channelInfo)
	for i := range h.channels {
		if kinds[i] == signal {
			h.channels[i].Kind = raw.Signal
		}
		if len(long) == len(h.channels) {
			h.channels[i].Name = cmp.Or(long[i].text(longName), h.channels[i].Name)
		}
	}
	return h, nil
}

// listed returns the set of the names in a block's list.
func listed(b *block, kind int32) map[string]bool {
	set := map[string]bool{}
	for _, name := range b.names(kind) {
		set[name] = true
	}
	return set
}

func (r *reader) markBad(f *file) {
	lists := f.all(badChannels)
	if len(lists) == 0 {
		return
	}
	bad := listed(lists[len(lists)-1], nameList)
	for i, c := range r.channels {
		if bad[c.Name] || bad[r.shortNames[i]] {
			r.Channels[i].Bad = "the file"
		}
	}
}

// warnOfProjectors names those that would change the EEG.
func (r *reader) warnOfProjectors(f *file) {
	eeg := map[string]bool{}
	for i, c := range r.channels {
		eeg[c.Name], eeg[r.shortNames[i]] = c.Kind == raw.Signal, c.Kind == raw.Signal
	}
	var idle []string
	for _, p := range f.all(projector) {
		if p.number(projectorActive) == 0 && slices.ContainsFunc(p.names(projectedNames), func(name string) bool { return eeg[name] }) {
			idle = append(idle, cmp.Or(p.text(title), p.text(comment)))
		}
	}
	if idle != nil {
		r.Warnf("its projectors (%s) are not applied; if you want them, call apply_proj() in MNE and save it again", raw.List(idle))
	}
}
