package figure

import (
	"cmp"
	"math"
	"strings"

	"github.com/charmbracelet/x/ansi"
)

const coneColumns, coneRows = 25, 12

// Text draws three panels side by side. Letters mark the centroids, so it can be read without colour.
func (cones Cones) Text() string {
	lines := make([]string, coneRows+2)
	centred := func(s string) string {
		s = strings.Repeat(" ", max(0, coneColumns-len(s))/2) + s
		return s + strings.Repeat(" ", max(0, coneColumns+2-len(s)))
	}
	for _, p := range cones.Panels {
		lines[0] += centred(p.Title)
		for i, row := range p.cells() {
			for _, mark := range row {
				lines[i+1] += cmp.Or(mark, " ")
			}
			lines[i+1] += "  "
		}
		lines[coneRows+1] += centred(p.Caption)
	}
	out := cones.Title + "\n"
	for _, line := range lines {
		out += strings.TrimRight(line, " ") + "\n"
	}
	return out + "Trials: · source, ○ △ target.  Centroids: A B source, a b target, # both.\n"
}

func (p ConePanel) cells() (grid [coneRows][coneColumns]string) {
	at := func(x, y float64) *string {
		column, row := math.Round((x+1)/2*(coneColumns-1)), math.Round((1-y)*(coneRows-1))
		if column >= 0 && column < coneColumns && row >= 0 && row < coneRows {
			return &grid[int(row)][int(column)]
		}
		return new(string)
	}
	for row := range coneRows {
		y := float64(row) / (coneRows - 1)
		*at(-y, y), *at(y, y) = paint(Silver, `\`), paint(Silver, "/")
	}
	*at(0, 0) = paint(Silver, "V")
	marks := [2][2]string{{"·", "·"}, {"○", "△"}}
	for domain, clouds := range p.Clouds {
		for class, cloud := range clouds {
			for i := 0; i < len(cloud.Trials); i += 5 { // more would fill every cell
				*at(p.project(cloud.Trials[i])) = paint(domainColours[domain], marks[domain][class])
			}
		}
	}
	taken := map[*string]bool{}
	for domain, letters := range []string{"AB", "ab"} {
		for class, letter := range letters {
			cell := at(p.project(p.Clouds[domain][class].Centroid))
			if taken[cell] {
				letter = '#'
			}
			*cell, taken[cell] = ansi.Style{}.Reverse(true).ForegroundColor(domainColours[domain]).Styled(string(letter)), true
		}
	}
	return grid
}
