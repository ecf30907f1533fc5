package chart

import (
	"image/color"
	"math"
	"testing"

	"github.com/charmbracelet/colorprofile"
)

// contrast is the ratio of WCAG 2.
func contrast(a, b color.Color) float64 {
	luminance := func(c color.Color) (sum float64) {
		r, g, b, _ := c.RGBA()
		for i, v := range []uint32{r, g, b} {
			sum += []float64{0.2126, 0.7152, 0.0722}[i] * math.Pow((float64(v)/0xffff+0.055)/1.055, 2.4)
		}
		return sum + 0.05
	}
	return max(luminance(a), luminance(b)) / min(luminance(a), luminance(b))
}

func TestInksReadOnBlackAndWhiteWhileTheBackgroundIsUnknown(t *testing.T) {
	for _, depth := range []colorprofile.Profile{colorprofile.ANSI256, colorprofile.TrueColor} {
		p := NewPalette(depth, Either)
		if p.colours[Wash] != nil {
			t.Errorf("%v: a wash would hide the terminal's own text on one background", depth)
		}
		for _, ink := range []Ink{Faint, Dim, Blue, Orange, Green, Pink, Yellow, Red} {
			for _, paper := range []color.Color{color.Black, color.Gray{Y: 0x1e}, color.White} {
				if c := contrast(p.colours[ink], paper); c < 3.5 {
					t.Errorf("%v: ink %d has a contrast of %.1f on %v", depth, ink, c, paper)
				}
			}
		}
	}
}
