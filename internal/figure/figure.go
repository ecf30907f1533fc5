// Package figure draws charts for print, with gonum/plot, and for the terminal.
//
// It computes no results. Sizes suit a two-column paper, colours are Okabe and
// Ito's, which colour-blind readers can tell apart, and text stays text in SVG
// and PDF: it can be selected, and is never taken for markup.
package figure

import (
	"bytes"
	"fmt"
	"image/color"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/ospdim/ospdim/internal/atomicfile"
	"github.com/ospdim/ospdim/internal/plain"
)

// formats are the extensions that Save understands.
var formats = []string{".svg", ".png", ".pdf"}

// PageWidth is the text width of a two-column paper.
const PageWidth = 7 * vg.Inch

// Figure is panels in rows, under a title and a legend and over a note.
type Figure struct {
	Title, Note   string
	Legend        []Key
	Panels        [][]*plot.Plot // rows of equal length; nil leaves a place empty
	Width, Height vg.Length
	Private       bool // only its owner may read the file
}

// Key is one entry of a legend.
type Key struct {
	Name string
	Mark plot.Thumbnailer
}

// CanSave reports whether path has the extension of a format that Save writes.
func CanSave(path string) bool { return slices.Contains(formats, strings.ToLower(filepath.Ext(path))) }

// Save writes the figure whole or not at all, in the format of path's extension.
func (f Figure) Save(path string) error {
	write := atomicfile.Write
	if f.Private {
		write = atomicfile.WritePrivate
	}
	return write(path, func(w io.Writer) error {
		switch strings.ToLower(filepath.Ext(path)) {
		case ".png":
			c := vgimg.NewWith(vgimg.UseWH(f.Width, f.Height), vgimg.UseDPI(200))
			f.draw(c)
			_, err := vgimg.PngCanvas{Canvas: c}.WriteTo(w)
			return err
		case ".pdf":
			c := newPDF(f.Width, f.Height)
			f.draw(c)
			return c.finish(w)
		case ".svg":
			c := vgsvg.New(f.Width, f.Height)
			f.draw(c)
			var svg bytes.Buffer
			if _, err := c.WriteTo(&svg); err != nil {
				return err
			}
			// Arial and Helvetica have the same widths, and more readers have them.
			const family = `style="font-family:Liberation Sans`
			_, err := io.WriteString(w, strings.ReplaceAll(svg.String(), family, family+",Arial,Helvetica,sans-serif"))
			return err
		}
		return fmt.Errorf("the name must end in one of %s", strings.Join(formats, " "))
	})
}

// SaveAll writes the figure in every format, to base with each extension.
func (f Figure) SaveAll(base string) error {
	for _, extension := range formats {
		if err := f.Save(base + extension); err != nil {
			return err
		}
	}
	return nil
}

// safe passes every string through plain.Text, since XML cannot hold control characters.
type safe struct{ vg.Canvas }

func (c safe) FillString(f font.Face, at vg.Point, s string) {
	c.Canvas.FillString(f, at, plain.Text(s))
}

func (f Figure) draw(on vg.Canvas) {
	c := draw.NewCanvas(safe{on}, f.Width, f.Height)
	c.SetColor(color.White)
	c.Fill(c.Path())
	const margin, line = 6, 12
	c = draw.Crop(c, margin, -margin, margin, -margin)

	for _, s := range wrap(f.Title, Font(10), c.Size().X) {
		c.FillText(Font(10), vg.Point{X: c.Min.X, Y: c.Max.Y - 9}, s)
		c.Max.Y -= line + 3
	}
	x := c.Min.X
	for _, key := range f.Legend {
		const mark = 14
		width := mark + 4 + Font(8).Width(key.Name)
		if x > c.Min.X && x+width > c.Max.X {
			x, c.Max.Y = c.Min.X, c.Max.Y-line
		}
		box := vg.Rectangle{Min: vg.Point{X: x, Y: c.Max.Y - 8}, Max: vg.Point{X: x + mark, Y: c.Max.Y - 1}}
		key.Mark.Thumbnail(&draw.Canvas{Canvas: c.Canvas, Rectangle: box})
		c.FillText(Font(8), vg.Point{X: x + mark + 4, Y: box.Min.Y - 0.2}, key.Name)
		x += width + 11
	}
	if len(f.Legend) > 0 {
		c.Max.Y -= line + 4
	}
	small := Font(7)
	small.Color = grey
	note := wrap(f.Note, small, 0.87*c.Size().X) // an SVG viewer may fall back on a wider font
	for i := len(note) - 1; i >= 0; i-- {
		c.FillText(small, c.Min, note[i])
		c.Min.Y += 9
	}
	if len(f.Panels) == 0 {
		return
	}
	tiles := draw.Tiles{Rows: len(f.Panels), Cols: len(f.Panels[0]), PadX: 10, PadY: 8, PadBottom: 5, PadRight: 2}
	for i, row := range plot.Align(f.Panels, tiles, c) {
		for j, tile := range row {
			if p := f.Panels[i][j]; p != nil {
				p.Draw(tile)
			}
		}
	}
}

// wrap breaks s between words into lines of at most the given width.
func wrap(s string, style text.Style, width vg.Length) []string {
	var lines []string
	for _, word := range strings.Fields(s) {
		if last := len(lines) - 1; last >= 0 && style.Width(lines[last]+" "+word) <= width {
			lines[last] += " " + word
		} else {
			lines = append(lines, word)
		}
	}
	return lines
}
