package chart

import (
	"image/color"
	"strings"

	"charm.land/lipgloss/v2"
	"github.com/charmbracelet/colorprofile"
	"github.com/charmbracelet/x/ansi"
)

// Ink is a colour, named for its role.
type Ink uint8

// The inks. Plain is the terminal's own text or background.
const (
	Plain Ink = iota
	Faint     // borders and rules
	Dim       // labels and the earlier run
	Wash      // paper behind a cue's window or the cursor
	Blue
	Orange
	Green
	Pink
	Yellow
	Red
	Black // text on a bright heat cell
	White // text on a dark one
	heat
	heatSteps = 9
	inks      = heat + heatSteps
)

// Heat is the style of a map cell at a level from 0 to 1.
func Heat(level float64) Style {
	step := Ink(0)
	if level > 0 {
		step = Ink(min(level*heatSteps, heatSteps-1))
	}
	if step > heatSteps/2 {
		return Style{Ink: Black, Paper: heat + step}
	}
	return Style{Ink: White, Paper: heat + step}
}

// The hues are Okabe and Ito's, which people with any common colour blindness
// tell apart, darkened for light backgrounds. The heat scale is viridis. Each
// ink has its 16-colour, 256-colour and true form, "" being the terminal's own.
// The forms for either background have a luminance near 0.2, which gives a
// contrast of about 4 with both black and white. No wash suits both.
var shades = [inks]struct{ dark, light, either [3]string }{
	Faint:    {[3]string{"8", "240", "#4e5666"}, [3]string{"7", "249", "#aab1bd"}, [3]string{"8", "244", "#808690"}},
	Dim:      {[3]string{"7", "246", "#8f98a8"}, [3]string{"8", "242", "#626b7a"}, [3]string{"", "243", "#757b87"}},
	Wash:     {[3]string{"", "235", "#212733"}, [3]string{"", "255", "#eaeef5"}, [3]string{}},
	Blue:     {[3]string{"14", "75", "#56b4e9"}, [3]string{"4", "25", "#0067a5"}, [3]string{"12", "32", "#1f83c7"}},
	Orange:   {[3]string{"3", "214", "#f0a830"}, [3]string{"3", "166", "#c26000"}, [3]string{"1", "166", "#c7650a"}},
	Green:    {[3]string{"10", "43", "#2ec79c"}, [3]string{"2", "29", "#007d5b"}, [3]string{"", "29", "#0a8f69"}},
	Pink:     {[3]string{"13", "175", "#dd8fbb"}, [3]string{"5", "132", "#a8457e"}, [3]string{"5", "132", "#b85c92"}},
	Yellow:   {[3]string{"11", "227", "#f0e442"}, [3]string{"6", "100", "#7d7000"}, [3]string{"5", "100", "#8c7f00"}},
	Red:      {[3]string{"9", "203", "#ff6e4a"}, [3]string{"1", "160", "#c42f14"}, [3]string{"9", "196", "#e0452a"}},
	Black:    {dark: [3]string{"0", "16", "#000000"}},
	White:    {dark: [3]string{"15", "231", "#ffffff"}},
	heat:     {dark: [3]string{"0", "53", "#440154"}},
	heat + 1: {dark: [3]string{"0", "54", "#472d7b"}},
	heat + 2: {dark: [3]string{"4", "60", "#3b528b"}},
	heat + 3: {dark: [3]string{"4", "24", "#2c728e"}},
	heat + 4: {dark: [3]string{"4", "30", "#21918c"}},
	heat + 5: {dark: [3]string{"6", "36", "#28ae80"}},
	heat + 6: {dark: [3]string{"6", "77", "#5ec962"}},
	heat + 7: {dark: [3]string{"2", "148", "#addc30"}},
	heat + 8: {dark: [3]string{"3", "220", "#fde725"}},
}

// Theme is the terminal's background.
type Theme int

// The themes. Either is for a background that is not known.
const (
	Either Theme = iota
	Dark
	Light
)

// Palette turns styles into escape sequences for one terminal.
type Palette struct {
	colours [inks]color.Color
	codes   map[Style]string
}

// NewPalette suits a colour depth and a background.
func NewPalette(depth colorprofile.Profile, theme Theme) *Palette {
	p := &Palette{codes: map[Style]string{}}
	if depth < colorprofile.ANSI {
		return p
	}
	for i, s := range shades {
		forms := s.dark
		if Ink(i) < Black { // the rest bring their own background
			forms = [...][3]string{Either: s.either, Dark: s.dark, Light: s.light}[theme]
		}
		if form := forms[depth-colorprofile.ANSI]; form != "" {
			p.colours[i] = lipgloss.Color(form)
		}
	}
	return p
}

func (p *Palette) code(s Style) string {
	if code, ok := p.codes[s]; ok {
		return code
	}
	code := ansi.Style{}.Reset()
	if c := p.colours[s.Ink]; c != nil {
		code = code.ForegroundColor(c)
	} else if s.Ink == Faint {
		code = code.Faint()
	}
	if c := p.colours[s.Paper]; c != nil {
		code = code.BackgroundColor(c)
	}
	if s.Bold {
		code = code.Bold()
	}
	if s.Reverse {
		code = code.Reverse(true)
	}
	p.codes[s] = code.String()
	return p.codes[s]
}

// Render returns the rows of c as a terminal shows them; a nil palette gives bare text.
func (c Canvas) Render(p *Palette) string {
	var out strings.Builder
	out.Grow(3 * c.W * c.H)
	var style Style
	for y := range c.H {
		if y > 0 {
			out.WriteByte('\n')
		}
		for x := 0; x < c.W; x++ {
			here := *c.at(x, y)
			r := c.Glyphs.glyph(here)
			if wide := runeWidth(r) > 1; wide && x+1 < c.W && c.at(x+1, y).r == covered {
				x++
			} else if wide || r == covered {
				r = ' ' // half of it was drawn over
			}
			if r == ' ' && !here.Reverse {
				here.Style = Style{Paper: here.Paper}
			}
			if p != nil && here.Style != style {
				style = here.Style
				out.WriteString(p.code(style))
			}
			out.WriteRune(r)
		}
	}
	return out.String()
}
