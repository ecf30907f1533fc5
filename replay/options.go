package replay

import (
	"github.com/ospdim/ospdim/internal/option"
	"github.com/ospdim/ospdim/replay/internal/amplitude"
	"github.com/ospdim/ospdim/replay/internal/arrays"
	"github.com/ospdim/ospdim/replay/internal/cut"
	"github.com/ospdim/ospdim/replay/internal/marker"
	"github.com/ospdim/ospdim/replay/internal/montage"
)

// Options are what the user says about an input. The zero value leaves everything to be
// recognised.
type Options struct {
	Events   string  `json:"events,omitempty"`   // "T1=left_hand,T2=right_hand"; "?" is a cue of unknown class; "none" ignores all events
	Channels string  `json:"channels,omitempty"` // "old=new,..." renames; "C3,Cz,C4" names the columns in order
	Rate     float64 `json:"sfreq,omitempty"`    // Hz, for a file that does not state it
	Stream   string  `json:"stream,omitempty"`   // the signal stream of an XDF file, or the array of a MAT or .npz file
	Markers  string  `json:"markers,omitempty"`  // the marker stream, trigger channel or column of events
	Axes     string  `json:"axes,omitempty"`     // "channels,samples,trials", for an array whose shape leaves that open
	Unit     string  `json:"unit,omitempty"`     // of the stored numbers, whatever the file says
	Labels   string  `json:"labels,omitempty"`   // a file or folder with the classes of withheld cues

	Feedback bool `json:"feedback,omitempty"` // a Cutter also hands out the windows of continuous feedback
}

// Check returns an error if an option is malformed, whatever the input.
func (o Options) Check() error {
	if !(o.Rate >= 0 && o.Rate <= cut.MostRate) {
		return option.Errorf("%v %g is out of range; give the sampling rate in Hz, at most %d", option.Name("sfreq"), o.Rate, cut.MostRate)
	}
	if _, err := amplitude.Scale(o.Unit, ""); err != nil {
		return err
	}
	if err := arrays.CheckAxes(o.Axes); err != nil {
		return err
	}
	_, err := marker.ParseRules(o.Events)
	return err
}

// ChannelNames returns the canonical name of each column after o.Channels has
// been applied. A column that is not EEG, or has no name, gets "".
func (o Options) ChannelNames(stored []string) ([]string, error) {
	return montage.Names(stored, nil, o.Channels)
}
