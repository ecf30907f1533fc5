package plain

import (
	"fmt"
	"slices"
	"strings"
)

// List joins names with commas. It skips empty ones and shortens a long list.
func List(names []string) string {
	const most = 24
	names = slices.DeleteFunc(slices.Clone(names), func(s string) bool { return s == "" })
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	}
	return strings.Join(names, ", ")
}

// FirstFew joins the first six names with commas, and marks any others with dots.
func FirstFew(names []string) string {
	if len(names) > 6 {
		names = append(names[:6:6], "...")
	}
	return strings.Join(names, ", ")
}
