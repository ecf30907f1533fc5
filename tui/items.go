package tui

import (
	"slices"

	"github.com/ospdim/ospdim/tui/internal/chart"
)

// An item is part of the header or the footer.
type item struct {
	line  chart.Line
	rank  int
	right bool
}

// fit joins the items of each side, dropping the highest ranks until both fit in width cells.
func fit(items []item, width int) (left, right chart.Line) {
	last := 0
	for i, it := range items {
		if it.right {
			right = chart.Join("  ", right, it.line)
		} else {
			left = chart.Join("  ", left, it.line)
		}
		if it.rank >= items[last].rank {
			last = i
		}
	}
	if len(items) < 2 || chart.Join("  ", left, right).Width() <= width {
		return left, right
	}
	return fit(slices.Delete(items, last, last+1), width)
}
