// Package chart draws text, boxes and plots on a grid of terminal cells.
//
// Drawing is clipped, so any size and any coordinate is safe, and a value that
// is not finite is left out. Callers write Unicode and name inks by their role;
// Render turns both into what the terminal can show. No control character
// survives Text.
package chart

import (
	"strings"

	"charm.land/lipgloss/v2"
	"golang.org/x/text/unicode/norm"

	"github.com/ospdim/ospdim/internal/plain"
)

// Style is how a cell is painted.
type Style struct {
	Ink, Paper    Ink
	Bold, Reverse bool
}

type cell struct {
	Style
	r    rune   // 0 is blank
	dots uint8  // bit 2·row + column of a 2 × 4 grid; shown while r is 0
	pens uint16 // a bit for the ink of each line that crosses it
}

// covered stands in the cell under the right half of a wide character.
const covered = -1

// Canvas is a rectangle of cells. Copies and parts share those cells.
type Canvas struct {
	W, H   int
	Glyphs Glyphs
	cells  []cell
	stride int
}

// Reset makes c a blank canvas of the given size, reusing its memory.
func (c *Canvas) Reset(w, h int, glyphs Glyphs) {
	w, h = max(w, 0), max(h, 0)
	*c = Canvas{W: w, H: h, Glyphs: glyphs, stride: w, cells: append(c.cells[:0], make([]cell, w*h)...)}
}

// Part returns the rectangle at (x, y), cut to fit c.
func (c Canvas) Part(x, y, w, h int) Canvas {
	w, h = min(x+w, c.W)-max(x, 0), min(y+h, c.H)-max(y, 0)
	if w <= 0 || h <= 0 {
		return Canvas{Glyphs: c.Glyphs}
	}
	c.cells = c.cells[max(y, 0)*c.stride+max(x, 0):]
	c.W, c.H = w, h
	return c
}

func (c Canvas) at(x, y int) *cell {
	if x < 0 || y < 0 || x >= c.W || y >= c.H {
		return nil
	}
	return &c.cells[y*c.stride+x]
}

// Set writes one narrow character. A style with no paper keeps the cell's.
func (c Canvas) Set(x, y int, r rune, s Style) {
	if p := c.at(x, y); p != nil {
		if s.Paper == Plain {
			s.Paper = p.Paper
		}
		*p = cell{Style: s, r: r}
	}
}

// Under writes a character only where nothing is drawn yet, or only faint dots.
func (c Canvas) Under(x, y int, r rune, s Style) {
	if p := c.at(x, y); p != nil && p.r == 0 && (p.dots == 0 || p.Ink == Faint) {
		c.Set(x, y, r, s)
	}
}

// Fill writes r in every cell; 0 blanks them.
func (c Canvas) Fill(r rune, s Style) {
	for y := range c.H {
		for x := range c.W {
			*c.at(x, y) = cell{Style: s, r: r}
		}
	}
}

// Shade changes the paper of every cell and keeps what is drawn on it.
func (c Canvas) Shade(paper Ink) {
	for y := range c.H {
		for x := range c.W {
			c.at(x, y).Paper = paper
		}
	}
}

// Text writes one line from (x, y), ending in an ellipsis if it does not fit,
// and returns the column after it.
func (c Canvas) Text(x, y int, text string, s Style) int {
	for _, r := range Fit(text, c.W-x) {
		w := runeWidth(r)
		if w > 0 {
			c.Set(x, y, r, s)
		}
		if w > 1 {
			c.Set(x+1, y, covered, s)
		}
		x += w
	}
	return x
}

// Box draws a border along the edge of c and returns the inside.
func (c Canvas) Box(s Style) Canvas {
	b := lipgloss.RoundedBorder()
	for y := range c.H {
		c.Text(0, y, b.Left, s)
		c.Text(c.W-1, y, b.Right, s)
	}
	n := max(c.W-2, 0)
	c.Text(0, 0, b.TopLeft+strings.Repeat(b.Top, n)+b.TopRight, s)
	c.Text(0, c.H-1, b.BottomLeft+strings.Repeat(b.Bottom, n)+b.BottomRight, s)
	return c.Part(1, 1, c.W-2, c.H-2)
}

func runeWidth(r rune) int {
	if r < 0x300 || r >= 0x2500 && r < 0x25fd || r >= 0x2800 && r < 0x2900 {
		return 1 // Latin, box drawing and braille: nearly all that is drawn
	}
	return lipgloss.Width(string(r))
}

// Width is the number of cells that text takes.
func Width(text string) int {
	n := 0
	for _, r := range text {
		n += runeWidth(r)
	}
	return n
}

// Fit makes text safe to print and shortens it to at most width cells.
func Fit(text string, width int) string {
	text = norm.NFC.String(plain.Text(text))
	if Width(text) <= width {
		return text
	}
	for i, r := range text {
		if width -= runeWidth(r); width < 1 {
			if i == 0 && width+runeWidth(r) < 1 {
				break
			}
			return text[:i] + "…"
		}
	}
	return ""
}

// Wrap breaks text into lines of at most width cells.
func Wrap(text string, width int) []string {
	return strings.Split(lipgloss.Wrap(plain.Text(text), max(width, 1), ""), "\n")
}

// Blank reports whether w cells from (x, y) exist and hold nothing.
func (c Canvas) Blank(x, y, w int) bool {
	for i := range w {
		if p := c.at(x+i, y); p == nil || p.r != 0 || p.dots != 0 {
			return false
		}
	}
	return true
}
