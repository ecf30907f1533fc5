package cli

import (
	"fmt"
	"regexp"
	"strings"
)

// arguments returns the flags that give f again.
func (f *inputFlags) arguments() []string {
	var words []string
	add := func(set bool, name, format string, values ...any) {
		if set {
			words = append(words, "--"+name, fmt.Sprintf(format, values...))
		}
	}
	for _, flag := range [][2]string{
		{"model", f.Model}, {"events", f.Events}, {"channels", f.Channels}, {"stream", f.Stream},
		{"markers", f.Markers}, {"unit", f.Unit}, {"labels", f.Labels},
	} {
		add(flag[1] != "", flag[0], "%s", flag[1])
	}
	spec := f.spec(nil)
	add(f.Rate != 0, "sfreq", "%g", f.Rate)
	add(f.Resample != 0, "resample", "%g", f.Resample)
	add(f.Band != nil, "band", "%g,%g", spec.Low, spec.High)
	add(f.Window != nil, "window", "%g,%g", spec.From, spec.To)
	add(f.Reject != nil, "reject", "%g", spec.Reject)
	return words
}

var needsNoQuotes = regexp.MustCompile(`^[\w@%+=:,./-]+$`)

// shellLine joins words into a line that a POSIX shell splits into the same.
func shellLine(words []string) string {
	quoted := make([]string, len(words))
	for i, word := range words {
		if quoted[i] = word; !needsNoQuotes.MatchString(word) {
			quoted[i] = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
	}
	return strings.Join(quoted, " ")
}
