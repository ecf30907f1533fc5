package figure

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	"io"
	"math"
	"strings"

	"codeberg.org/go-pdf/fpdf"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// pdfCanvas stands in for gonum's vgpdf, whose text is limited to code page
// 1252 and so garbles ρ, η and the minus sign. vg and PDF share their
// coordinates and drawing model, so most calls are one PDF operator.
type pdfCanvas struct {
	doc    *fpdf.Fpdf
	height float64
	fonts  map[string]bool
}

func newPDF(w, h vg.Length) *pdfCanvas {
	doc := fpdf.NewCustom(&fpdf.InitType{UnitStr: "pt", Size: fpdf.SizeType{Wd: w.Points(), Ht: h.Points()}})
	doc.AddPage()
	return &pdfCanvas{doc: doc, height: h.Points(), fonts: map[string]bool{}}
}

func (c *pdfCanvas) finish(w io.Writer) error { return c.doc.Output(w) }

func (c *pdfCanvas) op(format string, args ...any) { c.doc.RawWriteStr(fmt.Sprintf(format, args...)) }

func (c *pdfCanvas) Push()                    { c.op("q") }
func (c *pdfCanvas) Pop()                     { c.op("Q") }
func (c *pdfCanvas) SetLineWidth(w vg.Length) { c.op("%.3f w", w) }
func (c *pdfCanvas) Translate(p vg.Point)     { c.op("1 0 0 1 %.3f %.3f cm", p.X, p.Y) }
func (c *pdfCanvas) Scale(x, y float64)       { c.op("%.5f 0 0 %.5f 0 0 cm", x, y) }
func (c *pdfCanvas) Stroke(p vg.Path)         { c.op("%sS", pathOperators(p)) }
func (c *pdfCanvas) Fill(p vg.Path)           { c.op("%sf", pathOperators(p)) }

func (c *pdfCanvas) Rotate(angle float64) {
	sin, cos := math.Sincos(angle)
	c.op("%.5f %.5f %.5f %.5f 0 0 cm", cos, sin, -sin, cos)
}

func (c *pdfCanvas) SetLineDash(pattern []vg.Length, offset vg.Length) {
	c.op("%.2f %.2f d", pattern, offset)
}

func (c *pdfCanvas) SetColor(colour color.Color) {
	if colour == nil {
		colour = color.Black
	}
	n := color.NRGBAModel.Convert(colour).(color.NRGBA)
	for _, set := range []func(r, g, b int){c.doc.SetDrawColor, c.doc.SetFillColor, c.doc.SetTextColor} {
		set(int(n.R), int(n.G), int(n.B))
	}
	c.doc.SetAlpha(float64(n.A)/255, "Normal")
}

func (c *pdfCanvas) FillString(f font.Face, at vg.Point, s string) {
	if !c.fonts[f.Name()] {
		var ttf bytes.Buffer
		_, err := f.Face.WriteSourceTo(nil, &ttf)
		c.doc.SetError(err)
		c.doc.AddUTF8FontFromBytes(f.Name(), "", ttf.Bytes())
		c.fonts[f.Name()] = true
	}
	c.doc.SetFont(f.Name(), "", f.Font.Size.Points())
	c.doc.Text(at.X.Points(), c.height-at.Y.Points(), strings.Map(func(r rune) rune {
		if r > 0xffff { // fpdf knows only the basic plane
			return '?'
		}
		return r
	}, s))
}

func (c *pdfCanvas) DrawImage(vg.Rectangle, image.Image) {
	c.doc.SetErrorf("a PDF figure cannot hold an image")
}

func pathOperators(path vg.Path) string {
	var b strings.Builder
	to := func(p vg.Point, op string) { fmt.Fprintf(&b, "%.2f %.2f %s ", p.X, p.Y, op) }
	for _, part := range path {
		switch part.Type {
		case vg.MoveComp:
			to(part.Pos, "m")
		case vg.LineComp, vg.CurveComp: // no plotter in use draws curves
			to(part.Pos, "l")
		case vg.ArcComp:
			const chords = 32
			for i := range chords + 1 {
				sin, cos := math.Sincos(part.Start + part.Angle*float64(i)/chords)
				to(part.Pos.Add(vg.Point{X: vg.Length(cos), Y: vg.Length(sin)}.Scale(part.Radius)), "l")
			}
		case vg.CloseComp:
			b.WriteString("h ")
		}
	}
	return b.String()
}
