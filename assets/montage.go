package assets

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/ospdim/ospdim/internal/option"
	"github.com/ospdim/ospdim/internal/plain"
	"github.com/ospdim/ospdim/model"
	"github.com/ospdim/ospdim/replay"
)

// ChooseForChannels is Choose for the EEG channels of a device, which is any text
// that tells its make, such as a stream's name. If the channels are not named
// after electrodes and the maker's layout is known, the error offers that layout.
func ChooseForChannels(device string, channels []string) (*model.Model, error) {
	m, err := Choose(channels)
	switch {
	case err == nil:
		return m, nil
	case len(channels) == 0:
		return nil, option.Errorf("it has no EEG channel; if some are, name them with %v", option.Name("channels"))
	}
	unnamed := fmt.Sprintf("its %d channels (%s) are not named after electrodes", len(channels), plain.FirstFew(channels))
	if lead, names := makersLayout(device, channels); names != "" {
		return nil, option.Errorf("%s; say where they were, which %s is %v", unnamed, lead, option.Try("channels", names))
	}
	if len(channels) == 1 || slices.ContainsFunc(channels, replay.IsElectrode) {
		return nil, fmt.Errorf("it has %s: %w", plain.FirstFew(channels), err)
	}
	// An example would be pasted, and would then decode the wrong electrodes.
	return nil, option.Errorf("%s; say where they were with %v, which takes an electrode's name for each column in order "+
		"(- leaves one out), or pairs of old=new names. C3 and C4 are the least that a built-in model needs", unnamed, option.Name("channels"))
}

// bioSemiCaps has the pins of the built-in models' electrodes, by the cap's size.
var bioSemiCaps = map[int]string{
	64: "A10=FC3,A11=FC1,A12=C1,A13=C3,A14=C5,A18=CP3,A19=CP1,A20=P1,A30=POz,A31=Pz,A32=CPz," +
		"B6=Fz,B13=FC4,B14=FC2,B15=FCz,B16=Cz,B17=C2,B18=C4,B19=C6,B23=CP4,B24=CP2,B25=P2",
	32: "A5=FC1,A8=C3,A9=CP1,A13=Pz,A22=CP2,A23=C4,A26=FC2,A31=Fz,A32=Cz",
	16: "A4=Fz,A7=C3,A8=Cz,A9=C4,A12=Pz",
}

var (
	openBCIWiring = strings.Fields("Fp1 Fp2 C3 C4 P7 P8 O1 O2 F7 F8 F3 F4 T7 T8 P3 P4")
	unicornCap    = strings.Fields("Fz C3 Cz C4 Pz PO7 Oz PO8")

	bioSemiPin = regexp.MustCompile(`^(pin )?[A-H]\d\d?$`)
	openBCI    = regexp.MustCompile(`(?i)openbci|obci|brainflow|cyton`)
	unicorn    = regexp.MustCompile(`(?i)unicorn|\bUN-\d`)
)

// makersLayout returns the value of the channels option that a maker documents
// for these channels and the words that lead up to it, or "".
func makersLayout(device string, channels []string) (lead, names string) {
	n := len(channels)
	if size := bioSemiSize(channels); bioSemiCaps[size] != "" {
		return fmt.Sprintf("on BioSemi's %d-channel cap", size), bioSemiCaps[size]
	}
	switch {
	case slices.ContainsFunc(channels, replay.IsElectrode):
	case openBCI.MatchString(device) && (n == 8 || n == 16):
		return "with OpenBCI's default wiring", strings.Join(openBCIWiring[:n], ",")
	case unicorn.MatchString(device) && n >= len(unicornCap):
		return "on the Unicorn's cap", strings.Join(unicornCap, ",") + strings.Repeat(",-", n-len(unicornCap))
	}
	return "", ""
}

// bioSemiSize returns the number of pins if they run from A1 without a break, or 0.
func bioSemiSize(channels []string) int {
	pins := slices.DeleteFunc(slices.Clone(channels), func(name string) bool { return !bioSemiPin.MatchString(name) })
	for i := range pins {
		if !slices.Contains(pins, string(rune('A'+i/32))+strconv.Itoa(i%32+1)) {
			return 0
		}
	}
	return len(pins)
}
