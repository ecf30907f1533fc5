package plain

import "strconv"

// Numbered reports whether the names are only 1, 2, 3 and so on, as those of unnamed columns are.
func Numbered(names []string) bool {
	for i, name := range names {
		if name != strconv.Itoa(i+1) {
			return false
		}
	}
	return true
}
