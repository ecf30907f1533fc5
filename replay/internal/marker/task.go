package marker

import "regexp"

var pauseWord = regexp.MustCompile(`(?i)rest|relax|pause|break|baseline|fixat|cross|idle|blink|jaw|end$|stop`)

// MayCue reports whether a marker of unknown meaning might begin a task.
func MayCue(label string) bool { return !IsHousekeeping(label) && !pauseWord.MatchString(label) }
