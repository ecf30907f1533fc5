// Package openbci reads the text files of the OpenBCI GUI and of BrainFlow.
//
// Their stamps are times of arrival, so the rate is the board's nominal one
// and lost samples are found from its counter.
package openbci

import (
	"bytes"
	"cmp"
	"errors"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/ospdim/ospdim/replay/internal/device"
	"github.com/ospdim/ospdim/replay/internal/raw"
	"github.com/ospdim/ospdim/replay/internal/table"
	"github.com/ospdim/ospdim/replay/internal/text"
)

// A board is a BrainFlow row: a counter, the EEG, other sensors, a Unix time
// and, except in old files, a marker.
type board struct {
	name            string
	channels, stamp int
	rate            float64
}

var boards = []board{{"Cyton", 8, 22, 250}, {"Cyton and Daisy", 16, 30, 125}, {"Ganglion", 4, 13, 200}}

var (
	channelCount = regexp.MustCompile(`(?i)Number of channels\W+(\d{1,4})`)
	exgName      = regexp.MustCompile(`(?i)^E[XE]G Channel`)
	counterName  = regexp.MustCompile(`(?i)^Sample Index$`)
)

// Match reports whether a file that begins with head is in one of these forms.
func Match(head []byte) bool {
	t, err := table.Sniff(bytes.NewReader(head))
	return err == nil && (isGUI(t) || findBoard(t) != nil)
}

func isGUI(t *table.Table) bool {
	return strings.Contains(strings.ToLower(t.Title), "%openbci") || t.Column(exgName) >= 0 && t.Column(counterName) >= 0
}

func findBoard(t *table.Table) *board {
	for _, b := range boards {
		stamp := text.Number(text.Cell(t.Rows[len(t.Rows)/2], b.stamp))
		if extra := t.Width() - b.stamp; t.Header == nil && (extra == 1 || extra == 2) && stamp > 1e9 {
			return &b
		}
	}
	return nil
}

// Read reads the EEG columns and the markers.
func Read(rec *raw.Recording, src raw.Source, o raw.Options) error {
	t, err := table.Sniff(src.Section(0))
	if err != nil {
		return err
	}
	markers, err := t.MarkerColumns(o.Markers)
	if err != nil {
		return err
	}
	n, rate, stamp := guiChannels(t), cmp.Or(t.Rate(), o.Rate), -1
	rec.Format, rec.Marked, t.Ragged = "OpenBCI", true, true
	if b := findBoard(t); b != nil && !isGUI(t) {
		rec.Format, n, rate, stamp = "BrainFlow", b.channels, cmp.Or(o.Rate, b.rate), b.stamp
		if markers == nil {
			markers = []int{b.stamp + 1}
		}
	}
	if n < 1 || n >= t.Width() {
		return errors.New("its columns do not fit its channel count; correct the line %Number of channels = N")
	}
	columns, counter := eegColumns(t, n), max(t.Column(counterName), 0)
	for _, c := range columns {
		rec.Channels = append(rec.Channels, raw.Channel{Name: text.Cell(t.Header, c), Unit: "µV"})
	}
	var counters, stamps []float64
	events := t.NewMarkers(rec, markers, append([]int{counter, stamp}, columns...), o)
	err = t.Load(rec, src, columns, events, func(sample int, row []string) {
		if counters = append(counters, text.Number(text.Cell(row, counter))); stamp >= 0 && sample < 1<<14 {
			stamps = append(stamps, text.Number(text.Cell(row, stamp)))
		}
	})
	if err != nil {
		return err
	}
	if stamp >= 0 && o.Rate == 0 {
		rate = checkRate(rec, rate, stamps)
	}
	t.SplitOffZeros(rec, columns)
	// A Ganglion's counter and a converted file's do not run up to 255, and follow other rules.
	if top := slices.Max(counters); top == 254 || top == 255 {
		device.FollowCounter(rec, counters, 1)
	}
	table.SetRate(rec, rate)
	return nil
}

// guiChannels trusts the declared count, because later versions add columns.
func guiChannels(t *table.Table) int {
	if m := channelCount.FindStringSubmatch(t.Title); m != nil {
		return int(text.Number(m[1]))
	}
	if t.Header != nil {
		return len(slices.DeleteFunc(slices.Clone(t.Header), func(name string) bool { return !exgName.MatchString(name) }))
	}
	// The oldest files: a counter, the EEG, three accelerations and perhaps times.
	for _, n := range []int{16, 8, 4} {
		if t.Width() >= n+4 {
			return n
		}
	}
	return t.Width() - 1
}

// eegColumns returns n columns: by name if the header tells, and else those after the counter.
func eegColumns(t *table.Table, n int) []int {
	var named, first []int
	for c, name := range t.Header {
		if exgName.MatchString(name) {
			named = append(named, c)
		}
	}
	if len(named) >= n {
		return named[:n]
	}
	for c := range n {
		first = append(first, c+1)
	}
	return first
}

// checkRate lets the stamps overrule the usual rate: the synthetic board and
// the WiFi shield write the same columns at other rates.
func checkRate(rec *raw.Recording, usual float64, stamps []float64) float64 {
	step := table.Step(stamps)
	if stamps[len(stamps)/2] > 1e11 {
		step /= 1e3
	}
	if len(stamps) < 500 || !(math.Abs(usual*step-1) > 0.3) {
		return usual
	}
	rate := slices.MinFunc([]float64{125, 200, 250, 500, 1000, 1600, 2000}, func(a, b float64) int {
		return cmp.Compare(math.Abs(math.Log(a*step)), math.Abs(math.Log(b*step)))
	})
	rec.Warnf("the stamps suggest %g Hz, not this board's usual %g Hz; if that is wrong, give --sfreq", rate, usual)
	return rate
}
