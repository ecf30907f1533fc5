package replay

import "github.com/ospdim/ospdim/replay/internal/raw"

// Simulation is EEG that a program makes as it is read.
type Simulation interface {
	// Describe returns the channels, their rate in Hz and their length in samples.
	Describe() (channels []string, rate float64, samples int)
	// Cues returns each cue's time and class, in order.
	Cues() (onsets []float64, classes []string)
	// Read fills dst[k] with channel channels[k] in µV, from sample from on. It
	// is safe for concurrent use, and a sample's value does not depend on the call.
	Read(dst [][]float64, channels []int, from int) error
	// Ceiling returns a peak-to-peak amplitude in µV that the signal above 4 Hz
	// stays under between two times, or +Inf. Thinning then need not make every
	// trial to learn which are rejected.
	Ceiling(from, to float64) float64
}

// Simulate opens a simulation as Open does a file.
func Simulate(name string, s Simulation, o Options) (*Input, error) {
	if err := o.Check(); err != nil {
		return nil, err
	}
	recording := &raw.Recording{Reader: s, Format: "simulation"}
	channels, rate, samples := s.Describe()
	for _, channel := range channels {
		recording.Channels = append(recording.Channels, raw.Channel{Name: channel, Unit: "µV", Rate: rate, Count: samples})
	}
	onsets, classes := s.Cues()
	for i, onset := range onsets {
		recording.Events = append(recording.Events, raw.Event{Onset: onset, Label: classes[i]})
	}
	return newInput(Group{Subject: name, Session: name}, o, &file{Recording: recording, path: name, simulated: true})
}

// vouchedFor reports whether a simulation knows a trial to be sound.
func (s *Sitting) vouchedFor(p place) bool {
	simulation, ok := p.file.Reader.(Simulation)
	t := p.track
	return ok && s.in.options.Unit == "" && t.Low >= 4 && t.Holds(0, p.onset) &&
		(t.Reject == 0 || simulation.Ceiling(p.onset+t.From, p.onset+t.To) <= t.Reject)
}
