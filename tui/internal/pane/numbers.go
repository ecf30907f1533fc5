package pane

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

func two(v float64) string { return fmt.Sprintf("%.2f", v) }

// short writes v to two places, without a leading zero.
func short(v float64) string { return brief(v, 2) }

// brief writes v without a leading zero, to fewer places the larger it is.
func brief(v float64, places int) string {
	if math.Abs(v) >= 1-0.5*math.Pow10(-places) {
		places = max(places-1, 1)
	}
	text := strconv.FormatFloat(v, 'f', places, 64)
	if math.Abs(v) < 0.5*math.Pow10(-places) {
		return "0"
	}
	return strings.Replace(strings.TrimPrefix(text, "0"), "-0.", "-.", 1)
}

// figures writes an eigenvalue in five cells at most.
func figures(v float64) string {
	if v < 0.01 || v >= 999.5 {
		return fmt.Sprintf("%.0e", v)
	}
	if v < 1 {
		return two(v)
	}
	return strings.TrimSuffix(fmt.Sprintf("%#.3g", v), ".")
}

// Clock writes seconds as minutes and seconds, and hours once there are any.
func Clock(seconds float64) string {
	s := max(int(seconds), 0)
	if s >= 3600 {
		return fmt.Sprintf("%d:%02d:%02d", s/3600, s/60%60, s%60)
	}
	return fmt.Sprintf("%02d:%02d", s/60, s%60)
}
