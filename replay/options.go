package replay

import (
	"fmt"
)

// Options are the user's flags as typed. The zero value leaves everything to be
// recognised.
type Options struct {
	Events   string  `json:"events,omitempty"`   // "T1=left_hand,T2=right_hand"; "?" is a cue of unknown class; "none" ignores all events
	Channels string  `json:"channels,omitempty"` // "old=new,..." renames; "C3,Cz,C4" names the columns in order
	Rate     float64 `json:"sfreq,omitempty"`    // Hz, for a file that does not state it
	Stream   string  `json:"stream,omitempty"`   // the signal stream of an XDF file
	Markers  string  `json:"markers,omitempty"`  // the marker stream, trigger channel or column of events
	Unit     string  `json:"unit,omitempty"`     // of the stored numbers, whatever the file says
	Labels   string  `json:"labels,omitempty"`   // a file or folder with the classes of withheld cues
}

// Check returns an error if a flag is malformed, whatever the input.
func (o Options) Check() error {
	if !(o.Rate >= 0 && o.Rate <= mostRate) {
		return fmt.Errorf("--sfreq %g is out of range; give the sampling rate in Hz, at most %d", o.Rate, mostRate)
	}
	if _, err := o.unitScale(""); err != nil {
		return err
	}
	_, err := o.rules()
	return err
}
