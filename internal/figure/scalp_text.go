package figure

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/charmbracelet/x/ansi"

	"github.com/ospdim/ospdim/internal/plain"
)

// A head in the terminal, whose cells are twice as high as wide.
const headRows, headColumns, headsAcross = 11, 23, 3

// Text draws the maps side by side, each over its most telling channels. The
// glyphs alone carry the sign and the size, for a terminal without colour.
func (s Scalps) Text() string {
	var out strings.Builder
	out.WriteString(plain.Text(s.Title) + "\n")
	sites, limit := s.sites(), s.limit()
	for maps := range slices.Chunk(s.Maps, headsAcross) {
		var lines []string
		for _, m := range maps {
			for i, line := range s.lines(m, sites, limit) {
				if i == len(lines) {
					lines = append(lines, "")
				}
				line = ansi.Truncate(line, headColumns, "")
				left := (headColumns - ansi.StringWidth(line)) / 2
				lines[i] += "   " + strings.Repeat(" ", left) + line + strings.Repeat(" ", headColumns-left-ansi.StringWidth(line))
			}
		}
		for _, line := range lines {
			out.WriteString(strings.TrimRight(line, " ") + "\n")
		}
	}
	if sites != nil {
		fmt.Fprintf(&out, "Seen from above, nose up. %s %s less power, %s %s more, in steps of %.2f dB.\n", level(-1), level(-0.4), level(0.4), level(1), 0.4*limit)
	}
	return out.String()
}

// lines returns a map's title, its head if any channel has a place, and its channels.
func (s Scalps) lines(m Scalp, sites []site, limit float64) []string {
	lines := []string{plain.Text(m.Title)}
	for row := 0; sites != nil && row < headRows; row++ {
		line := ""
		for column := range headColumns {
			x, y := 2.1*(float64(column)/(headColumns-1)-0.5), 2.1*(0.5-float64(row)/(headRows-1))
			switch v, r := m.at(sites, x, y), math.Hypot(x, y); {
			case row == 0 && column == headColumns/2:
				line += "△"
			case !math.IsNaN(v):
				line += level(v / limit)
			case math.Abs(r-1.05) < 0.05+0.045*math.Abs(y):
				line += paint(Silver, "○")
			default:
				line += " "
			}
		}
		lines = append(lines, line)
	}
	order := make([]int, len(s.Channels))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(math.Abs(m.Values[b]), math.Abs(m.Values[a])) })
	for pair := range slices.Chunk(order[:min(len(order), 4)], 2) {
		var items []string
		for _, i := range pair {
			items = append(items, fmt.Sprintf("%s %+.1f", ansi.Truncate(plain.Text(s.Channels[i]), 5, ""), m.Values[i]))
		}
		lines = append(lines, strings.Join(items, "  "))
	}
	return lines
}

// level returns the glyph for a value from −1 to 1.
func level(v float64) string {
	switch {
	case v < -0.6:
		return paint(Blue, "▼")
	case v < -0.2:
		return paint(Blue, "-")
	case v > 0.6:
		return paint(vermilion, "▲")
	case v > 0.2:
		return paint(vermilion, "+")
	}
	return "·"
}
