package cli

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/ospdim/ospdim/replay"
)

// signalFacts are the signal check of a whole sitting.
type signalFacts []replay.ChannelCheck

// addSignalCheck adds the check of a sitting or, if that cannot be played, of its input.
func (f *sittingFacts) addSignalCheck(run func() (replay.SignalCheck, error)) error {
	check, err := run()
	f.Signal, f.Warnings = check.Channels, append(f.Warnings, check.Warnings...)
	return err
}

// checkUnplayable checks the signal of the sittings that could not be cut.
func (r *recordingFacts) checkUnplayable(inputs []*replay.Input) error {
	for i, in := range inputs {
		if f := &r.Sittings[i]; f.Trials == nil {
			if err := f.addSignalCheck(in.Check); err != nil {
				return err
			}
		}
	}
	return nil
}

func (f signalFacts) print(s factSheet) {
	var sound signalFacts
	var faults []string
	for _, ch := range f {
		if ch.Verdict.Faulty() {
			faults = append(faults, fmt.Sprintf("%s %s", ch.Name, ch.Verdict))
		} else {
			sound = append(sound, ch)
		}
	}
	heading := "signal"
	if len(sound) > 0 {
		slices.SortFunc(sound, func(a, b replay.ChannelCheck) int { return cmp.Compare(a.Amplitude, b.Amplitude) })
		s.line(heading, "%d of %d channels ok, at %.1f to %.1f µV RMS", len(sound), len(f), sound[0].Amplitude, sound[len(sound)-1].Amplitude)
		heading = ""
	}
	s.list(heading, faults, ", ")
}
