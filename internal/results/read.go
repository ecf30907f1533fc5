package results

import (
	"bufio"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

const (
	longestLine = 1 << 16
	headerLines = 50 // the header must be among the first so many
)

// methodName also admits methods that this build does not know.
var methodName = regexp.MustCompile(`^[a-z][a-z0-9_.+-]*$`)

// Read calls each for every row of a table of scores, as a study wrote it or as
// a spreadsheet saved it again: UTF-8 or UTF-16, any common separator, decimal
// commas, percentages, titles, empty rows, and columns moved or added.
func Read(path string, each func(Score) error) error {
	f, err := os.Open(path)
	if err != nil {
		return err
	}
	defer f.Close()
	if err := read(f, each); err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}

func read(r io.Reader, each func(Score) error) error {
	lines := bufio.NewScanner(decode(r))
	lines.Buffer(nil, longestLine)
	lines.Split(splitLines)
	var h *header
	for n := 1; lines.Scan() && (h != nil || n <= headerLines); n++ {
		line := lines.Text()
		var err error
		if h == nil {
			h, err = findHeader(line)
		} else if strings.Trim(line, ",;|\"\t \u00a0\x1a") != "" && !strings.HasPrefix(line, "#,") && !strings.HasPrefix(line, "# ") {
			err = h.row(line, each)
		}
		if err != nil {
			return fmt.Errorf("line %d: %w", n, err)
		}
	}
	if err := lines.Err(); err != nil && !errors.Is(err, bufio.ErrTooLong) {
		return err
	}
	if h == nil {
		return fmt.Errorf("no header with the columns %s; save the table as CSV, with its header", strings.Join(Columns[:required], ", "))
	}
	if lines.Err() != nil {
		return fmt.Errorf("a line is longer than %d bytes, so this is no table of scores", longestLine)
	}
	return nil
}

// decode turns UTF-16 into UTF-8 and drops a byte-order mark. Other bytes pass
// unchanged: names in a legacy code page stay distinct, which is all that counts.
func decode(r io.Reader) io.Reader {
	b := bufio.NewReader(r)
	var fallback transform.Transformer = transform.Nop
	if start, _ := b.Peek(2); len(start) == 2 && start[1] == 0 {
		fallback = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM).NewDecoder()
	} else if len(start) == 2 && start[0] == 0 {
		fallback = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewDecoder()
	}
	return transform.NewReader(b, unicode.BOMOverride(fallback))
}

// splitLines ends a line at LF, CR LF or a lone CR, outside quotes.
func splitLines(data []byte, atEOF bool) (int, []byte, error) {
	quoted := false
	for i, c := range data {
		switch {
		case c == '"':
			quoted = !quoted
		case quoted || c == '\r' && i+1 == len(data) && !atEOF:
		case c == '\r' && i+1 < len(data) && data[i+1] == '\n':
			return i + 2, data[:i], nil
		case c == '\r' || c == '\n':
			return i + 1, data[:i], nil
		}
	}
	if atEOF && len(data) > 0 {
		return len(data), data, nil
	}
	return 0, nil, nil
}

type header struct {
	separator rune
	names     []string
	buffer    *bufio.Reader // spares the CSV reader one for each line
}

func (h *header) split(line string) ([]string, error) {
	h.buffer.Reset(strings.NewReader(line))
	r := csv.NewReader(h.buffer)
	r.Comma, r.TrimLeadingSpace = h.separator, h.separator != '\t'
	cells, err := r.Read()
	for i := range cells {
		cells[i] = strings.TrimSpace(cells[i])
	}
	return cells, err
}

func columnName(cell string) string {
	return strings.NewReplacer(" ", "_", "-", "_", "\u00a0", "_", "\ufeff", "").Replace(strings.ToLower(cell))
}

// findHeader returns nil if the line is not the header.
func findHeader(line string) (*header, error) {
	for _, separator := range ",;\t|" {
		h := &header{separator: separator, buffer: bufio.NewReader(nil)}
		cells, _ := h.split(line)
		for _, cell := range cells {
			name := columnName(cell)
			if slices.Contains(Columns, name) && slices.Contains(h.names, name) {
				return nil, fmt.Errorf("two columns are called %s; rename one", name)
			}
			h.names = append(h.names, name)
		}
		absent := slices.DeleteFunc(slices.Clone(Columns[:required]), func(c string) bool { return slices.Contains(h.names, c) })
		if len(absent) == 0 {
			return h, nil
		} else if len(absent) < required/2 {
			return nil, fmt.Errorf("the header lacks the column %s; restore it", strings.Join(absent, " and "))
		}
	}
	return nil, nil
}

func (h *header) row(line string, each func(Score) error) error {
	cells, err := h.split(line)
	if err != nil {
		return errors.New("a quotation mark is out of place")
	}
	if slices.EqualFunc(cells, h.names, func(cell, name string) bool { return columnName(cell) == name }) {
		return nil // tables joined end to end
	}
	if len(cells) > len(h.names) && strings.Join(cells[len(h.names):], "") != "" {
		return fmt.Errorf("%d cells under %d columns; if numbers have decimal commas, separate the cells with semicolons", len(cells), len(h.names))
	}
	r := row{names: h.names, cells: cells}
	s := Score{
		Subject: r.name("subject"), Session: r.text("session"), Method: strings.ToLower(r.name("method")),
		Ratio: r.number("ratio", 1), Seed: r.count("seed"), LR: r.number("lr", 1), Buffer: r.count("buffer"),
		Trials: r.count("trials"), BalancedAccuracy: r.number("balanced_accuracy", 1),
		Simulated: strings.EqualFold(r.text("data"), "simulated"),
	}
	if !methodName.MatchString(s.Method) {
		r.fail("method", "the name of a method")
	}
	if r.text("missing_classes") != "" {
		s.MissingClasses = r.count("missing_classes")
	}
	if r.err != nil {
		return r.err
	}
	return each(s)
}

// row keeps the first fault among its cells.
type row struct {
	names, cells []string
	err          error
}

func (r *row) fail(column, want string) {
	if r.err == nil {
		r.err = fmt.Errorf("%s is %.40q, not %s; correct or delete the row", column, r.text(column), want)
	}
}

// text drops the apostrophe with which spreadsheets, and Cells, mark text.
func (r *row) text(column string) string {
	if i := slices.Index(r.names, column); i >= 0 && i < len(r.cells) {
		return strings.TrimPrefix(r.cells[i], "'")
	}
	return ""
}

func (r *row) name(column string) string {
	if r.text(column) == "" {
		r.fail(column, "a name")
	}
	return r.text(column)
}

// number reads a value from 0 to most. Every column that is averaged lies below
// 1, so a comma in it cannot be a thousands separator.
func (r *row) number(column string, most float64) float64 {
	text, percent := strings.CutSuffix(strings.Replace(r.text(column), ",", ".", 1), "%")
	if percent {
		text = strings.TrimSpace(text) + "e-2"
	}
	v, err := strconv.ParseFloat(text, 64)
	if err != nil || !(v >= 0 && v <= most) {
		r.fail(column, "a number from 0 to "+Number(most))
	}
	return v
}

func (r *row) count(column string) int {
	v := r.number(column, math.MaxInt32)
	if v != math.Trunc(v) {
		r.fail(column, "a whole number")
	}
	return int(v)
}
