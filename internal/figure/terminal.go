package figure

import (
	"fmt"
	"image/color"
	"math"
	"strings"

	"github.com/charmbracelet/x/ansi"

	"github.com/ospdim/ospdim/internal/plain"
)

// The Text methods return at most 80 columns, with colours that the caller
// strips where they are not wanted.

func paint(c color.Color, s string) string { return ansi.Style{}.ForegroundColor(c).Styled(s) }

// Text draws each estimate as a line across its interval, with a dot at its mean.
func (b Bars) Text() string {
	x, zero, format := span{0, 0}, 0.0, "%+.3f"
	if b.Levels {
		x, zero, format = emptySpan(), math.NaN(), "%.3f"
	}
	for _, s := range b.Series {
		for _, e := range s.Estimates {
			x.hold(e.Mean, e.Low, e.High)
		}
	}
	var out strings.Builder
	out.WriteString(plain.Text(b.Title) + "\n")
	for g, group := range b.Groups {
		out.WriteString(plain.Text(group) + "\n")
		for _, s := range b.Series {
			out.WriteString(intervalLine(s.Name, s.Colour, s.Estimates[g], x, zero, format) + "\n")
		}
	}
	return out.String()
}

// Text draws the curves that are not level, a line for each value of the setting.
func (s Sweep) Text() string {
	var out strings.Builder
	out.WriteString(plain.Text(s.Title) + "\n")
	for _, panel := range s.Panels {
		for _, series := range panel.Series {
			peak := series.peak()
			if peak < 0 {
				continue
			}
			x := emptySpan()
			for _, e := range series.Estimates {
				x.hold(e.Mean, e.Low, e.High)
			}
			out.WriteString(plain.Text(panel.Title+", "+series.Name) + "\n")
			for i, e := range series.Estimates {
				name := fmt.Sprint(s.At[i])
				if i == peak {
					name += " (peak)"
				}
				out.WriteString(intervalLine(name, series.Colour, e, x, math.NaN(), "%.3f") + "\n")
			}
		}
	}
	return out.String()
}

func intervalLine(name string, colour color.Color, e Estimate, x span, base float64, format string) string {
	const nameWidth, cells = 13, 39
	name = ansi.Truncate(plain.Text(name), nameWidth, "")
	line := "  " + name + strings.Repeat(" ", nameWidth+1-ansi.StringWidth(name))
	if math.IsNaN(e.Mean) {
		return line + "no score"
	}
	low, high := x.padded(0)
	cell := func(v float64) float64 { return math.Round((cells - 1) * (v - low) / (high - low)) }
	for i := 0.0; i < cells; i++ {
		switch {
		case i == cell(e.Mean):
			line += paint(colour, "●")
		case i == cell(base):
			line += "│"
		case cell(e.Low) <= i && i <= cell(e.High):
			line += paint(colour, "━")
		default:
			line += " "
		}
	}
	line += fmt.Sprintf(" "+format, e.Mean)
	if !math.IsNaN(e.Low) {
		line += fmt.Sprintf(" ["+format+", "+format+"]", e.Low, e.High)
	}
	return line
}
