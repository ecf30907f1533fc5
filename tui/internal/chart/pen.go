package chart

import (
	"math/bits"
	"strings"
)

// Pattern lets lines differ by more than colour.
type Pattern int

// The patterns.
const (
	Thin Pattern = iota
	Thick
	Dashed
	Dotted
)

// Pen draws lines. Where glyphs cannot show its pattern it writes Mark, if it has one.
type Pen struct {
	Ink     Ink
	Pattern Pattern
	Mark    rune
}

func (p Pen) marks(g Glyphs) bool {
	return p.Mark != 0 && (g == ASCII || g == Block && p.Pattern != Thick)
}

// inks reports whether the pattern covers dot column x.
func (s Pattern) inks(x int) bool {
	switch s {
	case Dashed:
		return x%4 < 3 // no cell is left out, so it has its turn beside other lines
	case Dotted:
		return x%2 == 0
	default:
		return true
	}
}

// Sample is a short stretch of the pen's line, for a legend.
func (p Pen) Sample(g Glyphs) Line {
	if p.marks(g) {
		return p.Ink.Say(strings.Repeat(string(p.Mark), 2))
	}
	if g != Braille {
		return p.Ink.Say(strings.Repeat(string(g.dots(0x30)), 2))
	}
	return p.Ink.Say([]string{Thin: "⠒⠒", Thick: "⠶⠶", Dashed: "⠒⠂", Dotted: "⠂⠂"}[p.Pattern])
}

// dot inks one of the 2 × 4 dots of a cell. A cell has one ink: grey gives way,
// and the n-th line to cross takes every n-th column, so that lines that run
// together all show.
func (c Canvas) dot(x, y int, pen Pen) {
	column, row := x>>1, y>>2
	p := c.at(column, row)
	if p == nil {
		return
	}
	if p.Ink != pen.Ink && (p.Ink == Faint || p.Ink == Dim) {
		p.dots, p.pens = 0, 0
	}
	if p.pens |= 1 << pen.Ink; column%bits.OnesCount16(p.pens) == 0 {
		p.Ink, p.r = pen.Ink, 0
		if pen.marks(c.Glyphs) {
			p.r = pen.Mark
		}
	}
	if !pen.marks(c.Glyphs) {
		p.dots |= 1 << (2*(y&3) + x&1)
	}
}
