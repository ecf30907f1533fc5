package replay

import (
	"fmt"
	"math"
	"slices"

	"github.com/ospdim/ospdim/replay/internal/amplitude"
	"github.com/ospdim/ospdim/replay/internal/cut"
	"github.com/ospdim/ospdim/replay/internal/montage"
	"github.com/ospdim/ospdim/replay/internal/raw"
)

const (
	lateMarker  = 30   // s by which a marker may trail its samples
	mostPending = 1024 // cues waiting for their samples
	chunkRate   = 30   // chunks of signal a second, at most
)

// Cutter makes a live stream's samples and markers into the trials that a file of
// them would give, to the bit. Its clock counts samples: sample i is at i/rate
// seconds, and a gap takes no time. Its memory is bounded. It is not safe for
// concurrent use.
type Cutter struct {
	Preprocessing // as in the spec; for reading only

	track   *cut.Track
	past    history
	cap     *liveCap
	spec    Spec
	options Options
	unit    string
	judged  bool // the unit has been checked
	shown   int  // output samples handed out
	fed     int  // output samples that feedback windows have been cut up to
	pending []liveCue
	tasks   *cut.Tasks
	latest  Cue
	markers liveMarkers
	every   float64 // s between windows without markers; 0 for none
	windows int     // made since the last gap
}

// A liveCue waits for its samples.
type liveCue struct {
	cut.Cue
	contradicted bool // a marker of another class came with it
}

// history is the latest samples of the used channels.
type history struct {
	rows  [][]float64
	first int // the number of each row's first sample
}

func (h *history) Read(dst [][]float64, _ []int, from int) error {
	for i, row := range dst {
		copy(row, h.rows[i][from-h.first:])
	}
	return nil
}

// NewCutter returns a cutter for a stream with the given channel names, rate in
// Hz and stated unit ("" if none). It uses o's Events, Channels, Unit and Feedback.
func NewCutter(spec Spec, channels []string, rate float64, unit string, o Options) (*Cutter, error) {
	if err := spec.Check(); err != nil {
		return nil, err
	}
	if err := o.Check(); err != nil {
		return nil, err
	}
	names, err := o.ChannelNames(channels)
	if err != nil {
		return nil, err
	}
	if len(spec.Channels) == 0 {
		spec.Channels = slices.DeleteFunc(slices.Clone(names), func(name string) bool { return name == "" })
	}
	c := &Cutter{Preprocessing: spec.Preprocessing, spec: spec, options: o, unit: unit, latest: Cue{Onset: math.Inf(-1)}}
	c.tasks = cut.NewTasks(cut.Preprocessing(spec.Preprocessing))
	columns, err := montage.Match(names, spec.Channels)
	if err != nil {
		return nil, err
	}
	n := len(columns)
	if c.track, err = cut.NewTrack(cut.Preprocessing(spec.Preprocessing), spec.Channels, slices.Repeat([]float64{rate}, n)); err != nil {
		return nil, err
	}
	if _, err := c.SetEvents(o.Events); err != nil {
		return nil, err
	}
	scale, _ := amplitude.Scale(o.Unit, unit)
	c.past.rows, c.cap = make([][]float64, n), newLiveCap(names, rate)
	c.track.Reader, c.track.Columns, c.track.Scales = &c.past, columns, slices.Repeat([]float64{scale}, n)
	return c, nil
}

// Slide makes the cutter cut an unlabelled window every so many seconds, for a
// stream without markers, until a cue comes. Call it before the first Push.
func (c *Cutter) Slide(every float64) { c.every = every }

// Push adds samples as the stream gives them: one value for each of its channels
// in its stated unit, then the next sample. NaN is a missing value.
func (c *Cutter) Push(samples ...[]float64) []Item {
	factor, _ := raw.Microvolts(c.unit)
	for i, column := range c.track.Columns {
		for _, sample := range samples {
			c.past.rows[i] = append(c.past.rows[i], sample[column]*factor)
		}
	}
	c.cap.push(samples)
	c.track.Length = float64(c.count()) / c.track.Rates[0]
	items := c.checkUnit()
	if c.judged {
		items = append(items, c.advance(false)...)
		urgent := slices.ContainsFunc(items, func(item Item) bool { return item.Feedback != nil })
		items = append(items, c.cap.check(factor*c.track.Scales[0], urgent)...)
	}
	c.forget()
	return items
}

func (c *Cutter) count() int { return c.past.first + len(c.past.rows[0]) }

