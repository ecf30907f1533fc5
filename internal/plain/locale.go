package plain

import (
	"cmp"
	"runtime"
	"strings"
)

// Locale returns the locale that decides how text is encoded, or "".
func Locale(getenv func(string) string) string {
	return cmp.Or(getenv("LC_ALL"), getenv("LC_CTYPE"), getenv("LANG"))
}

// UTF8 reports whether the environment says that the terminal shows UTF-8.
func UTF8(getenv func(string) string) bool {
	if runtime.GOOS == "windows" && getenv("WT_SESSION") != "" { // Windows Terminal sets no locale
		return true
	}
	return strings.Contains(strings.ReplaceAll(strings.ToLower(Locale(getenv)), "-", ""), "utf8")
}
