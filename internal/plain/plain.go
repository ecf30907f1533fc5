// Package plain words messages, and keeps text from files and streams from acting
// as anything but text.
package plain

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Text returns s as one line that is safe to print: line breaks and tabs become
// spaces, and other control characters, invisible formatting characters and
// invalid UTF-8 become question marks.
func Text(s string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case unicode.IsSpace(r):
			return ' '
		case r == unicode.ReplacementChar || !unicode.IsGraphic(r):
			return '?'
		}
		return r
	}, s)
}

// Cell returns s as a CSV text cell that no spreadsheet takes for a formula.
// Numbers should not go through it.
func Cell(s string) string {
	s = Text(s)
	if t := strings.TrimLeft(s, " "); t != "" && strings.ContainsRune("=+-@", rune(t[0])) {
		return "'" + s
	}
	return s
}

// AppendJSON appends JSON in which every character that could act on a terminal
// is escaped. encoding/json leaves the C1 controls and the marks of direction as they are.
func AppendJSON(dst, encoded []byte) []byte {
	for _, r := range string(encoded) {
		if r >= 0x7f && r <= 0xffff && Text(string(r)) != string(r) {
			dst = fmt.Appendf(dst, `\u%04x`, r)
		} else {
			dst = utf8.AppendRune(dst, r)
		}
	}
	return dst
}
