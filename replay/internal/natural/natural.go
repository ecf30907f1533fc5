// Package natural orders names as people do: numbers by their value, and BNCI's
// T (training) before its E (evaluation).
package natural

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

var (
	trainingDay = regexp.MustCompile(`(\d)T(\.|$)`)
	digits      = regexp.MustCompile(`\d+`)
)

// Compare orders two names.
func Compare(a, b string) int { return cmp.Compare(sortKey(a), sortKey(b)) }

func sortKey(name string) string {
	key := strings.ToLower(trainingDay.ReplaceAllString(name, "$1 $2"))
	return digits.ReplaceAllStringFunc(key, func(n string) string { return fmt.Sprintf("%020s", n) }) + "\x00" + name
}

// Sort orders items by their names.
func Sort[T any](items []T, name func(T) string) {
	keys := map[string]string{}
	for _, item := range items {
		keys[name(item)] = sortKey(name(item))
	}
	slices.SortFunc(items, func(a, b T) int { return cmp.Compare(keys[name(a)], keys[name(b)]) })
}
