package text

import (
	"encoding/csv"
	"math"
	"regexp"
	"slices"
	"strings"
)

// Separators are what may divide a table's cells, the least ambiguous first.
// A space stands for any run of white space.
const Separators = "\t;,| "

// Cells splits a line into dst. Cells are trimmed and unquoted, and empty ones
// at the end are dropped.
func Cells(dst []string, line string, separator byte) []string {
	dst = dst[:0]
	if strings.Contains(line, `"`) {
		r := csv.NewReader(strings.NewReader(line))
		r.Comma, r.LazyQuotes, r.TrimLeadingSpace = rune(separator), true, separator != '\t'
		cells, _ := r.Read()
		dst = append(dst, cells...)
	} else if separator == ' ' {
		dst = append(dst, strings.Fields(line)...)
	} else {
		for more := true; more; {
			var cell string
			cell, line, more = strings.Cut(line, string(separator))
			dst = append(dst, cell)
		}
	}
	for i, cell := range dst {
		dst[i] = Trim(cell)
	}
	for len(dst) > 0 && dst[len(dst)-1] == "" {
		dst = dst[:len(dst)-1]
	}
	return dst
}

// Header returns a line's cells and their separator, if one of them has the name.
func Header(line string, name *regexp.Regexp) (cells []string, separator byte) {
	for _, separator := range []byte(Separators) {
		if cells := Cells(nil, line, separator); slices.ContainsFunc(cells, name.MatchString) {
			return cells, separator
		}
	}
	return nil, 0
}

// Cell returns cell i, or "" if the row has none.
func Cell(row []string, i int) string {
	if i < 0 || i >= len(row) {
		return ""
	}
	return row[i]
}

var spreadsheetError = regexp.MustCompile(`^#[A-Z/0]+[!?]$`)

// IsMissing reports whether a cell is one of the usual ways to write "no value".
func IsMissing(cell string) bool {
	switch strings.ToLower(cell) {
	case "", "nan", "-nan", "na", "n/a", "#n/a", "null", "none", "-", "inf", "+inf", "-inf":
		return true
	}
	return cell[0] == '#' && spreadsheetError.MatchString(cell)
}

// IsNumber reports whether Number can read s.
func IsNumber(s string) bool { return !math.IsNaN(Number(s)) }

// IsComment reports whether a row begins with # or %.
func IsComment(row []string) bool {
	return len(row) > 0 && row[0] != "" && (row[0][0] == '#' || row[0][0] == '%') && !IsMissing(row[0])
}
