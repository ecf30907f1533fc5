// Package ascii rewrites what the commands print, for a terminal that does not show UTF-8.
package ascii

import (
	"io"
	"os"
	"regexp"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// symbols keeps the width of what charts and tables draw, so that their columns stay in line.
var symbols = strings.NewReplacer(
	"ρ =", "rho", "ρ", "rho", "µ", "u", "μ", "u", "×", "x", "−", "-", "–", "-", "—", "-", "±", "+-",
	"●", "o", "○", "o", "△", "^", "▲", "#", "▼", "v", "·", ".", "━", "=", "─", "-", "│", "|", "█", "#", "✓", "+", "✗", "x",
	"≤", "<=", "≥", ">=", "→", "->", "←", "<-", "ß", "ss", "‘", "'", "’", "'", "“", `"`, "”", `"`,
)

// inPath is a character of a path. Charts draw slashes and dots too, among these symbols.
const inPath = `[^\s●○△▲▼·━─│█]`

// pasteable matches what would stop working if a byte changed: a flag's quoted
// value, a word quoted for the shell, a path and a file's name.
const pasteable = `--[a-z-]+ "[^"\n]*"|(?:^|\s)'[^'\n]*'|` + inPath + `*(?:[/\\]|\.[A-Za-z]{2})` + inPath + `*`

// A File is a standard stream that takes UTF-8 and shows ASCII. It has the
// stream's descriptor, so that it can still be told to be a terminal.
type File struct {
	file *os.File
	keep *regexp.Regexp
}

// New wraps file. Pasteable text, and the words that the user typed, pass unchanged.
func New(file *os.File, typed []string) *File {
	keep := pasteable
	for _, word := range typed {
		if _, value, ok := strings.Cut(word, "="); ok && strings.HasPrefix(word, "--") {
			word = value
		}
		if !isASCII(word) && utf8.ValidString(word) {
			keep = regexp.QuoteMeta(word) + `\S*|` + keep
		}
	}
	return &File{file, regexp.MustCompile(keep)}
}

// Exact returns the stream behind w, for JSON and whatever else a program reads.
func Exact(w io.Writer) io.Writer {
	if f, ok := w.(*File); ok {
		return f.file
	}
	return w
}

// Write must be given whole characters.
func (f *File) Write(p []byte) (int, error) {
	text := string(p)
	if isASCII(text) {
		return f.file.Write(p)
	}
	var out strings.Builder
	done := 0
	for _, span := range f.keep.FindAllStringIndex(text, -1) {
		out.WriteString(Text(text[done:span[0]]) + text[span[0]:span[1]])
		done = span[1]
	}
	if _, err := f.file.WriteString(out.String() + Text(text[done:])); err != nil {
		return 0, err
	}
	return len(p), nil
}

// Fd returns the stream's descriptor.
func (f *File) Fd() uintptr { return f.file.Fd() }

// Read reads from the stream. Libraries ask for it, and for Close, before they look at Fd.
func (f *File) Read(p []byte) (int, error) { return f.file.Read(p) }

// Close closes the stream.
func (f *File) Close() error { return f.file.Close() }

// Text returns s with stand-ins for its symbols, without accents, and with a
// question mark for any other character.
func Text(s string) string {
	return strings.Map(func(r rune) rune {
		switch {
		case r < utf8.RuneSelf:
			return r
		case unicode.Is(unicode.Mn, r):
			return -1
		}
		return '?'
	}, norm.NFKD.String(symbols.Replace(s)))
}

func isASCII(s string) bool {
	return !strings.ContainsFunc(s, func(r rune) bool { return r >= utf8.RuneSelf })
}
