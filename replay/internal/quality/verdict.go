package quality

import "slices"

// A Verdict is the word for a channel's state.
type Verdict string

// The verdicts, which package replay describes.
const (
	OK       Verdict = "ok"
	Checking Verdict = "checking"
	Railed   Verdict = "railed"
	Missing  Verdict = "missing"
	Flat     Verdict = "flat"
	Noisy    Verdict = "noisy"
	Mains    Verdict = "mains"
	Coarse   Verdict = "coarse"
	Bad      Verdict = "bad" // the recording says so; no reading shows it
)

// Faulty reports whether the verdict names a fault.
func (v Verdict) Faulty() bool { return v != OK && v != Checking }

// A kind is one fault that a channel can have.
type kind struct {
	verdict       Verdict
	readings      int // in a row that must show it, so that a blink or a touch of the cap raises nothing
	words, advice string
}

// kinds are in the order in which one fault hides the next.
var kinds = []kind{
	{Railed, 3, "railed at the end of the amplifier's range", "refit the electrode, or lower the gain"},
	{Missing, 4, "missing samples", "check the connection to the amplifier"},
	{Flat, 2, "flat, with no signal", "check the electrode and its lead"},
	{Noisy, 5, "noisy, far above the neighbouring channels or any EEG", "check the electrode's contact and gel"},
	{Mains, 5, "mains hum", "check the ground and reference, the electrodes' contact and nearby power cables"},
	{Coarse, 5, "coarse resolution", "record or export with a narrower range or more bits"},
}

// Explain says what a fault is and what to do about it, or returns "".
func (v Verdict) Explain() string {
	if v == Bad {
		return "marked as bad in the recording, and left out"
	}
	for _, k := range kinds {
		if k.verdict == v {
			return k.words + "; " + k.advice
		}
	}
	return ""
}

// Longest is the most readings that a verdict rests on.
const Longest = 5

// faults has a bit for each of kinds.
type faults uint8

var dead = when(true, Railed) | when(true, Missing) | when(true, Flat)

func when(found bool, v Verdict) faults {
	if !found {
		return 0
	}
	return 1 << slices.IndexFunc(kinds, func(k kind) bool { return k.verdict == v })
}

// Amplitudes are RMS, in µV.
const (
	faintAmplitude, faintRatio = 0.5, 10

	noisyAmplitude             = 10
	noisyRatio, noisyFastRatio = 3, 2.5
	wildAmplitude, wildFast    = 150, 75 // no EEG, whatever the neighbours show

	leastMains, mostMains = 20, 100
	mainsRatio            = 5

	coarseStep = 4
)

// mainsOverAmplitude is where the hum that passes a filter of 4 to 36 Hz is about half the EEG's size.
var mainsOverAmplitude = map[int]float64{50: 3, 60: 10}

// compare returns the faults of a working channel, given what is typical of those around it.
func (m measurement) compare(others measurement) faults {
	return when(m.Amplitude < faintAmplitude && faintRatio*m.Amplitude < others.Amplitude, Flat) |
		when(m.Amplitude >= max(noisyAmplitude, noisyRatio*others.Amplitude) && m.fast >= noisyFastRatio*others.fast, Noisy) |
		when(m.Amplitude >= wildAmplitude && m.fast >= wildFast, Noisy) |
		when(m.Mains >= max(leastMains, min(mostMains, mainsOverAmplitude[m.MainsHz]*m.Amplitude, mainsRatio*others.Mains)), Mains) |
		when(m.step > 0 && 2*m.step >= m.Amplitude, Coarse)
}

// Judge returns the latest reading with its verdicts. back(n) is the reading n
// windows before that, or nil if there is none yet. It is asked only for those that matter.
func Judge(back func(n int) Reading) Reading {
	past := []Reading{back(0)}
	lasts := func(channel, fault int) Verdict {
		for n := range kinds[fault].readings {
			if n == len(past) {
				past = append(past, back(n))
			}
			if past[n] == nil {
				return Checking
			}
			if past[n][channel].faults&(1<<fault) == 0 {
				return OK
			}
		}
		return kinds[fault].verdict
	}
	judged := slices.Clone(past[0])
	for i := range judged {
		judged[i].Verdict = OK
		for fault := 0; fault < len(kinds) && judged[i].Verdict == OK; fault++ {
			judged[i].Verdict = lasts(i, fault)
		}
	}
	return judged
}

// Channels returns the state of each channel of a reading that has been judged.
func (r Reading) Channels() []Channel {
	channels := make([]Channel, len(r))
	for i, m := range r {
		channels[i] = m.Channel
		channels[i].Spectrum = m.periodogram.levels()
	}
	return channels
}
