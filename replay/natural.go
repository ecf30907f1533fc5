package replay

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

// natural orders names with numbers by value, and BNCI's T (training) before E.
func natural(a, b string) int { return cmp.Compare(naturalKey(a), naturalKey(b)) }

func naturalKey(name string) string {
	key := strings.ToLower(trainingDay.ReplaceAllString(name, "$1 $2"))
	return digits.ReplaceAllStringFunc(key, func(n string) string { return fmt.Sprintf("%020s", n) }) + "\x00" + name
}

func sortNaturally[T any](items []T, name func(T) string) {
	keys := map[string]string{}
	for _, item := range items {
		keys[name(item)] = naturalKey(name(item))
	}
	slices.SortFunc(items, func(a, b T) int { return cmp.Compare(keys[name(a)], keys[name(b)]) })
}
