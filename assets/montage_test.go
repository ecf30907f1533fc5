package assets

import (
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/ospdim/ospdim/replay"
)

func TestOnlyAMakersLayoutIsOffered(t *testing.T) {
	numbered := func(prefix string, n int) (names []string) {
		for i := range n {
			names = append(names, fmt.Sprint(prefix, i+1))
		}
		return names
	}
	for _, c := range []struct {
		device   string
		channels []string
		want     string // the start of the value to paste
	}{
		{"BDF", append(numbered("A", 32), numbered("EXG", 8)...), "A5=FC1,A8=C3"},
		{"BDF", append(numbered("A", 32), numbered("B", 32)...), "A10=FC3"},
		{"BDF", append(numbered("A", 32), numbered("B", 8)...), ""},
		{"BDF", numbered("A", 24), ""},
		{"obci_eeg1", numbered("", 8), "Fp1,Fp2,C3,C4,"},
		{"UN-2024.06.42", numbered("", 17), "Fz,C3,Cz,C4,Pz,PO7,Oz,PO8,-,"},
		{"text", numbered("Ch", 3), ""},
		{"text", numbered("Ch", 8), ""},
		{"EDF", numbered("E", 22), ""},
	} {
		_, err := ChooseForChannels(c.device, c.channels)
		var asked *replay.OptionError
		if !errors.As(err, &asked) {
			t.Fatalf("%s %v: %v", c.device, c.channels, err)
		}
		offered := asked.Options[0].Try
		if !strings.HasPrefix(offered, c.want) || (offered == "") != (c.want == "") {
			t.Errorf("%s %v: offered %q, want %q", c.device, c.channels, offered, c.want)
		}
		if names, err := (replay.Options{Channels: offered}).ChannelNames(c.channels); offered != "" {
			if _, unfit := Choose(names); err != nil || unfit != nil {
				t.Errorf("%q does not work when pasted: %v, %v", offered, err, unfit)
			}
		}
	}
}
