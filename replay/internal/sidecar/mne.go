package sidecar

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strings"
	"time"

	"github.com/ospdim/ospdim/replay/internal/raw"
	"github.com/ospdim/ospdim/replay/internal/text"
)

var (
	mneEvents      = regexp.MustCompile(`(?i)(\.eve|[-_]eve\.(txt|lst))$`) // the names that write_events takes for text
	mneAnnotations = regexp.MustCompile(`(?i)^"?# MNE-Annotations|^"?onset\W+duration\W+description.*\n"?1970-`)
)

// readTable adds the events of a table with a header, or of one of MNE's text files.
func readTable(rec *raw.Recording, src raw.Source, column string) (err error) {
	start := ""
	for lines := text.NewLines(src.Section(0)); len(start) < 256 && lines.Number < 100 && lines.Next(); {
		if line := strings.TrimSpace(lines.Text); line != "" {
			start += line + "\n"
		}
	}
	switch {
	case mneEvents.MatchString(src.Path) && text.IsNumber(text.Cell(strings.Fields(start), 0)):
		err = readEventRows(rec, text.NewLines(src.Section(0)))
	case mneAnnotations.MatchString(start):
		if err = readEvents(rec, src, column); rec.Cropped > 0 {
			rec.Warnf("the onsets beside it are taken to count from the start of the acquisition, %.4g s before the first sample, as those of raw.annotations do", rec.Cropped)
		}
	default:
		return readEvents(rec, src, column)
	}
	for i := range rec.Events {
		rec.Events[i].Onset -= rec.Cropped
	}
	return err
}

// readEventRows reads lines that begin with a sample and end with its code.
func readEventRows(rec *raw.Recording, lines *text.Lines) error {
	for lines.Next() && len(rec.Events) <= raw.MaxEvents {
		row := strings.Fields(lines.Text)
		if len(row) == 0 || text.IsComment(row) {
			continue
		}
		sample, code := text.Number(row[0]), text.Number(row[len(row)-1])
		if len(row) < 3 || len(row) > 4 || math.IsNaN(sample+code) {
			return fmt.Errorf("line %d is not a sample, 0 and a code; save it again with MNE's write_events", lines.Number)
		}
		if code != 0 {
			rec.AddEvent(raw.Seconds(sample, rec.Channels[0].Rate), raw.Code(code))
		}
	}
	return lines.Err()
}

// onsetSeconds reads a number, or the date in 1970 that MNE writes to a CSV file
// for a recording without one. It is NaN for other text.
func onsetSeconds(cell string) (float64, error) {
	if seconds := text.Number(cell); !math.IsNaN(seconds) {
		return seconds, nil
	}
	date, err := time.Parse(time.DateTime, cell)
	switch {
	case err != nil:
		return math.NaN(), nil //nolint:nilerr // the caller names the line
	case date.Year() != 1970:
		return 0, errors.New("its onsets are dates; save them as seconds, as MNE does under a name that ends in .txt")
	}
	return float64(date.UnixMicro()) / 1e6, nil
}
