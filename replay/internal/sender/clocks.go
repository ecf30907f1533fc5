package sender

import (
	"fmt"
	"math"
)

// RatesDiffer returns a warning if the rate that the stamps show, in Hz, is over 1% from the stated one.
func RatesDiffer(measured, stated float64) string {
	if !(math.Abs(measured/stated-1) > 0.01) {
		return ""
	}
	return fmt.Sprintf("the stamps show %.5g Hz, not the stated %g Hz; samples may have been lost, or the sender states the wrong rate", measured, stated)
}

// ClocksDiffer words the finding that a marker stream's stamps lead the EEG's by so many seconds, or trail them.
func ClocksDiffer(markers, signal string, lead float64) string {
	side := "ahead of"
	if lead < 0 {
		side = "behind"
	}
	return fmt.Sprintf("the markers' clock is not the signal's: %.40q is stamped %s %s %.40q", markers, span(math.Abs(lead)), side, signal)
}

func span(seconds float64) string {
	const hour, day, year = 3600, 86400, 365.25 * 86400
	switch {
	case seconds > 2*year:
		return fmt.Sprintf("%.0f years", seconds/year)
	case seconds > 2*day:
		return fmt.Sprintf("%.0f days", seconds/day)
	case seconds > 2*hour:
		return fmt.Sprintf("%.0f hours", seconds/hour)
	}
	return fmt.Sprintf("%.0f s", seconds)
}
