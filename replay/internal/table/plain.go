package table

import (
	"cmp"
	"errors"
	"regexp"
	"slices"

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
	labelColumns, err := t.MarkerColumns(o.Markers)
	if err != nil {
		return err
	}
	clock, epoch := t.Column(timeName), t.Column(epochName)
	columns := t.addChannels(rec, labelColumns)
	if len(columns) == 0 {
		return errors.New("no column holds a signal; save one column per channel")
	}
	var times []float64
	events := newMarkers(labelColumns, o)
	err = t.Load(rec, src, columns, func(sample int, row []string) {
		if clock >= 0 {
			times = append(times, parseTime(text.Cell(row, clock)))
		}
		// MNE labels a whole epoch, but its cue is at 0.
		if clock >= 0 && epoch >= 0 && (times[sample] < 0 || sample > 0 && times[sample] < times[sample-1]) {
			if events.release(); times[sample] < 0 {
				return
			}
		}
		events.add(rec, sample, row)
	})
	if err != nil {
		return err
	}
	rec.Unused = events.unused(t.Header)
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
func (t *Table) addChannels(rec *raw.Recording, markers []int) (columns []int) {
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
		if slices.Contains(markers, c) || !kept || words > numbers {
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
