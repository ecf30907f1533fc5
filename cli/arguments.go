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
		{"markers", f.Markers}, {"unit", f.Unit}, {"labels", f.Labels}, {"axes", f.Axes},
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

var shellSafe = regexp.MustCompile(`^[\w@%+=:,./-]+$`)

// shellWord quotes s for a POSIX shell, if it needs it.
func shellWord(s string) string {
	if shellSafe.MatchString(s) {
		return s
	}
	return "'" + strings.ReplaceAll(s, "'", `'\''`) + "'"
}

// shellLine joins words into a command that can be pasted.
func shellLine(args []string) string {
	words := make([]string, len(args))
	for i, arg := range args {
		words[i] = shellWord(arg)
	}
	return strings.Join(words, " ")
}
