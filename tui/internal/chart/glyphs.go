package chart

import "github.com/NimbleMarkets/ntcharts/canvas/runes"

// Glyphs is the set of characters that a terminal can show.
type Glyphs int

// The sets, from the finest to the plainest. Block keeps to the characters of
// the Linux console's font.
const (
	Braille Glyphs = iota
	Block
	ASCII
)

// standIns holds, for each character that is not everywhere, its Block and its
// ASCII form. Both are one cell wide, so a layout holds in every set.
var standIns = func() map[rune][2]rune {
	const (
		full  = "╭╮╰╯─│┤━┊╎▶‖■●✓✗×…·−–µ²←→↑↓█▇▆▅▄▃▂▁"
		block = "┌┐└┘─│┤═:|►║■•√x×~·--µ²←→↑↓███▄▄▄▄▄"
		ascii = "++++-|+=:|>|#*+xx~.--u2<>^v###===.."
	)
	m := map[rune][2]rune{}
	for i, r := range []rune(full) {
		m[r] = [2]rune{[]rune(block)[i], rune(ascii[i])}
	}
	return m
}()

var braille = func() (all [256]rune) {
	order := [8]int{0, 3, 1, 4, 2, 5, 6, 7} // braille numbers its dots by column
	for dots := range all {
		var p runes.PatternDots
		for bit, dot := range order {
			p[dot] = dots>>bit&1 == 1
		}
		all[dots] = runes.BraillePatternFromPatternDots(p)
	}
	return all
}()

// glyph is the character that shows c.
func (g Glyphs) glyph(c cell) rune {
	switch {
	case c.r == 0 && c.dots == 0:
		return ' '
	case c.r == 0:
		return g.dots(c.dots)
	case g == Braille || c.r > 0 && c.r < 0x7f:
		return c.r
	}
	if s, ok := standIns[c.r]; ok {
		return s[g-Block]
	}
	if g == ASCII {
		return '?'
	}
	return c.r
}

func (g Glyphs) dots(dots uint8) rune {
	upper, lower := dots&0x0f != 0, dots&0xf0 != 0
	switch {
	case g == Braille:
		return braille[dots]
	case g == Block && upper && lower:
		return runes.FullBlock
	case g == Block && upper:
		return '▀'
	case g == Block:
		return runes.LowerBlockFour
	case dots&0x03 != 0 && dots&0xc0 != 0:
		return '|'
	case dots&0x3c != 0:
		return '-'
	case upper:
		return '\''
	}
	return '_'
}

// PlusMinus is the one symbol that has no stand-in of a single cell.
func (g Glyphs) PlusMinus() string {
	if g == ASCII {
		return "+-"
	}
	return "±"
}

// Level is a bar that fills the given share of a cell from below.
func Level(share float64) rune {
	if !(share >= 1.0/8) {
		return runes.LowerBlockOne
	}
	return runes.LowerBlockElementFromFloat64(min(share, 1))
}
