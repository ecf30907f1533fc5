package replay

import (
	"fmt"
	"math"
	"slices"

	"github.com/ospdim/ospdim/replay/internal/raw"
)

// roughness returns about the standard deviation of the 10 Hz part of x, from
// its steps over 40 ms, which offset and drift hardly touch. It is 0 for a
// constant or missing x.
func roughness(x []float64, rate float64) float64 {
	lag := max(1, int(rate/25))
	sum, n := 0.0, 0.0
	for i := lag; i < len(x); i++ {
		if step := x[i] - x[i-lag]; present(step) {
			sum, n = sum+math.Abs(step), n+1
		}
	}
	return sum / max(n, 1)
}

// typical returns the median of the positive sizes, or 0.
func typical(sizes []float64) float64 {
	sizes = slices.DeleteFunc(slices.Clone(sizes), func(v float64) bool { return !(v > 0) })
	if len(sizes) == 0 {
		return 0
	}
	slices.Sort(sizes)
	return sizes[len(sizes)/2]
}

// unitScale returns what to multiply a channel by, after its stated unit has
// been applied, if the user has named the unit of its stored numbers.
func (o Options) unitScale(stated string) (float64, error) {
	if o.Unit == "" {
		return 1, nil
	}
	factor, known := raw.Microvolts(o.Unit)
	if !known {
		return 0, fmt.Errorf("--unit %q is not known; give V, mV, uV or nV", o.Unit)
	}
	applied, _ := raw.Microvolts(stated)
	return factor / applied, nil
}

// judge returns the factor that brings a signal of the given typical size, read
// as µV, to the 1 to 100 µV of EEG, and what the user should be told.
func (o Options) judge(size float64, stated string) (factor float64, warning string) {
	applied, _ := raw.Microvolts(stated)
	taken := func(unit string) string {
		return fmt.Sprintf("a typical amplitude of %.2g µV is not EEG, so the numbers are taken as %s; --unit overrides this", size, unit)
	}
	switch {
	case size == 0 || size >= 0.2 && size <= 1000:
		return 1, ""
	case o.Unit != "":
	case applied == 1 && size > 1e-8 && size < 5e-4:
		return 1e6, taken("volts")
	case applied == 1 && size >= 5e-4 && size < 0.2:
		return 1e3, taken("millivolts")
	case applied > 1 && size/applied >= 3 && size/applied <= 1000:
		return 1 / applied, taken("µV, not " + stated)
	}
	return 1, fmt.Sprintf("a typical amplitude of %.2g µV is unlike EEG (1 to 100 µV); if the unit is wrong, give --unit V, mV, uV or nV", size)
}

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
		if f.scales[i], err = o.unitScale(ch.Unit); err != nil {
			return err
		}
		if f.names[i] != "" && stated == "" {
			stated = ch.Unit
		}
		f.flat[i] = sizes[i] == 0
		sizes[i] *= f.scales[i]
	}
	factor, warning := o.judge(typical(sizes), stated)
	if f.covariances() && factor != 1e6 {
		return nil // they may be any features, such as matrices of unit trace
	}
	for i := range f.scales {
		f.scales[i] *= factor
	}
	if warning != "" {
		f.Warnf("%s", warning)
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
				seen[i] = append(seen[i], roughness(rows[j], rate))
			}
		}
	}
	sizes := make([]float64, d)
	for i := range sizes {
		sizes[i] = typical(seen[i])
	}
	return sizes, nil
}
