package replay

import (
	"slices"

	"github.com/ospdim/ospdim/replay/internal/quality"
)

// A liveCap checks every EEG channel of a stream once a second.
type liveCap struct {
	*quality.Cap
	columns  []int
	rate     float64
	past     history
	inputs   []quality.Input
	window   int               // the next one to be read
	readings []quality.Reading // the latest first
	said     quality.Said
}

// newLiveCap takes the canonical name of each column, or "" if it is not EEG.
func newLiveCap(names []string, rate float64) *liveCap {
	c := &liveCap{rate: rate}
	var eeg []string
	for column, name := range names {
		if name != "" && rate >= quality.LeastRate {
			c.columns, eeg = append(c.columns, column), append(eeg, name)
			c.inputs = append(c.inputs, quality.Input{Samples: make([]float64, int(quality.Seconds*rate)), Rate: rate})
		}
	}
	c.Cap, c.past.rows = quality.NewCap(eeg), make([][]float64, len(eeg))
	return c
}

func (c *liveCap) push(samples [][]float64) {
	for i, column := range c.columns {
		for _, sample := range samples {
			c.past.rows[i] = append(c.past.rows[i], sample[column])
		}
	}
}

// check returns the check of each window that the samples complete, and warns
// once of each fault. scale takes the samples to µV. While something urgent is
// to be handed out, a window waits for up to half a second.
func (c *liveCap) check(scale float64, urgent bool) (items []Item) {
	if c.columns == nil {
		return nil
	}
	start := func() int { return int(float64(c.window)*c.rate) - c.past.first }
	needed := len(c.inputs[0].Samples)
	if urgent {
		needed += int(c.rate / 2)
	}
	for ; start()+needed <= len(c.past.rows[0]); c.window++ {
		for i, row := range c.past.rows {
			copy(c.inputs[i].Samples, row[start():])
			c.inputs[i].Scale = scale
		}
		c.readings = slices.Insert(c.readings[:min(len(c.readings), quality.Longest-1)], 0, c.Read(c.inputs))
		judged := quality.Judge(func(n int) quality.Reading {
			if n < len(c.readings) {
				return c.readings[n]
			}
			return nil
		})
		at := float64(c.window + quality.Seconds)
		items = append(items, Item{Time: at, Check: &SignalCheck{Channels: judged.Channels()}})
		for _, warning := range c.said.Warnings(judged) {
			items = append(items, Item{Time: at, Warning: warning})
		}
	}
	if used := start(); used > 0 {
		for i, row := range c.past.rows {
			c.past.rows[i] = row[:copy(row, row[used:])]
		}
		c.past.first += used
	}
	return items
}
