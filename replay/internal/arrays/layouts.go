package arrays

import (
	"fmt"
	"math"

	"github.com/ospdim/ospdim/internal/npz"
	"github.com/ospdim/ospdim/replay/internal/raw"
)

// setChannels takes the last two axes as channels and samples, of which there
// are trials times as many in all.
func (f *file) setChannels(trials int) error {
	c, s := len(f.Shape)-2, len(f.Shape)-1
	n := f.Shape[c]
	if err := raw.CheckChannels(n); err != nil {
		return err
	}
	if f.names != nil && len(f.names) != n {
		return f.namesDoNotFit()
	}
	f.Channels = make([]raw.Channel, n)
	for i := range f.Channels {
		f.Channels[i] = raw.Channel{Rate: f.rate, Count: trials * f.Shape[s]}
		if f.names != nil {
			f.Channels[i].Name = f.names[i]
		}
	}
	bads, _ := f.texts(f.key("bads")) // as in MNE's info
	for _, name := range bads {
		if i := f.Channel(name); i >= 0 {
			f.Channels[i].Bad = "the file"
		}
	}
	records := raw.Grid(f.From, 0, f.Number, n, f.Steps[c], f.Steps[s])
	if len(f.Shape) == 3 {
		records.Size = int64(f.Steps[0] * f.Number.Width)
		for i := range records.Columns {
			records.Columns[i].Run = f.Shape[s]
		}
	}
	f.Reader = records
	return nil
}

// times returns the time of each sample, as MNE keeps them, or nil.
func (f *file) times() (times []float64) {
	if key := f.key(timeKeys...); key != "" {
		times, _, _ = f.set.Floats(key)
	}
	if !evenlyRising(times) {
		return nil
	}
	return times
}

func (f *file) readTrials() error {
	times, labels := f.times(), f.readLabels()
	if err := f.settleAxes(labels, len(times)); err != nil {
		return err
	}
	tmin, err := f.scalar(math.NaN(), "tmin", "xmin")
	if err != nil {
		return err
	}
	if len(times) == f.Shape[2] {
		tmin = f.readTimes(times, tmin)
	}
	done, err := f.scalar(0, "preprocessed")
	if err != nil {
		return err
	}
	f.Trials = &raw.Trials{Samples: f.Shape[2], Tmin: tmin, Preprocessed: done != 0}
	if err := f.setChannels(f.Shape[0]); err != nil {
		return err
	}
	return f.setLabels(labels)
}

// evenlyRising tells the times of samples from those of trials, allowing for rounding.
func evenlyRising(times []float64) bool {
	if len(times) < 2 {
		return false
	}
	step := (times[len(times)-1] - times[0]) / float64(len(times)-1)
	for i, t := range times {
		if !(math.Abs(t-times[0]-float64(i)*step) < step) {
			return false
		}
	}
	return true
}

// readTimes sets the rate if it is unknown, and returns tmin or else the first time.
func (f *file) readTimes(times []float64, tmin float64) float64 {
	unit, rate := 1.0, float64(len(times)-1)/(times[len(times)-1]-times[0])
	switch {
	case rate == 1 && times[0] >= 0 && times[0] <= 1 && f.rate != 1000: // they only count the samples
		return tmin
	case rate < 20: // too slow for EEG, so they are milliseconds
		unit = 1e-3
	}
	if f.rate == 0 {
		f.rate = math.Round(1e3*rate/unit) / 1e3
	}
	if math.IsNaN(tmin) {
		return times[0] * unit
	}
	return tmin
}

// holdsMatrices reports whether the array is a stack of covariances, and if so
// puts the trials first.
func (f *file) holdsMatrices(named bool) bool {
	for _, a := range []Array{f.Array, f.transposed(2, 0, 1)} {
		if n := a.Shape[1]; n == a.Shape[2] && (named && n != a.Shape[0] || (named || n < minSamples) && a.symmetric()) {
			f.Array = a
			return true
		}
	}
	return named && f.Shape[1] == f.Shape[2]
}

// symmetric reports whether the first row of the first matrix equals its first column.
func (a Array) symmetric() bool {
	b := make([]byte, a.Number.Width)
	at := func(element int) float64 {
		if n, _ := a.From.ReadAt(b, int64(element*len(b))); n < len(b) {
			return math.NaN()
		}
		return a.Number.Value(b)
	}
	for i := range a.Shape[1] {
		if !(math.Abs(at(i*a.Steps[1])-at(i*a.Steps[2])) < 1e-4*at(0)) {
			return false
		}
	}
	return a.Shape[1] > 1
}

func (f *file) readCovariances() error {
	count, n := f.Shape[0], f.Shape[1]
	if 8*count*n*n > npz.MaxLoaded {
		return fmt.Errorf("its covariances take over %d GiB; split the file", npz.MaxLoaded>>30)
	}
	if err := f.setChannels(count); err != nil {
		return err
	}
	f.Trials = &raw.Trials{Tmin: math.NaN(), Covariances: make([]float64, count*n*n)}
	rows, all := make([][]float64, n), make([]int, n)
	for trial := range count {
		for i := range rows {
			rows[i], all[i] = f.Trials.Covariances[(trial*n+i)*n:][:n], i
		}
		if err := f.Read(rows, all, trial*n); err != nil {
			return err
		}
	}
	f.Reader = nil
	for i := range f.Channels {
		f.Channels[i].Count = 0
	}
	return f.setLabels(f.readLabels())
}

func (f *file) readContinuous() error {
	if f.timeLast(); f.rate == 0 {
		if times := f.times(); len(times) == f.Shape[1] {
			f.readTimes(times, 0)
		}
	}
	if err := f.setChannels(1); err != nil {
		return err
	}
	return f.readEvents()
}
