package quality

import "slices"

const (
	probeSpacing            = 8 // windows, about
	leastProbes, mostProbes = 4, 48
)

// A Recording is a cap's windows, numbered from 0, which can be read in any order.
type Recording struct {
	Windows int
	Read    func(window int) Reading
}

// At returns a window's reading with its verdicts. Near the start, the windows
// after it stand in for those before.
func (rec Recording) At(window int) Reading { return rec.judge(window, rec.Read(window)) }

func (rec Recording) judge(window int, latest Reading) Reading {
	return Judge(func(n int) Reading {
		switch {
		case n == 0:
			return latest
		case n <= window:
			return rec.Read(window - n)
		}
		return rec.Read(min(n, rec.Windows-1))
	})
}

// Survey looks at windows spread evenly over a recording. It returns each channel
// as it was during its worst fault or, if it had none, its median sizes.
func (rec Recording) Survey() Reading {
	probes := min(max(rec.Windows/probeSpacing, leastProbes), mostProbes, rec.Windows)
	var readings []Reading
	var worst Reading
	for i := range probes {
		window := (rec.Windows - 1) * i / max(probes-1, 1)
		r := rec.Read(window)
		if readings = append(readings, r); worst == nil {
			worst = make(Reading, len(r))
		}
		if !r.mayBeWorse(worst) {
			continue
		}
		for c, m := range rec.judge(window, r) {
			if m.faults = m.Verdict.fault(); m.faults.hides(worst[c].faults) {
				worst[c] = m
			}
		}
	}
	for c := range worst {
		if worst[c].faults == 0 {
			worst[c] = usual(readings, c)
		}
		worst[c].periodogram = periodogram{}
	}
	return worst
}

func (v Verdict) fault() faults { return when(v.Faulty(), v) }

// hides reports whether f holds a fault that comes before the single one, or none, of other.
func (f faults) hides(other faults) bool { return f&(other-1) != 0 }

// mayBeWorse spares the neighbouring windows from being read for a fault that is known already.
func (r Reading) mayBeWorse(known Reading) bool {
	for c, m := range r {
		if m.faults.hides(known[c].faults) {
			return true
		}
	}
	return false
}

// usual returns a sound channel with its median amplitude, and its reading of median hum.
func usual(readings []Reading, channel int) measurement {
	var all Reading
	var amplitudes, mains []float64
	for _, r := range readings {
		m := r[channel]
		all, amplitudes, mains = append(all, m), append(amplitudes, m.Amplitude), append(mains, m.Mains)
	}
	hum := median(mains)
	m := all[slices.IndexFunc(all, func(m measurement) bool { return m.Mains == hum })]
	m.Verdict, m.Amplitude = OK, median(amplitudes)
	return m
}

// Merge returns the surveys of several recordings as one, with each channel's worst fault.
func Merge(surveys []Reading) (merged Reading) {
	place := map[string]int{}
	for _, r := range surveys {
		for _, m := range r {
			if i, seen := place[m.Name]; !seen {
				place[m.Name], merged = len(merged), append(merged, m)
			} else if m.Verdict.fault().hides(merged[i].Verdict.fault()) {
				merged[i] = m
			}
		}
	}
	return merged
}
