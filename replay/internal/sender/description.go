package sender

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"

	"github.com/ospdim/ospdim/replay/internal/raw"
	"github.com/ospdim/ospdim/replay/internal/text"
)

// Description is the <desc> element of a stream's header.
type Description struct {
	Listed    []Entry `xml:"channels>channel"`
	Loose     []Entry `xml:"channel"` // where liblsl's early examples put them
	Simulated bool    `xml:"ospdim_simulated,omitempty"`
}

// Entry is one <channel> element.
type Entry struct {
	Label   string `xml:"label"`
	Name    string `xml:"name,omitempty"`
	Unit    string `xml:"unit,omitempty"`
	Type    string `xml:"type,omitempty"`
	Scaling string `xml:"scalingfactor,omitempty"`
}

// Channel is what an Entry comes to.
type Channel struct {
	Name, Unit, Type string
	Kind             raw.Kind
	Step             float64 // how many of Unit one stored number is
}

var (
	// BrainVision RDA's MkIdx has the type Marker, but numbers the markers.
	notSignal = regexp.MustCompile(`(?i)^(mkidx|samplecounter|sync(pulse)?|analog)$`)
	// MNE-LSL gives a unit as its power of ten.
	powersOfVolt = map[string]string{"0": "V", "-3": "mV", "-6": "µV", "-9": "nV"}
)

// Channels returns each of a stream's channels, and a warning if the description does not fit.
func (d Description) Channels(s Stream) (channels []Channel, warning string) {
	entries := d.Listed
	if entries == nil {
		entries = d.Loose
	}
	if len(entries) > 0 && len(entries) != s.Channels {
		warning = fmt.Sprintf("the stream %.40q has %d channels but describes %d, which are taken in order; check their names", s.Name, s.Channels, len(entries))
	}
	channels = make([]Channel, s.Channels)
	for i := range channels {
		if channels[i].Step = 1; i < len(entries) {
			channels[i] = entries[i].channel(strings.HasPrefix(s.Format, "int"))
		}
	}
	return channels, warning
}

func (e Entry) channel(integers bool) Channel {
	c := Channel{Name: cmp.Or(text.Trim(e.Label), text.Trim(e.Name)), Unit: text.Trim(e.Unit), Type: text.Trim(e.Type), Step: 1}
	switch c.Kind = raw.KindOf(c.Type); {
	case notSignal.MatchString(c.Name) || notSignal.MatchString(c.Type):
		c.Kind = raw.Other
	case raw.IsTrigger(c.Name):
		c.Kind = raw.Trigger
	}
	if c.Kind == raw.Trigger {
		return c
	}
	if strings.EqualFold(c.Type, "eeg") {
		c.Unit = cmp.Or(powersOfVolt[c.Unit], c.Unit)
	}
	// BrainAmp's program states its factor also when it sends floats, which it has scaled already.
	if step := text.Number(e.Scaling); integers && step > 0 {
		if _, known := raw.Microvolts(c.Unit); !known {
			c.Unit = "µV"
		}
		c.Step = step
	}
	return c
}
