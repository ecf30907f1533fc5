// Package plain words messages, and keeps text from files and streams from acting
// as anything but text.
package plain

import (
	"strings"
	"unicode"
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
