// Package text is the one place where bytes become text and text becomes
// numbers. Whatever the encoding and line ends, callers see UTF-8 lines.
package text

import (
	"bufio"
	"bytes"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	utf16 "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// maxLine is the longest line, in bytes.
const maxLine = 1 << 20

// Field decodes UTF-8, taking any other byte as Windows-1252 (which includes
// Latin-1), and trims white space and NULs.
func Field(b []byte) string { return Trim(decode(b)) }

// Trim removes white space, NULs and stray byte-order marks from both ends.
func Trim(s string) string {
	if n := len(s); n > 0 && '!' <= s[0] && s[0] <= '~' && '!' <= s[n-1] && s[n-1] <= '~' {
		return s
	}
	return strings.TrimFunc(s, func(r rune) bool {
		return unicode.IsSpace(r) || r == 0 || r == '\x1a' || r == '\ufeff' || r == '\u200b'
	})
}

func decode(b []byte) string {
	if !utf8.Valid(b) {
		var mended []byte
		for len(b) > 0 {
			r, size := utf8.DecodeRune(b)
			if size == 1 {
				r = charmap.Windows1252.DecodeByte(b[0])
			}
			mended, b = utf8.AppendRune(mended, r), b[size:]
		}
		b = mended
	}
	return strings.ReplaceAll(string(b), "\u00a0", " ")
}

// Number parses a decimal with a point or a comma. It is NaN if s is no number.
func Number(s string) float64 {
	if s = Trim(s); strings.HasPrefix(s, "−") {
		s = "-" + s[len("−"):]
	}
	if comma := strings.IndexByte(s, ','); comma >= 0 {
		s = s[:comma] + "." + s[comma+1:]
	}
	v, err := strconv.ParseFloat(s, 64)
	if err != nil || math.IsInf(v, 0) || strings.IndexByte(s, '_') >= 0 { // Go reads the label 1_2 as 12
		return math.NaN()
	}
	return v
}

// Lines reads a text file line by line.
type Lines struct {
	Text   string // the current line, without its end
	Number int    // of the current line, from 1

	scanner *bufio.Scanner
}

// NewLines reads UTF-8, UTF-16, UTF-32 or Windows-1252, with or without a
// byte-order mark, and with LF, CR LF or CR line ends.
func NewLines(r io.Reader) *Lines {
	l := &Lines{scanner: bufio.NewScanner(Narrow(r))}
	l.scanner.Buffer(make([]byte, 64<<10), maxLine)
	l.scanner.Split(splitLines)
	return l
}

// Narrow turns UTF-16 and UTF-32 into UTF-8, and passes other text on as it is.
func Narrow(r io.Reader) io.Reader {
	buffered := bufio.NewReader(r)
	head, _ := buffered.Peek(4)
	if wide := wideEncoding(string(head)); wide != nil {
		return wide.NewDecoder().Reader(buffered)
	}
	return buffered
}

// wideEncoding goes by the byte-order mark, or by the zeros in ASCII letters.
func wideEncoding(head string) encoding.Encoding {
	switch {
	case len(head) < 4:
	case head == "\xff\xfe\x00\x00":
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case head == "\x00\x00\xfe\xff":
		return utf32.UTF32(utf32.BigEndian, utf32.UseBOM)
	case head[:2] == "\xff\xfe", head[1] == 0 && head[3] == 0:
		return utf16.UTF16(utf16.LittleEndian, utf16.UseBOM)
	case head[:2] == "\xfe\xff", head[0] == 0 && head[2] == 0:
		return utf16.UTF16(utf16.BigEndian, utf16.UseBOM)
	}
	return nil
}

func splitLines(data []byte, atEOF bool) (int, []byte, error) {
	end := bytes.IndexAny(data, "\r\n")
	switch {
	case end < 0 && atEOF && len(data) > 0:
		return len(data), data, nil
	case end < 0 || end == len(data)-1 && !atEOF: // an LF may follow a CR
		return 0, nil, nil
	}
	if bytes.HasPrefix(data[end:], []byte("\r\n")) {
		return end + 2, data[:end], nil
	}
	return end + 1, data[:end], nil
}

// Next moves to the next line that is not blank.
func (l *Lines) Next() bool {
	for l.scanner.Scan() {
		l.Number++
		l.Text = decode(bytes.TrimPrefix(l.scanner.Bytes(), []byte("\ufeff")))
		if Trim(l.Text) != "" {
			return true
		}
	}
	return false
}

// Err returns what stopped Next, other than the end of the file.
func (l *Lines) Err() error {
	if err := l.scanner.Err(); err != nil {
		return fmt.Errorf("line %d is unreadable or over %d MiB long (%w); save one sample or entry per line", l.Number+1, maxLine>>20, err)
	}
	return nil
}
