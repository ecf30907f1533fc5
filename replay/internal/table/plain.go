package table

import (
	"cmp"
	"errors"
	"math"
	"regexp"

	"github.com/ospdim/ospdim/replay/internal/raw"
	"github.com/ospdim/ospdim/replay/internal/text"
)

var (
	timeName  = regexp.MustCompile(`(?i)^(?:(?:lsl|unix|elapsed|date)[ _]?)?(?:time ?(?:stamps?)?|times|t|zeit|seconds|secs?|ms)(?:[ _:(\[/].*)?$`)
	rateName  = regexp.MustCompile(`(?i)^time:(\d+(?:\.\d+)?)Hz$`) // OpenViBE
	epochName = regexp.MustCompile(`(?i)^(epoch|trial)$`)
	otherName = regexp.MustCompile(`(?i)^(|unnamed.*|index|id|n|#|sample([ _]?(s|index|number|num|no|id))?|counter|epoch|trial|run|session|subject|event (date|duration))$`)
	withUnit  = regexp.MustCompile(`^(.+?)[ _]*(?:[(\[](.*)[)\]]|[_ /](\pL+))$`)
)

// Read reads a table whose columns are channels, but for time, markers and counters.
func Read(rec *raw.Recording, src raw.Source, o raw.Options) error {
	rec.Format, rec.Marked = "text", true
	t, err := Sniff(src.Section(0))
	if err != nil {
		return err
	}
	if t.ListsEvents() {
		return errors.New("this is a list of events, not a recording; open the recording beside it")
	}
	marker, err := t.MarkerColumn(o.Markers)
	if err != nil {
		return err
	}
	clock, epoch := t.Column(timeName), t.Column(epochName)
	columns := t.addChannels(rec, marker)
	if len(columns) == 0 {
		return errors.New("no column holds a signal; save one column per channel")
	}
	var (
		times    []float64
		previous string
	)
	err = t.Load(rec, src, columns, func(sample int, row []string) {
		label := Label(text.Cell(row, marker))
		if clock >= 0 {
			now := parseTime(text.Cell(row, clock))
			if epoch >= 0 && sample > 0 && now < times[sample-1] {
				previous = ""
			}
			if times = append(times, now); epoch >= 0 && now < 0 { // MNE labels a whole epoch, but its cue is at 0
				label = ""
			}
		}
		if label != "" && label != previous {
			rec.AddEvent(float64(sample), label)
		}
		previous = label
	})
	if err != nil {
		return err
	}
	t.SplitOffZeros(rec, columns)
	name, rate := text.Cell(t.Header, clock), t.Rate()
	if m := rateName.FindStringSubmatch(name); m != nil {
		rate = text.Number(m[1])
	}
	rate = cmp.Or(rate, o.Rate)
	measured := readClock(rec, times, name+" "+text.Cell(t.units, clock), rate)
	SetRate(rec, cmp.Or(rate, measured))
	return nil
}

var onsetName, durationName = regexp.MustCompile(`(?i)^onset$`), regexp.MustCompile(`(?i)^duration$`)

// ListsEvents reports whether the table has the columns of a BIDS events file.
func (t *Table) ListsEvents() bool { return t.Column(onsetName) >= 0 && t.Column(durationName) >= 0 }

// addChannels returns the columns of numbers that are not there for book-keeping.
func (t *Table) addChannels(rec *raw.Recording, marker int) (columns []int) {
	for c := range min(t.Width(), raw.MaxChannels+1) {
		name, numbers, words := text.Cell(t.Header, c), 0, 0
		for _, row := range t.Rows {
			if cell := text.Cell(row, c); text.IsNumber(cell) {
				numbers++
			} else if !text.IsMissing(cell) && (cell[0] > '9' || clockTime.MatchString(cell)) {
				words++
			}
		}
		kept := t.Header == nil || !timeName.MatchString(name) && !otherName.MatchString(name) && !markerName.MatchString(name) && !raw.IsTrigger(name)
		if c == marker || !kept || words > numbers {
			continue
		}
		channel := raw.Channel{Name: name, Unit: text.Cell(t.units, c)}
		if m := withUnit.FindStringSubmatch(name); m != nil && isUnit(m[2]+m[3]) {
			channel.Name, channel.Unit = m[1], m[2]+m[3]
		}
		rec.Channels, columns = append(rec.Channels, channel), append(columns, c)
	}
	return columns
}

var clockTime = regexp.MustCompile(`(?:(\d+):)?(\d\d?):(\d\d(?:[.,]\d+)?)`)

// parseTime returns a number as it is, and hh:mm:ss.fff, with or without a date, in seconds.
func parseTime(cell string) float64 {
	v := text.Number(cell)
	if !math.IsNaN(v) {
		return v
	}
	if m := clockTime.FindStringSubmatch(cell); m != nil {
		return 3600*text.Number(cmp.Or(m[1], "0")) + 60*text.Number(m[2]) + text.Number(m[3])
	}
	return v
}
