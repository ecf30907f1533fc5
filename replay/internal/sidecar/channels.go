package sidecar

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/ospdim/ospdim/replay/internal/montage"
	"github.com/ospdim/ospdim/replay/internal/raw"
	"github.com/ospdim/ospdim/replay/internal/text"
)

var nameColumn = regexp.MustCompile(`(?i)^name$`)

// A channelRow is what channels.tsv says of one channel.
type channelRow struct{ name, kind, unit, status string }

// Channels takes names, types, units and status from the BIDS channels.tsv that
// describes the recording at path, if there is one.
func Channels(rec *raw.Recording, path string) error {
	file := applicable(path, "channels.tsv")
	if file == "" {
		return nil
	}
	src, err := rec.Open(file)
	var rows []channelRow
	if err == nil {
		rows, err = readChannels(src)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", filepath.Base(file), err)
	}
	if rows == nil {
		rec.Warnf("%s lists no channel, so it is not known which are bad", filepath.Base(file))
	}
	// Some converters call every channel MISC, which then tells nothing.
	typed := slices.ContainsFunc(rows, func(r channelRow) bool { return r.kind == "EEG" })
	var renamed, absent []string
	for i, place := range matchRows(rec.Channels, rows) {
		row := rows[i]
		if place < 0 {
			absent = append(absent, row.name)
			continue
		}
		c := &rec.Channels[place]
		if !montage.Same(c.Name, row.name) {
			if c.Alias = row.name; c.Name != "" {
				renamed = append(renamed, c.Name+" is "+row.name)
			}
		}
		switch {
		case row.kind == "TRIG":
			c.Kind = raw.Trigger
		case row.kind == "EEG" && c.Kind == raw.Other:
			c.Kind = raw.Signal
		case typed && row.kind != "EEG" && row.kind != "" && c.Kind == raw.Signal:
			c.Kind = raw.Other
		}
		if c.SidecarUnit = row.unit; row.status == "BAD" {
			c.Bad = "channels.tsv"
		}
	}
	if renamed != nil {
		rec.Warnf("channels.tsv gives other names than the file, and they are taken in order: %s", raw.List(renamed))
	}
	if absent != nil {
		rec.Warnf("channels.tsv lists channels that the file lacks: %s", raw.List(absent))
	}
	return nil
}

// matchRows returns the channel that each row describes, or -1. Rows go by name.
// If there is one for each channel and none is out of order, the others go by place.
func matchRows(channels []raw.Channel, rows []channelRow) []int {
	byName := map[string]int{}
	for i, c := range slices.Backward(channels) {
		byName[strings.ToLower(montage.Canonical(c.Name))] = i
	}
	places, inOrder := make([]int, len(rows)), len(rows) == len(channels)
	for i, row := range rows {
		place, found := byName[strings.ToLower(montage.Canonical(row.name))]
		if places[i] = place; !found {
			places[i] = -1
		}
		inOrder = inOrder && (!found || place == i)
	}
	for i := 0; inOrder && i < len(places); i++ {
		places[i] = i
	}
	return places
}

func readChannels(r io.Reader) (rows []channelRow, err error) {
	lines := text.NewLines(r)
	header, separator := findHeader(lines, nameColumn)
	if header == nil && lines.Number > 0 {
		return nil, cmp.Or(lines.Err(), errors.New("it has no column called name; add the header, or move the file away"))
	}
	name, kind, status := index(header, "name"), index(header, "type"), index(header, "status")
	unit := max(index(header, "units"), index(header, "unit"))
	for lines.Next() && len(rows) < 2*raw.MaxChannels {
		cells := text.Cells(nil, lines.Text, separator)
		word := func(column int) string { return strings.ToUpper(label(text.Cell(cells, column))) }
		if len(cells) == 0 || text.IsComment(cells) || slices.Equal(cells, header) {
			continue
		}
		if len(cells) > len(header) || text.Cell(cells, name) == "" {
			return nil, fmt.Errorf("line %d has no name, or more cells than the header; correct it", lines.Number)
		}
		rows = append(rows, channelRow{cells[name], word(kind), text.Cell(cells, unit), word(status)})
	}
	return rows, lines.Err()
}
