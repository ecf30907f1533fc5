// Package table reads text with one row per sample: CSV, TSV and the like.
//
// The separator, the header and any title above it are told from the first
// lines. A cell that should be a number and is none is an error that names its
// line; it never becomes a sample.
package table

import (
	"bytes"
	"errors"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/ospdim/ospdim/replay/internal/raw"
	"github.com/ospdim/ospdim/replay/internal/text"
)

// The layout is told from this much of a file.
const (
	headLines = 200
	headBytes = 1 << 20
)

// ErrNoNumbers reports text that is no table of samples.
var ErrNoNumbers = errors.New("it has too few rows of plain numbers; save one row per sample, without units, brackets or thousands separators")

// A Table is the layout of a file, told from its first lines.
type Table struct {
	Title  string     // the lines above the header
	Header []string   // nil if there is none
	Rows   [][]string // the first rows of samples
	Ragged bool       // set by the caller: rows may have more cells than Width

	units     []string // a row under the header, if any
	separator byte
	firstLine int // of the samples
}

// Match reports whether a file that begins with head is a table of numbers.
func Match(head []byte) bool {
	_, err := Sniff(bytes.NewReader(head))
	return err == nil
}

// Sniff tells the layout of the table in r.
func Sniff(r io.Reader) (*Table, error) {
	var (
		lines   []string
		numbers []int
	)
	for l := text.NewLines(io.LimitReader(r, headBytes)); len(lines) < headLines && l.Next(); {
		if strings.Trim(l.Text, text.Separators+`"`) != "" {
			lines, numbers = append(lines, l.Text), append(numbers, l.Number)
		}
	}
	separator, width := chooseSeparator(lines[len(lines)/2:])
	t := &Table{separator: separator}
	rows := make([][]string, len(lines))
	for i, line := range lines {
		rows[i] = text.Cells(nil, line, t.separator)
	}
	first := slices.IndexFunc(rows, func(row []string) bool {
		n := countNumbers(row)
		return 2*n > width && 3*n >= len(slices.DeleteFunc(slices.Clone(row), text.IsMissing)) && !text.IsComment(row) && !isColumnNumbers(row)
	})
	if width == 0 || first < 0 {
		return nil, ErrNoNumbers
	}
	title := first
	for i := first - 1; i >= 0 && t.Header == nil; i-- {
		row := rows[i]
		switch words := len(row) - countNumbers(row) - count(row, text.IsMissing); {
		case isColumnNumbers(row): // pandas' header for columns without names
			title = i
		case 2*count(row, isUnit) >= width && count(row, isUnit) > 0:
			t.units, title = row, i
		case words == 0 && countNumbers(row) > 0 && i == first-1 && title == first: // a sample with most values missing
			first, title = i, i
		case i == first-1 && title == first && len(row) > 2 && row[1] == "" && clockTime.MatchString(row[0]): // an event before any sample
			first, title = i, i
		case 2*count(row, keyAndValue.MatchString) > len(row): // a title
		case len(row) >= width && 2*words >= width && !strings.HasPrefix(row[0], "%"):
			row[0] = text.Trim(strings.TrimPrefix(row[0], "#")) // as numpy.savetxt writes it
			if t.Header, title = row, i; t.separator == ' ' && row[0] == "" {
				t.Header = row[1:]
			}
		}
	}
	t.Title, t.Rows, t.firstLine = strings.Join(lines[:title], "\n"), rows[first:], numbers[first]
	if m := titleLabels.FindStringSubmatch(t.Title); m != nil && t.Header == nil && len(strings.Fields(m[1])) >= width {
		t.Header = strings.Fields(m[1])
	}
	return t, nil
}

// Emotiv's exports begin with a line of key:value cells. In the old ones, it is
// all the header there is, and one of its cells lists the columns.
var (
	keyAndValue = regexp.MustCompile(`^\pL[\pL ]*:`)
	titleLabels = regexp.MustCompile(`(?i)\blabels:([^,;\t"\n]+)`)
)

// chooseSeparator returns the one that gives a usual row the most numbers, and how many.
func chooseSeparator(lines []string) (best byte, width int) {
	divided := false
	for _, separator := range []byte(text.Separators) {
		if len(lines) < 2 || separator == ' ' && divided { // spaces then lie within cells, as in 1 234,5
			break
		}
		var numbers, cells []int
		for _, line := range lines {
			row := text.Cells(nil, line, separator)
			numbers, cells = append(numbers, countNumbers(row)), append(cells, len(row)-count(row, text.IsMissing))
		}
		if n := median(numbers); n > width {
			best, width = separator, n
		}
		divided = divided || separator != ',' && median(cells) > 1
	}
	return best, width
}

func median(counts []int) int {
	slices.Sort(counts)
	return counts[len(counts)/2]
}

func count(row []string, is func(string) bool) (n int) {
	for _, cell := range row {
		if is(cell) {
			n++
		}
	}
	return n
}

func countNumbers(row []string) int { return count(row, text.IsNumber) }

func isUnit(cell string) bool {
	_, known := raw.Microvolts(cell)
	return known
}

// isColumnNumbers reports whether a row is 0, 1, 2, ..., perhaps after an empty cell.
func isColumnNumbers(row []string) bool {
	if len(row) > 0 && row[0] == "" {
		row = row[1:]
	}
	for i, cell := range row {
		if cell != strconv.Itoa(i) {
			return false
		}
	}
	return len(row) > 2
}

// Width returns the number of columns.
func (t *Table) Width() int {
	if t.Header != nil {
		return len(t.Header)
	}
	var widths []int
	for _, row := range t.Rows {
		widths = append(widths, len(row))
	}
	return median(widths)
}

// Column returns the first column whose name matches, or -1.
func (t *Table) Column(name *regexp.Regexp) int { return slices.IndexFunc(t.Header, name.MatchString) }

var statedRate = regexp.MustCompile(`(?i)(?:\bsampl\w*[ _]?(?:rate|freq\w*)|\bsampling|\bsfreq|\bsrate|\bfs)(?: ?[(\[]Hz[)\]])?["\t ,;:=]+(?:eeg_)?(\d+(?:[.,]\d+)?) ?(kHz)?`)

// Rate returns the rate in Hz that the title states, or 0.
func (t *Table) Rate() float64 {
	m := statedRate.FindStringSubmatch(t.Title)
	if m == nil {
		return 0
	}
	if t.separator == ',' {
		m[1], _, _ = strings.Cut(m[1], ",")
	}
	if m[2] != "" {
		return 1e3 * text.Number(m[1])
	}
	return text.Number(m[1])
}