// checkUnit judges the unit once, by the first half second that holds signal.
func (c *Cutter) checkUnit() []Item {
	if c.judged || c.track.Length < 0.5 {
		return nil
	}
	sizes := make([]float64, len(c.track.Scales))
	for i, row := range c.past.rows {
		sizes[i] = amplitude.Roughness(row, c.track.Rates[0]) * c.track.Scales[i]
	}
	size := amplitude.Typical(sizes)
	c.judged = size > 0 || c.track.Length > 3
	factor, warning := amplitude.Judge(size, c.options.Unit, c.unit)
	for i := range c.track.Scales {
		c.track.Scales[i] *= factor
	}
	if warning == "" {
		return nil
	}
	return []Item{{Time: c.track.Length, Warning: warning}}
}

func (c *Cutter) warnf(format string, args ...any) []Item {
	return []Item{{Time: c.track.Length, Warning: fmt.Sprintf(format, args...)}}
}

func (c *Cutter) expect(at cut.Cue) Item {
	cue := Cue{Label: at.Label, Onset: at.Onset, Begin: at.Onset + min(c.From, 0), End: at.Onset + max(c.To, 0)}
	c.pending, c.latest = append(c.pending, liveCue{Cue: at}), cue
	return Item{Time: at.Onset, Cue: &cue}
}

// Gap says that samples were lost after those pushed so far. Trials across it
// are rejected, and the filter starts afresh.
func (c *Cutter) Gap(why string) []Item {
	if n := len(c.track.Gaps); c.track.Length > 0 && (n == 0 || c.track.Gaps[n-1] < c.track.Length) {
		c.track.Gaps = append(c.track.Gaps, c.track.Length)
	}
	items := c.advance(true)
	c.windows = 0
	return append(items, Item{Time: c.track.Length, Gap: why})
}

// Flush ends the stream, and returns the signal and trials that were still due.
func (c *Cutter) Flush() []Item {
	items := c.advance(true)
	for _, cue := range c.pending {
		items = append(items, c.cut(cue))
	}
	c.pending = nil
	return items
}

// advance hands out all that the samples so far determine. At a break, nothing
// waits for the resampler's look ahead.
func (c *Cutter) advance(broken bool) (items []Item) {
	ready := c.track.Ready(c.count(), broken)
	for c.every > 0 {
		segment := c.track.Segment(c.track.Length - 0.5/c.track.Rates[0])
		begin := 0.0
		if segment > 0 {
			begin = c.track.Gaps[segment-1]
		}
		onset := c.track.FixedWindow(begin, c.windows, c.every)
		if _, to := c.track.Window(onset); to > ready || onset <= c.latest.Onset {
			break
		}
		items, c.windows = append(items, c.expect(cut.Cue{Label: -1, Onset: onset})), c.windows+1
	}
	var due []Item // trials and feedback, in the order in which they end
	for len(c.pending) > 0 {
		cue := c.pending[0]
		_, to := c.track.Window(cue.Onset)
		if to > ready && c.track.Segment(cue.Onset) == len(c.track.Gaps) {
			break
		}
		due = append(due, c.feedback(min(to, ready))...)
		due, c.pending = append(due, c.cut(cue)), c.pending[1:]
	}
	if ready > c.shown && (broken || due != nil || float64(ready-c.shown) >= c.Rate/chunkRate) {
		signal, _ := c.track.Stretch(c.shown, ready) // reading the history cannot fail
		items, c.shown = append(items, Item{Time: float64(c.shown) / c.Rate, Signal: signal}), ready
	}
	return slices.Concat(items, due, c.feedback(ready))
}

func (c *Cutter) cut(cue liveCue) Item {
	trial := cut.Contradicted()
	if !cue.contradicted {
		trial, _ = c.track.Trial(cue.Cue, cut.Parts{Signal: true, Rest: c.every == 0})
	}
	return Item{Time: cue.Onset + c.To, Trial: (*Trial)(&trial)}
}

// forget drops the samples that no trial can need any more.
func (c *Cutter) forget() {
	rate := c.track.Rates[0]
	keep := int((lateMarker + max(c.To, 0) + max(-c.From, cut.RestSeconds) + c.track.Lead() + 1) * rate)
	extra := len(c.past.rows[0]) - keep
	if extra < keep/4 {
		return
	}
	for i, row := range c.past.rows {
		c.past.rows[i] = row[:copy(row, row[extra:])]
	}
	c.past.first += extra
	c.track.Oldest = float64(c.past.first) / rate
	c.track.Bad = c.track.Bad.Since(c.track.Oldest)
	c.track.Gaps = slices.Delete(c.track.Gaps, 0, max(c.track.Segment(c.track.Oldest)-1, 0))
}
