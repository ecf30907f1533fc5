package plain

import "fmt"

// Count returns a number and its noun, as in "1 trial" and "2 trials".
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}
