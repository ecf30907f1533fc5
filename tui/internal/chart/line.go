package chart

import "slices"

// Span is text in one style.
type Span struct {
	Text  string
	Style Style
}

// Line is a row of spans.
type Line []Span

// Say returns text in this ink.
func (i Ink) Say(text string) Line { return Line{{text, Style{Ink: i}}} }

// Stress returns bold text in this ink.
func (i Ink) Stress(text string) Line { return Line{{text, Style{Ink: i, Bold: true}}} }

// Badge returns text on a field of this ink.
func (i Ink) Badge(text string) Line {
	return Line{{" " + text + " ", Style{Ink: i, Bold: true, Reverse: true}}}
}

// Join puts gap between the lines that are not empty.
func Join(gap string, lines ...Line) Line {
	var all Line
	for _, l := range lines {
		if l.Width() == 0 {
			continue
		}
		if all != nil {
			all = append(all, Span{Text: gap})
		}
		all = append(all, l...)
	}
	return all
}

// Pack joins as many of the leading lines as fit whole in width cells.
func Pack(width int, gap string, lines ...Line) Line {
	for n := len(lines); n > 0; n-- {
		if l := Join(gap, lines[:n]...); l.Width() <= width {
			return l
		}
	}
	return nil
}

// First returns the first wording that fits in width cells, or nothing.
func First(width int, wordings ...Line) Line {
	if i := slices.IndexFunc(wordings, func(l Line) bool { return l != nil && l.Width() <= width }); i >= 0 {
		return wordings[i]
	}
	return nil
}

// Width is the number of cells that l takes.
func (l Line) Width() int {
	n := 0
	for _, s := range l {
		n += Width(s.Text)
	}
	return n
}

// If returns l when ok, and otherwise nothing.
func (l Line) If(ok bool) Line {
	if ok {
		return l
	}
	return nil
}

// Padded returns l between two spaces, to sit in a border.
func (l Line) Padded() Line {
	if l.Width() == 0 {
		return nil
	}
	return slices.Concat(Plain.Say(" "), l, Plain.Say(" "))
}

// Print writes l from (x, y) and returns the column after it.
func (c Canvas) Print(x, y int, l Line) int {
	for _, s := range l {
		x = c.Text(x, y, s.Text, s.Style)
	}
	return x
}

// PrintRight writes l so that it ends just before column x.
func (c Canvas) PrintRight(x, y int, l Line) { c.Print(max(x-l.Width(), 0), y, l) }

// PrintCentre writes l in the middle of row y.
func (c Canvas) PrintCentre(y int, l Line) { c.Print(max(c.W-l.Width(), 0)/2, y, l) }

// Notice writes a message in the middle of c.
func (c Canvas) Notice(text string, ink Ink) {
	lines := Wrap(text, min(c.W, 64))
	for i, l := range lines {
		c.PrintCentre(max(c.H-len(lines), 0)/2+i, ink.Say(l))
	}
}
