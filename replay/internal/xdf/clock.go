package xdf

import (
	"math"
	"slices"
)

// resetJump is the change, in seconds, that shows a clock to have been reset.
const resetJump = 2

// An offset is what to add to the sender's clock at a time on that clock.
type offset struct{ time, value float64 }

// A line is the offset between two resets: value + slope × (t − begin).
type line struct{ begin, end, value, slope float64 }

// A clock takes one stream's stamps, in order, to the recorder's time.
type clock struct {
	lines []line // the one in use comes first
	last  float64
	used  bool
}

func newClock(offsets []offset) clock {
	var (
		c       clock
		stretch []offset
	)
	for i, o := range offsets {
		if len(stretch) > 0 {
			previous := stretch[len(stretch)-1]
			jumps := func(o offset) bool {
				return math.Abs(o.value-previous.value) > resetJump || o.time < previous.time-resetJump
			}
			if jumps(o) && i+1 < len(offsets) && !jumps(offsets[i+1]) {
				continue // a lone outlier
			}
			if jumps(o) {
				c.lines, stretch = append(c.lines, fit(stretch)), nil
			}
		}
		stretch = append(stretch, o)
	}
	if len(stretch) > 0 {
		c.lines = append(c.lines, fit(stretch))
	}
	return c
}

// fit takes medians, as Theil and Sen do, so that slow probes do not tilt the line.
func fit(offsets []offset) line {
	l := line{begin: offsets[0].time, end: offsets[len(offsets)-1].time}
	var slopes, values []float64
	for i, b := range offsets[(len(offsets)+1)/2:] {
		if a := offsets[i]; b.time > a.time {
			slopes = append(slopes, (b.value-a.value)/(b.time-a.time))
		}
	}
	l.slope = median(slopes)
	for _, o := range offsets {
		values = append(values, o.value-l.slope*(o.time-l.begin))
	}
	l.value = median(values)
	return l
}

func median(values []float64) float64 {
	if len(values) == 0 {
		return 0
	}
	slices.Sort(values)
	return (values[len(values)/2] + values[(len(values)-1)/2]) / 2
}

// correct returns the recorder's time of the next stamp. A missing stamp (NaN)
// comes step after the one before.
func (c *clock) correct(stamp, step float64) float64 {
	if math.IsNaN(stamp) {
		stamp = c.last + step
	}
	for back := c.used && stamp < c.last-resetJump; len(c.lines) > 1; back = false {
		now, next := c.lines[0], c.lines[1]
		forward := next.begin > now.end
		// A sparse stream may have no stamp before a reset to go back from.
		early := now.begin-stamp > 30 && math.Abs(stamp-next.begin) < now.begin-stamp
		if forward && stamp < (now.end+next.begin)/2 || !forward && !back && !early && (stamp < now.end+30 || stamp > next.end+30) {
			break
		}
		c.lines = c.lines[1:]
	}
	if c.last, c.used = stamp, true; len(c.lines) == 0 {
		return stamp
	}
	l := c.lines[0]
	return stamp + l.value + l.slope*(stamp-l.begin)
}
