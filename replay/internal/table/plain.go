package table

import (
	"cmp"
	"errors"
	"regexp"
	"slices"

	"github.com/ospdim/ospdim/replay/internal/device"
	"github.com/ospdim/ospdim/replay/internal/montage"
	"github.com/ospdim/ospdim/replay/internal/raw"
	"github.com/ospdim/ospdim/replay/internal/text"
)

var (
	timeName    = regexp.MustCompile(`(?i)^(?:(?:lsl|unix|elapsed|date)[ _]?)?(?:time ?(?:stamps?)?|times|t|zeit|seconds|secs?|ms)(?:[ _:(\[/].*)?$`)
	rateName    = regexp.MustCompile(`(?i)^time:(\d+(?:\.\d+)?)Hz$`) // OpenViBE
	epochName   = regexp.MustCompile(`(?i)^(epoch|trial)([ _]?(id|no|nr|num|number|index|idx))?$`)
	otherName   = regexp.MustCompile(`(?i)^(|unnamed.*|index|id|n|#|sample([ _]?(s|index|number|num|no|id))?|counter|epoch|trial|run|session|subject|event (date|duration))$`)
	indexName   = regexp.MustCompile(`(?i)^(|unnamed: ?0|index|sample)$`)
	channelName = regexp.MustCompile(`(?i)^(channel|ch_name)$`)
	valueName   = regexp.MustCompile(`(?i)^value$`)
	numbered    = regexp.MustCompile(`\d[)\]]?$|(?i)v[)\]]$`)
	withUnit    = regexp.MustCompile(`^(.+?)[ _]*(?:[(\[](.*)[)\]]|[_ /](\pL+))$`)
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
	if t.Column(channelName) >= 0 && t.Column(valueName) >= 0 {
		return errors.New("it has a row for each channel and sample; save one column per channel, as MNE's to_data_frame does without long_format")
	}
	clock, counter := t.Column(timeName), slices.IndexFunc(t.Header, isCounter)
	columns := t.addChannels(rec, labelColumns)
	if len(columns) == 0 {
		return errors.New("no column holds a signal; save one column per channel")
	}
	if slices.Contains(columns, counter) { // followed like that of any other format
		counter = -1
	}
	var times, counts []float64
	markers, trials := t.NewMarkers(rec, labelColumns, columns, o), epochs{column: t.Column(epochName)}
	err = t.Load(rec, src, columns, markers, func(sample int, row []string) {
		if clock >= 0 {
			times = append(times, parseTime(text.Cell(row, clock)))
		}
		if counter >= 0 {
			counts = append(counts, text.Number(text.Cell(row, counter)))
		}
		trials.add(sample, row, times, markers)
	})
	if err != nil {
		return err
	}
	name, rate := text.Cell(t.Header, clock)+" "+text.Cell(t.units, clock), t.Rate()
	if m := rateName.FindStringSubmatch(text.Cell(t.Header, clock)); m != nil {
		rate = text.Number(m[1])
	}
	if cell := text.Cell(t.Rows[0], clock); !text.IsNumber(cell) && clockTime.MatchString(cell) {
		name = "seconds"
	}
	rate = cmp.Or(rate, o.Rate, device.Rate(rec.Channels, src.Path))
	measured := readClock(rec, times, name, rate, slices.ContainsFunc(t.Header, device.IsCounter))
	if err := device.CheckRate(rec.Channels, measured); err != nil {
		return err
	}
	rate = cmp.Or(rate, measured)
	if err := trials.apply(rec, markers, times, rate); err != nil {
		return err
	}
	if rec.Trials == nil {
		rec.Times = times
		t.SplitOffZeros(rec, columns)
		device.FollowCounter(rec, counts, 1)
	}
	SetRate(rec, rate)
	return nil
}

// isCounter also knows pandas' index, which shows the rows that were dropped.
func isCounter(name string) bool { return device.IsCounter(name) || indexName.MatchString(name) }

var onsetName, durationName = regexp.MustCompile(`(?i)^(onset|latency)$`), regexp.MustCompile(`(?i)^duration$`)

// ListsEvents reports whether the table has the columns of a BIDS events file, or of Emotiv's.
func (t *Table) ListsEvents() bool { return t.Column(onsetName) >= 0 && t.Column(durationName) >= 0 }

// addChannels returns the columns of numbers that are not there for book-keeping.
func (t *Table) addChannels(rec *raw.Recording, markers []int) (columns []int) {
	for c := range min(t.Width(), raw.MaxChannels+1) {
		name, numbers, words, blank := text.Cell(t.Header, c), 0, 0, true
		for _, row := range t.Rows {
			cell := text.Cell(row, c)
			if blank = blank && cell == ""; text.IsNumber(cell) {
				numbers++
			} else if !text.IsMissing(cell) && (cell[0] > '9' || clockTime.MatchString(cell)) {
				words++
			}
		}
		kept := t.Header == nil || !timeName.MatchString(name) && !otherName.MatchString(name) && !markerName.MatchString(name) && !raw.IsTrigger(name)
		// A column that starts empty is for the odd note, unless it is named like a channel.
		sparse := blank && name != "" && !montage.IsElectrode(montage.Canonical(name)) && !numbered.MatchString(name)
		if slices.Contains(markers, c) || !kept || words > numbers || sparse {
			continue
		}
		channel := raw.Channel{Name: name, Unit: text.Cell(t.units, c), Column: c + 1}
		if epochName.MatchString(name) {
			channel.Kind = raw.Other
		}
		if m := withUnit.FindStringSubmatch(name); m != nil && isUnit(m[2]+m[3]) {
			channel.Name, channel.Unit = m[1], m[2]+m[3]
		}
		rec.Channels, columns = append(rec.Channels, channel), append(columns, c)
	}
	return columns
}
