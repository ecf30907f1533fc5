package plain

import (
	"fmt"
	"strings"
)

// Suggest returns " (did you mean X?)" for the choice that typed is most likely
// a slip for, or "" if none is near.
func Suggest(typed string, choices []string) string {
	typed = strings.ToLower(typed)
	best, least := "", min(3, len(typed)/2+1)
	for _, choice := range choices {
		c := strings.ToLower(choice)
		d := distance(typed, c)
		if d > 2 && len(typed) > 2 && (strings.HasPrefix(c, typed) || strings.HasPrefix(typed, c)) {
			d = 2
		}
		if d < least {
			best, least = choice, d
		}
	}
	if best == "" {
		return ""
	}
	return fmt.Sprintf(" (did you mean %s?)", best)
}

// distance counts the insertions, deletions, replacements and swaps that turn a into b.
func distance(a, b string) int {
	var before, previous, row []int
	for i := range len(a) + 1 {
		before, previous, row = previous, row, make([]int, len(b)+1)
		for j := range row {
			switch {
			case i == 0 || j == 0:
				row[j] = i + j
			case a[i-1] == b[j-1]:
				row[j] = previous[j-1]
			case i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1]:
				row[j] = 1 + min(before[j-2], previous[j], row[j-1])
			default:
				row[j] = 1 + min(previous[j-1], previous[j], row[j-1])
			}
		}
	}
	return row[len(b)]
}
