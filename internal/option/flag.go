package option

import (
	"regexp"
	"strings"
)

var bare = regexp.MustCompile(`^[\w@%+=:,./-]+$`)

// Flag spells an option as a flag that can be pasted into a shell. It is for
// the commands, and for warnings that only the experimenter reads.
func Flag(o Option) string {
	flag := "--" + o.Name
	switch {
	case o.Try == "":
		return flag
	case bare.MatchString(o.Try):
		return flag + " " + o.Try
	case strings.ContainsAny(o.Try, "\"$`\\!"):
		return flag + " '" + strings.ReplaceAll(o.Try, "'", `'\''`) + "'"
	}
	return flag + ` "` + o.Try + `"` // which Windows understands too
}
