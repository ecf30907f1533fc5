package bci2000

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"net/url"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/ospdim/ospdim/replay/internal/raw"
	"github.com/ospdim/ospdim/replay/internal/text"
)

const (
	maxHeader      = 16 << 20 // bytes
	maxStateVector = 1 << 16  // bytes
	maxStates      = 4096
)

var (
	firstLineField = regexp.MustCompile(`(\w+)=\s*(\S+)`)
	parameterLine  = regexp.MustCompile(`^\S+\s+\S+\s+(\w+)=(.*)`) // a section, a type, a name and values
	quantity       = regexp.MustCompile(`^([-+]?[\d.]+(?:[eE][-+]?\d+)?)(\pL*)$`)
	brackets       = strings.NewReplacer("{", " { ", "}", " } ")

	formats = map[string]raw.Number{"": raw.Int16, "int16": raw.Int16, "int32": {Kind: 'i', Width: 4}, "float32": raw.Float32}

	// These are all that is kept; others hold the person's name.
	wanted = []string{"SamplingRate", "ChannelNames", "SourceChGain", "SourceChOffset"}
)

type header struct {
	length, channels, stateBytes int
	number                       raw.Number
	states                       []state
	parameters                   map[string][]string // the words after each name
}

// A state is some bits of the vector that follows each sample, the lowest first.
type state struct {
	name        string
	first, bits int
}

func readHeader(src raw.Source) (h header, err error) {
	line, _, _ := bytes.Cut(src.Bytes(0, min(src.Size(), 512)), []byte("\n"))
	fields := map[string]string{}
	for _, m := range firstLineField.FindAllStringSubmatch(strings.ToLower(string(line)), -1) {
		fields[strings.Replace(m[1], "length", "len", 1)] = m[2]
	}
	h.length, _ = strconv.Atoi(fields["headerlen"])
	h.channels, _ = strconv.Atoi(fields["sourcech"])
	h.stateBytes, err = strconv.Atoi(fields["statevectorlen"])
	h.number = formats[fields["dataformat"]]
	switch {
	case err != nil || h.stateBytes < 0 || h.stateBytes > maxStateVector || h.length <= len(line) || h.length > maxHeader:
		return h, errors.New("the first line of its BCI2000 header is damaged; copy it again")
	case h.number.Width == 0:
		return h, fmt.Errorf("its DataFormat is %.20q, and int16, int32 and float32 are read; export it as EDF or GDF", fields["dataformat"])
	case int64(h.length) > src.Size():
		return h, errors.New("the file is cut short within its header; copy it again")
	}
	whole := src.Bytes(0, int64(h.length))
	if !bytes.HasSuffix(whole, []byte("\n")) && !bytes.HasSuffix(whole, []byte(" ")) && !bytes.HasSuffix(whole, []byte{0}) {
		return h, errors.New("its header does not end where HeaderLen says, as after a transfer that changed its line ends; copy it again, as a binary file")
	}
	h.parse(text.Field(whole))
	return h, raw.CheckChannels(h.channels)
}

func (h *header) parse(lines string) {
	h.parameters = map[string][]string{}
	inStates := false
	for line := range strings.Lines(lines) {
		var s state
		var value, atByte, atBit int64
		switch line = strings.TrimSpace(line); {
		case strings.HasPrefix(line, "["):
			inStates = strings.Contains(strings.ToLower(line), "state")
		case inStates && len(h.states) < maxStates:
			_, err := fmt.Sscan(line, &s.name, &s.bits, &value, &atByte, &atBit)
			if err == nil && s.bits >= 1 && s.bits <= 32 && atByte >= 0 && atByte < maxStateVector && atBit >= 0 && atBit < 8 {
				if s.first = int(8*atByte + atBit); s.first+s.bits <= 8*h.stateBytes {
					h.states = append(h.states, s)
				}
			}
		case !inStates:
			if m := parameterLine.FindStringSubmatch(line[:min(len(line), 1<<18)]); m != nil && slices.Contains(wanted, m[1]) {
				values, _, _ := strings.Cut(m[2], "//")
				h.parameters[m[1]] = strings.Fields(brackets.Replace(values))
			}
		}
	}
}

// list returns the values of a list, which follow their number or their labels in
// brackets, and are followed by a default and a range.
func (h *header) list(name string) []string {
	words := h.parameters[name]
	if len(words) == 0 {
		return nil
	}
	n, _ := strconv.Atoi(words[0])
	start := 1
	if end := slices.IndexFunc(words, func(w string) bool { return w == "}" || w == "]" }); end > 0 && strings.Contains("{[", words[0]) {
		n, start = end-1, end+1
	}
	values := slices.Clone(words[start:][:min(max(n, 0), len(words)-start)])
	for i, v := range values { // spaces are written %20, and nothing as %
		if decoded, err := url.PathUnescape(v); err == nil || v == "%" {
			values[i] = text.Field([]byte(decoded))
		}
	}
	return values
}

// measure reads a number with an optional unit, such as 256Hz or 0.1muV. It is NaN
// if there is no number, or if scale does not know the unit.
func measure(word string, scale func(unit string) (float64, bool)) float64 {
	m := quantity.FindStringSubmatch(word)
	if m == nil {
		return math.NaN()
	}
	factor, known := scale(m[2])
	if !known && m[2] != "" {
		return math.NaN()
	}
	return factor * text.Number(m[1])
}

func hertz(unit string) (float64, bool) {
	if strings.EqualFold(unit, "kHz") {
		return 1e3, true
	}
	return 1, strings.EqualFold(unit, "Hz")
}
