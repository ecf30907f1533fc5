package assets

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ospdim/ospdim/internal/option"
	"github.com/ospdim/ospdim/internal/plain"
	"github.com/ospdim/ospdim/replay"
)

// noModelFits says what an input with these EEG channels lacks. If that is the
// names of electrodes, it ends with names to check and try.
func noModelFits(in *replay.Input, channels []string, cause error) error {
	switch {
	case len(channels) == 0:
		return option.Errorf("%s: it has no EEG channel; if some are, name them with %v", source(in), option.Name("channels"))
	case in.NamesElectrodes() || len(channels) == 1:
		return fmt.Errorf("%s (%s): %w", source(in), plain.FirstFew(channels), cause)
	}
	header := in.Headers()[0]
	guess, names := likelyNames(header.Format, channels)
	unnamed := fmt.Sprintf("%s: its %d channels (%s) are not named after electrodes", source(in), len(channels), plain.FirstFew(channels))
	if slices.Max(header.Rates) == 0 {
		return option.Errorf("%s; give the rate in Hz, and say where they were, %s %v %v", unnamed, guess, option.Try("sfreq", "250"), option.Try("channels", names))
	}
	return option.Errorf("%s; say where they were, %s %v", unnamed, guess, option.Try("channels", names))
}

// bioSemiCaps has the pins of the built-in models' electrodes, by the cap's last pin.
var bioSemiCaps = []struct {
	size        int
	last, names string
}{
	{64, "B32", "A10=FC3,A11=FC1,A12=C1,A13=C3,A14=C5,A18=CP3,A19=CP1,A20=P1,A30=POz,A31=Pz,A32=CPz," +
		"B6=Fz,B13=FC4,B14=FC2,B15=FCz,B16=Cz,B17=C2,B18=C4,B19=C6,B23=CP4,B24=CP2,B25=P2"},
	{32, "A32", "A5=FC1,A8=C3,A9=CP1,A13=Pz,A22=CP2,A23=C4,A26=FC2,A31=Fz,A32=Cz"},
	{16, "A16", "A4=Fz,A7=C3,A8=Cz,A9=C4,A12=Pz"},
}

var openBCIWiring = strings.Fields("Fp1 Fp2 C3 C4 P7 P8 O1 O2 F7 F8 F3 F4 T7 T8 P3 P4")

// likelyNames returns a value of the channels option that fits two or more channels, and
// the words that lead up to it.
func likelyNames(format string, channels []string) (guess, names string) {
	n := len(channels)
	for _, c := range bioSemiCaps {
		if slices.Contains(channels, c.last) && !slices.Contains(channels, "D1") {
			return fmt.Sprintf("which on BioSemi's %d-channel cap is", c.size), c.names
		}
	}
	if (format == "OpenBCI" || format == "BrainFlow") && (n == 8 || n == 16) {
		return "which with OpenBCI's default wiring is", strings.Join(openBCIWiring[:n], ",")
	}
	for _, name := range Names() {
		if m, err := Named(name); err == nil && len(m.Channels) == n {
			return "with a name for each column in order, such as", strings.Join(m.Channels, ",")
		}
	}
	if n > 16 {
		return "by renaming some, such as", channels[0] + "=C3," + channels[1] + "=Cz," + channels[2] + "=C4"
	}
	if names = "C3,C4"; n > 2 {
		names = "C3,Cz,C4" + strings.Repeat(",-", n-3)
	}
	return "with a name for each column in order and - for one to leave out, such as", names
}
