package replay

import (
	"math"

	"github.com/ospdim/ospdim/replay/internal/amplitude"
)

// probe looks at a few seconds spread over the file, to find its flat channels
// and its true unit.
func (f *file) probe(o Options) error {
	sizes, err := f.sizes()
	if err != nil {
		return err
	}
	f.scales, f.flat = make([]float64, len(sizes)), make([]bool, len(sizes))
	stated := ""
	for i, ch := range f.Channels {
		if f.scales[i], err = amplitude.Scale(o.Unit, ch.Unit); err != nil {
			return err
		}
		if o.Unit == "" {
			f.scales[i] = amplitude.Prefer(sizes[i], ch.Unit, ch.SidecarUnit)
		}
		if f.names[i] != "" && stated == "" {
			stated = ch.Unit
		}
		f.flat[i] = sizes[i] == 0
		sizes[i] *= f.scales[i]
	}
	factor, warning := amplitude.Judge(amplitude.Typical(sizes), o.Unit, stated)
	if f.covariances() && factor != 1e6 {
		return nil // they may be any features, such as matrices of unit trace
	}
	for i := range f.scales {
		f.scales[i] *= factor
	}
	if warning != "" {
		f.Warnf("%s", warning)
	}
	return f.findRailed()
}

// findRailed tells which of the flat channels sit at the end of their range.
func (f *file) findRailed() error {
	f.railed = make([]bool, len(f.Channels))
	for i, ch := range f.Channels {
		if f.names[i] == "" || !f.flat[i] || f.covariances() {
			continue
		}
		middle := make([]float64, min(ch.Count, int(min(ch.Rate, 4096))))
		if err := f.Read([][]float64{middle}, []int{i}, (ch.Count-len(middle))/2); err != nil {
			return err
		}
		f.railed[i] = amplitude.Railed(middle, ch.Rate, ch.Limits, f.scales[i])
	}
	return nil
}

// sizes returns the typical amplitude of each EEG channel, and 0 for the others.
func (f *file) sizes() ([]float64, error) {
	const probes = 7
	d := len(f.Channels)
	seen := make([][]float64, d)
	byRate := map[float64][]int{}
	for i, ch := range f.Channels {
		if f.names[i] == "" {
			continue
		}
		if !f.covariances() {
			byRate[ch.Rate] = append(byRate[ch.Rate], i)
			continue
		}
		for k := range f.Trials.Count {
			seen[i] = append(seen[i], math.Sqrt(f.Trials.Covariances[(k*d+i)*d+i]))
		}
	}
	for rate, columns := range byRate {
		count := f.Channels[columns[0]].Count
		n := min(count, int(min(max(rate, 256), 4096)))
		rows := make([][]float64, len(columns))
		for j := range rows {
			rows[j] = make([]float64, n)
		}
		for k := 0; k < probes && n > 0; k++ {
			if err := f.Read(rows, columns, (count-n)*k/(probes-1)); err != nil {
				return nil, err
			}
			for j, i := range columns {
				seen[i] = append(seen[i], amplitude.Roughness(rows[j], rate))
			}
		}
	}
	sizes := make([]float64, d)
	for i := range sizes {
		sizes[i] = amplitude.Typical(seen[i])
	}
	return sizes, nil
}
