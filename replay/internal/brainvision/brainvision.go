// Package brainvision reads the BrainVision Core Data Format: a header (.vhdr)
// that names a data file and a marker file (.vmrk).
package brainvision

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/ospdim/ospdim/replay/internal/raw"
	"github.com/ospdim/ospdim/replay/internal/text"
)

// Match reports whether a file that begins with head is a header or a marker
// file. It goes by the sections, because the first line can be missing.
func Match(head []byte) bool {
	for lines := text.NewLines(bytes.NewReader(head)); lines.Next() && lines.Number < 200; {
		if line := strings.ToLower(text.Trim(lines.Text)); line == "[common infos]" || line == "[marker infos]" {
			return true
		}
	}
	return false
}

// scan passes on each key=value line, with section and key in lower case.
func scan(r io.Reader, entry func(section, key, value string)) error {
	lines, section := text.NewLines(r), ""
	for lines.Next() && section != "[comment]" { // which is free text to the end
		line := text.Trim(lines.Text)
		if key, value, ok := strings.Cut(line, "="); line[0] == '[' {
			section = strings.ToLower(line)
		} else if ok && line[0] != ';' {
			entry(section, strings.ToLower(text.Trim(key)), strings.Trim(text.Trim(value), `"`))
		}
	}
	return lines.Err()
}

// split returns at least four fields of an entry.
func split(value string) []string {
	fields := strings.Split(value+",,,", ",")
	for i, field := range fields {
		fields[i] = text.Trim(strings.ReplaceAll(field, `\1`, ","))
	}
	return fields
}

// A header holds the keys that are read; no two of their sections share one.
type header map[string]string

func (h header) word(key string) string { return strings.ToUpper(h[key]) }

// count returns a whole number, or 0.
func (h header) count(key string) int {
	n, _ := strconv.Atoi(h[key])
	return max(n, 0)
}

// Read reads the header in src and the markers; binary samples stay on disk.
func Read(rec *raw.Recording, src raw.Source, _ raw.Options) error {
	rec.Format = "BrainVision"
	h := header{}
	err := scan(src.Section(0), func(section, key, value string) {
		switch section {
		case "[common infos]", "[binary infos]", "[ascii infos]", "[channel infos]":
			if len(h) < 2*raw.MaxChannels {
				h[key] = value
			}
		}
	})
	n, rate := h.count("numberofchannels"), 1e6/text.Number(h["samplinginterval"])
	switch {
	case err != nil:
		return err
	case n == 0 || !(rate > 0):
		return errors.New("it gives no NumberOfChannels or SamplingInterval; open the recording's .vhdr file, or copy that again")
	case cmp.Or(h.word("datatype"), "TIMEDOMAIN") != "TIMEDOMAIN":
		return fmt.Errorf("it holds %.40s data; export the signal in the time domain", h["datatype"])
	}
	if err := raw.CheckChannels(n); err != nil {
		return err
	}
	data, err := companion(rec, src.Path, h["datafile"], ".eeg", ".dat")
	if err != nil {
		return err
	}
	stored := n
	if strings.EqualFold(filepath.Ext(src.Path), ".ahdr") {
		stored++ // V-Amp stores a last channel that it does not declare
	}
	records, samples, err := h.openSamples(rec, data, stored)
	if err != nil {
		return fmt.Errorf("%s: %w", filepath.Base(data.Path), err)
	}
	for i := range n {
		entry, ok := h["ch"+strconv.Itoa(i+1)]
		fields := split(entry) // name, reference, resolution, unit
		resolution, unit := text.Number(cmp.Or(fields[2], "1")), cmp.Or(fields[3], "µV")
		// Digits in place of the unit are the rest of a resolution with a decimal comma.
		if !ok || math.IsNaN(resolution) || strings.Trim(unit, "0123456789") == "" && fields[4] != "" {
			return fmt.Errorf("the line Ch%d=name,reference,resolution,unit is missing or damaged; correct it, or copy the header again", i+1)
		}
		factor, _ := raw.Microvolts(unit)
		records.Columns[i].Gain = resolution * factor
		rec.Channels = append(rec.Channels, raw.Channel{Name: fields[0], Unit: unit, Rate: rate, Count: samples, Limits: records.Columns[i].FullScale()})
	}
	rec.Reader = records

	markers, err := companion(rec, src.Path, h["markerfile"], ".vmrk", ".amrk")
	if err == nil {
		return readMarkers(rec, markers, rate)
	}
	if h["markerfile"] != "" {
		rec.Warnf("there are no markers: %v", err)
	}
	return nil
}

// companion opens the file that the header names or, because renaming leaves
// old names inside, the one named like the header.
func companion(rec *raw.Recording, header, name string, extensions ...string) (raw.Source, error) {
	stem := raw.Stem(header)
	name = strings.ReplaceAll(name, "$b", stem)
	path := raw.Beside(header, name)
	for _, ext := range append([]string{cmp.Or(filepath.Ext(name), extensions[0])}, extensions...) {
		if path != "" {
			break
		}
		if path = raw.Beside(header, stem+ext); path != "" && name != "" {
			rec.Warnf("%.80q is not there; using %s instead", name, filepath.Base(path))
		}
	}
	if path == "" {
		return raw.Source{}, fmt.Errorf("%.80q is not beside the header; copy it there too", cmp.Or(name, stem+extensions[0]))
	}
	src, err := rec.Open(path)
	if err != nil {
		err = fmt.Errorf("%s: %w", filepath.Base(path), err)
	}
	return src, err
}

func readMarkers(rec *raw.Recording, src raw.Source, rate float64) error {
	damaged := 0
	err := scan(src, func(section, key, value string) {
		if section != "[marker infos]" || !strings.HasPrefix(key, "mk") {
			return
		}
		fields := split(value) // type, description, position from 1, length, ...
		onset := (text.Number(fields[2]) - 1) / rate
		if math.IsNaN(onset) || strings.Count(value, ",") < 3 { // a cut position would read as an earlier one
			damaged++
			return
		}
		rec.AddSpan(onset, text.Number(fields[3])/rate, fields[0]+"/"+fields[1])
	})
	if err != nil {
		return fmt.Errorf("%s: %w", filepath.Base(src.Path), err)
	}
	if damaged > 0 {
		rec.Warnf("%d damaged lines of %s are left out", damaged, filepath.Base(src.Path))
	} else if len(rec.Events) == 0 {
		rec.Warnf("%s has no markers", filepath.Base(src.Path))
	}
	return nil
}
