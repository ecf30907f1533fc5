package numpy

import (
	"fmt"
	"math"

	"github.com/ospdim/ospdim/internal/npz"
	"github.com/ospdim/ospdim/replay/internal/raw"
)

// setChannels takes the last two axes as channels and samples, of which there
// are trials times as many in all.
func (f *file) setChannels(trials int) error {
	c, s := len(f.shape)-2, len(f.shape)-1
	n := f.shape[c]
	if err := raw.CheckChannels(n); err != nil {
		return err
	}
	if f.names != nil && len(f.names) != n {
		return fmt.Errorf("it names %d channels but its array has the shape %v; save one name per channel", len(f.names), f.shape)
	}
	f.Channels = make([]raw.Channel, n)
	for i := range f.Channels {
		f.Channels[i] = raw.Channel{Rate: f.rate, Count: trials * f.shape[s]}
		if f.names != nil {
			f.Channels[i].Name = f.names[i]
		}
	}
	records := raw.Grid(f.data, 0, f.number, n, f.steps[c], f.steps[s])
	if len(f.shape) == 3 {
		records.Size = int64(f.steps[0] * f.number.Width)
		for i := range records.Columns {
			records.Columns[i].Run = f.shape[s]
		}
	}
	f.Reader = records
	return nil
}

// timeLast puts time on the last axis. Unless the names tell, it is the longer one.
func (f *file) timeLast() (swapped bool) {
	c, s := len(f.shape)-2, len(f.shape)-1
	if len(f.names) == f.shape[c] || len(f.names) != f.shape[s] && f.shape[c] <= f.shape[s] {
		return false
	}
	f.shape[c], f.shape[s], f.steps[c], f.steps[s] = f.shape[s], f.shape[c], f.steps[s], f.steps[c]
	return true
}

func (f *file) readTrials() error {
	if f.timeLast() {
		f.Warnf("the array is taken as trials × samples × channels")
	}
	tmin, err := f.scalar(math.NaN(), "tmin")
	if err != nil {
		return err
	}
	if key := f.key("times"); key != "" { // as in MNE's Epochs
		if t, _, _ := f.archive.Floats(key); len(t) == f.shape[2] && t[len(t)-1] > t[0] {
			if math.IsNaN(tmin) {
				tmin = t[0]
			}
			if f.rate == 0 {
				f.rate = math.Round(1e3*float64(len(t)-1)/(t[len(t)-1]-t[0])) / 1e3
			}
		}
	}
	done, err := f.scalar(0, "preprocessed")
	if err != nil {
		return err
	}
	f.Trials = &raw.Trials{Samples: f.shape[2], Tmin: tmin, Preprocessed: done != 0}
	if err := f.setChannels(f.shape[0]); err != nil {
		return err
	}
	return f.readLabels()
}

// symmetric reports whether the first row of the first matrix equals its first column.
func (f *file) symmetric() bool {
	at := func(element int) float64 {
		return f.number.Value(f.data.Bytes(int64(element*f.number.Width), int64(f.number.Width)))
	}
	for i := range f.shape[1] {
		if !(math.Abs(at(i*f.steps[1])-at(i*f.steps[2])) < 1e-4*at(0)) {
			return false
		}
	}
	return true
}

func (f *file) readCovariances() error {
	count, n := f.shape[0], f.shape[1]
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
	return f.readLabels()
}

func (f *file) readContinuous() error {
	f.timeLast()
	if err := f.setChannels(1); err != nil {
		return err
	}
	return f.readEvents()
}
