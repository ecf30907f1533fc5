package replay

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/ospdim/ospdim/replay/internal/quality"
)

// ChannelCheck is the signal check of one channel, made on unfiltered samples:
// its Name and Verdict, its Amplitude from 4 to 36 Hz and its Mains hum in µV
// RMS, and MainsHz, which is 50 or 60. Spectrum[i] is its power density at
// i+1 Hz, in dB above 1 µV²/Hz, plus SpectrumZero.
type ChannelCheck = quality.Channel

// SpectrumZero is the level in a ChannelCheck's Spectrum that stands for 1 µV²/Hz.
const SpectrumZero = quality.SpectrumZero

// Verdict is the word for a channel's state. A fault must last a few seconds to become one.
type Verdict = quality.Verdict

// The verdicts. Of several faults, a channel gets the first.
const (
	VerdictOK       = quality.OK
	VerdictChecking = quality.Checking // a live stream has had a fault since its start, a moment ago
	VerdictBad      = quality.Bad      // the recording marks it as bad, whatever its signal
	VerdictRailed   = quality.Railed   // at the end of the amplifier's range
	VerdictMissing  = quality.Missing  // samples are not numbers
	VerdictFlat     = quality.Flat     // no signal
	VerdictNoisy    = quality.Noisy    // far larger than its neighbours
	VerdictMains    = quality.Mains    // hum at 50 or 60 Hz
	VerdictCoarse   = quality.Coarse   // stored in steps that are large beside the signal
)

// SignalCheck is the state of every EEG channel.
type SignalCheck struct {
	Channels []ChannelCheck
	Warnings []string // one for each kind of fault. They quote the files, so they are not safe to print as they are
}

// Check looks at a few seconds in every eight or so of each file, and at no more
// than 48 places. It gives each channel as it was during its worst fault, or else
// its median sizes, without a spectrum. Covariances have no check.
func (in *Input) Check() (SignalCheck, error) { return in.check(nil) }

// Check is that of the sitting's Input, less the warnings of unusable channels that Warnings has.
func (s *Sitting) Check() (SignalCheck, error) { return s.in.check(s.in.Flat()) }

func (in *Input) check(knownFlat []string) (SignalCheck, error) {
	var surveys []quality.Reading
	for _, f := range in.files {
		var err error
		if surveys = append(surveys, f.cap().recording(&err).Survey()); err != nil {
			return SignalCheck{}, err
		}
	}
	var said quality.Said
	for _, name := range knownFlat {
		said.Add(name, quality.Flat)
		said.Add(name, quality.Missing)
		if in.railed(name) {
			said.Add(name, quality.Railed)
		}
	}
	all := in.markBad(quality.Merge(surveys))
	return SignalCheck{all.Channels(), said.Warnings(all)}, nil
}

// CheckAt returns the state of every EEG channel at a time in cue i's stretch,
// as a Cutter would then give it. It is nil for covariances.
func (s *Sitting) CheckAt(i int, at float64) (channels []ChannelCheck, err error) {
	p := s.places[i]
	c := p.file.cap()
	if c.windows == 0 {
		return nil, nil
	}
	window := int(at-s.cues[i].Onset+p.onset+1e-6) - quality.Seconds
	channels = s.in.markBad(c.recording(&err).At(p.stored*c.windows + min(max(window, 0), c.windows-1))).Channels()
	return channels, err
}

// markBad puts what the files say of a channel before what its signal shows.
func (in *Input) markBad(r quality.Reading) quality.Reading {
	for i := range r {
		if in.markedBad(r[i].Name) != "" {
			r[i].Verdict = quality.Bad
		}
	}
	return r
}

// A fileCap reads the windows of a file's EEG channels. A continuous file is one long epoch.
type fileCap struct {
	*quality.Cap
	file            *file
	columns         []int
	epochs, windows int     // the second in each epoch
	seconds         float64 // in a window
}

func newFileCap(f *file) *fileCap {
	c := &fileCap{file: f, epochs: 1}
	if f.Trials != nil {
		c.epochs = f.Trials.Count
	}
	var names []string
	var lengths []float64
	for _, column := range f.eegColumns() {
		if ch := f.Channels[column]; !f.covariances() && ch.Rate >= quality.LeastRate {
			c.columns, names = append(c.columns, column), append(names, f.names[column])
			lengths = append(lengths, float64(ch.Count/max(c.epochs, 1))/ch.Rate)
		}
	}
	if c.Cap = quality.NewCap(names); names != nil && slices.Min(lengths) >= 1 {
		c.seconds = min(slices.Min(lengths), quality.Seconds)
		c.windows = int(slices.Min(lengths)-c.seconds) + 1
	}
	return c
}

// recording returns the file's windows. The first failure to read one is left in err.
func (c *fileCap) recording(err *error) quality.Recording {
	f := c.file
	inputs, byRate := make([]quality.Input, len(c.columns)), map[float64][]int{}
	for i, column := range c.columns {
		ch := f.Channels[column]
		inputs[i] = quality.Input{Samples: make([]float64, int(c.seconds*ch.Rate)), Rate: ch.Rate, Scale: f.scales[column], Limits: ch.Limits}
		byRate[ch.Rate] = append(byRate[ch.Rate], i)
	}
	read := func(window int) quality.Reading {
		for rate, channels := range byRate {
			var rows [][]float64
			var columns []int
			for _, i := range channels {
				rows, columns = append(rows, inputs[i].Samples), append(columns, c.columns[i])
			}
			epoch := f.Channels[columns[0]].Count / c.epochs
			from := window/c.windows*epoch + min(int(float64(window%c.windows)*rate), epoch-len(rows[0]))
			if failure := f.Read(rows, columns, from); failure != nil {
				*err = cmp.Or(*err, fmt.Errorf("%s: %w", f.path, failure))
			}
		}
		return c.Read(inputs)
	}
	return quality.Recording{Windows: c.epochs * c.windows, Read: read}
}
