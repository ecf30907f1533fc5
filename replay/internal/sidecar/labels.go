package sidecar

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/ospdim/ospdim/internal/option"
	"github.com/ospdim/ospdim/replay/internal/matfile"
	"github.com/ospdim/ospdim/replay/internal/raw"
	"github.com/ospdim/ospdim/replay/internal/text"
)

// Graz's codes: class k of 1 to 4 is cued by firstCue + k − 1.
const (
	firstCue, classes = 769, 4
	withheld          = "783"

	maxLabelFile = 1 << 20 // bytes
)

// Labels gives the cues whose class the BCI Competitions withheld the code of
// that class. It looks in given, a file or a folder, or else for a MAT file
// named like path, beside it or in true_labels. The events must be in order.
func Labels(rec *raw.Recording, path, given string) error {
	var hidden, all []*raw.Event
	for i := range rec.Events {
		e := &rec.Events[i]
		if code := text.Number(e.Label); e.Label == withheld {
			hidden, all = append(hidden, e), append(all, e)
		} else if code >= firstCue && code < firstCue+classes {
			all = append(all, e)
		}
	}
	if len(hidden) == 0 {
		return nil
	}
	name, dir, file := raw.Stem(path)+".mat", filepath.Dir(path), given
	if info, err := os.Stat(given); err == nil && info.IsDir() {
		file = filepath.Join(given, name)
	}
	for _, folder := range []string{".", "true_labels", "../true_labels"} {
		if found := raw.Beside(filepath.Join(dir, folder, name), name); file == "" && IsLabels(found) {
			file = found
		}
	}
	if file == "" {
		rec.Warnf("the classes of %d cues are withheld (code 783); put their label file %s beside it, or give --labels", len(hidden), name)
		return nil
	}
	labels, err := readLabels(file)
	if err != nil {
		return fmt.Errorf("labels %s: %w", file, err)
	}
	if len(labels) == len(all) {
		hidden = all
	} else if len(labels) != len(hidden) {
		return option.Errorf("%s has %d labels for %d withheld cues; give %v this recording's own", file, len(labels), len(hidden), option.Name("labels"))
	}
	for i, class := range labels {
		code := raw.Code(firstCue + class - 1)
		if !(class >= 1 && class <= classes) || class != math.Trunc(class) || hidden[i].Label != withheld && hidden[i].Label != code {
			return option.Errorf("label %d of %s is %g, which is not a class from 1 to %d or not that cue's; give %v this recording's own", i+1, file, class, classes, option.Name("labels"))
		}
		hidden[i].Label = code
	}
	return nil
}

// IsLabels reports whether path holds only the classes of some recording's cues.
func IsLabels(path string) bool {
	_, err := readLabels(path)
	return err == nil
}

// readLabels reads the vector classlabel of a MAT file, or a list in text.
func readLabels(path string) ([]float64, error) {
	scratch := new(raw.Recording)
	defer scratch.Close()
	src, err := scratch.Open(path)
	if err != nil {
		return nil, err
	}
	var labels []float64
	switch {
	case src.Size() > maxLabelFile:
	case matfile.Match(src.Bytes(0, min(src.Size(), 128))):
		variables, _ := matfile.Read(scratch, src)
		labels = variables.Field("classlabel").Floats()
	default:
		if labels, err = readList(src); err != nil {
			return nil, err
		}
	}
	if len(labels) == 0 {
		return nil, errors.New("it is neither a MAT file with classlabel nor a list of class numbers")
	}
	return labels, nil
}

var labelColumn = regexp.MustCompile(`(?i)^((class|true)[ _]?)?(labels?|class|y)$`)

// readList reads one number per line or, under a header, the column that is
// named like a class.
func readList(r io.Reader) (labels []float64, err error) {
	column, separator := -1, byte('\t')
	lines := text.NewLines(r)
	for lines.Next() {
		row := text.Cells(nil, lines.Text, separator)
		switch v := text.Number(text.Cell(row, max(column, 0))); {
		case strings.Trim(lines.Text, text.Separators) == "":
		case !math.IsNaN(v) && (column >= 0 || len(row) == 1):
			labels = append(labels, v)
		case len(labels) > 0 || column >= 0:
			return nil, fmt.Errorf("line %d is not a class number; write one per line", lines.Number)
		default: // a title or the header
			if header, s := text.Header(lines.Text, labelColumn); header != nil {
				column, separator = slices.IndexFunc(header, labelColumn.MatchString), s
			}
		}
	}
	return labels, lines.Err()
}
