// Package raw is what every recording format is read into, and the tools that
// the readers share.
//
// Time is counted along the stored samples: sample i of a channel is at
// i / Rate seconds, and a gap takes no time. Voltages are in µV, and a missing
// sample is NaN. Readers report what a file says; they choose no channel and
// give no event a meaning. Personal header fields are never read.
package raw

import (
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"
)

// Options are what the user says about a file. The zero value says nothing.
type Options struct {
	Rate    float64 // --sfreq: Hz, for a file that states none
	Stream  string  // --stream: XDF signal stream, by name, type or id; or an array
	Markers string  // --markers: the XDF stream, column or channel that holds the events
	Labels  string  // --labels: file with the classes of withheld cues
	Axes    string  // --axes: the order of an array's axes, such as "channels,samples,trials"
	Columns int     // how many columns --channels names in order, or 0
	Part    int     // the sitting to read, from 1, of a file that holds several; 0 reads all
	Zero    bool    // --events names 0, so in a column of labels it is one

	IsCue func(label string) bool // by --events, or by its spelling; may be nil
}

// Marks reports whether a value in a column of labels is an event.
func (o Options) Marks(label string) bool { return label != "" && (label != "0" || o.Zero) }

// A Kind is what the file says a channel carries.
type Kind int

const (
	Signal  Kind = iota // EEG, or not stated: the name may still tell
	Trigger             // event codes
	Other               // stated not to be EEG: EOG, a clock, an accelerometer
)

var otherType = regexp.MustCompile(`(?i)^\s*([hv]?eog|ecg|ekg|emg|misc|aux|acc|gyro|resp|gsr|temp|counter|battery)`)

// KindOf returns the kind that a file's word for a channel's type stands for.
func KindOf(channelType string) Kind {
	switch {
	case IsTrigger(channelType):
		return Trigger
	case otherType.MatchString(channelType):
		return Other
	}
	return Signal
}

// A Channel is one stored signal.
type Channel struct {
	Name  string // as stored, trimmed; "" if the file has no names
	Unit  string // as stored, or as the format fixes it; see Microvolts
	Kind  Kind
	Rate  float64 // Hz; 0 if unknown, and then Options.Rate is needed
	Count int     // samples

	Column      int        // its number for Options.Markers, from 1, if that is not its place
	Alias       string     // the electrode, where a sidecar or the device's maker names it otherwise
	SidecarUnit string     // the unit that a sidecar states, which has not been applied
	Limits      [2]float64 // the lowest and highest value that Read can return; zeros if unknown
	Bad         string     // what marks it as bad, such as "channels.tsv"; "" if nothing does

	tapped bool // its codes have been added to Events
}

// An Event is a marker, annotation or trigger.
type Event struct {
	Onset float64 // seconds; may lie outside the samples. One within a gap is at the last sample before it
	Label string  // GDF and BDF codes in decimal, BrainVision "type/description"

	Duration float64 // seconds; 0 if it has none or none is known
	Clipped  bool    // it began before the first sample, and Onset is only that sample's time
}

// A Gap is a break between two samples that are stored side by side.
type Gap struct {
	At     float64 // seconds: the time of the first sample after the break
	Length float64 // seconds lost; 0 if unknown
}

// A Reader gives random access to samples. It is safe for concurrent use.
type Reader interface {
	// Read fills dst[k] with channel channels[k], from sample from on. The
	// channels share one rate, the rows one length, and the stretch must exist.
	Read(dst [][]float64, channels []int, from int) error
}

// Present is false for a missing sample, and for one so large that sums of it could overflow.
func Present(v float64) bool { return v*v < PresentSquare }

// PresentSquare bounds the square of a sample that is Present.
const PresentSquare = 1e60

// ErrPastEnd reports a read of samples that do not exist.
var ErrPastEnd = errors.New("read past the last sample")

// Trials describes a file of ready-cut trials. Signals lie end to end in the
// Reader: trial i begins at sample i × Samples.
type Trials struct {
	Count        int
	Samples      int       // per trial; 0 for covariances
	Tmin         float64   // seconds from the cue to the first sample; NaN if not stated
	Labels       []string  // one per trial, "" for none; nil if the file has none
	Numeric      bool      // the labels were numbers, now in decimal
	Classes      []string  // that such numbers count, if the file names them
	Preprocessed bool      // already filtered and resampled
	Onsets       []float64 // optional: seconds of each cue in the recording that it was cut from
	Covariances  []float64 // Count × channels × channels; the Reader is then nil
	Archive      Archive   // for further keys, until Close; nil unless the file is named arrays
}

// An Archive is named arrays, which are loaded whole and in row-major order.
type Archive interface {
	Has(key string) bool
	Floats(key string) (values []float64, shape []int, err error)
	Strings(key string) ([]string, error)
}

// A Recording is an open file.
type Recording struct {
	Reader
	Format   string // such as "EDF+"
	Device   string // a name that may tell the maker, such as a stream's
	Channels []Channel
	Events   []Event // by onset
	Gaps     []Gap   // by time
	Bad      []Event // spans to reject, by onset, along the stored samples; see NoteBad
	Trials   *Trials // nil for a continuous recording
	Warnings []string
	Marked   bool      // the reader has applied Options.Markers
	Unused   []string  // columns with other events, which Options.Markers could name
	Times    []float64 // a table's time column, in its own unit, until events in other files have been placed
	Astray   string    // why events lie far outside the samples, if the reader knows

	// FirstTime is when the first stored sample was taken, in seconds on the clock
	// by which the reader gives events and gaps. StartAtZero takes it away, and
	// leaves it in Cropped for events in other files that share that clock.
	FirstTime, Cropped float64

	closers []io.Closer
}

// Warnf adds a warning, once. It does not name the file.
func (r *Recording) Warnf(format string, args ...any) {
	if w := fmt.Sprintf(format, args...); !slices.Contains(r.Warnings, w) {
		r.Warnings = append(r.Warnings, w)
	}
}

// Channel returns the index of the first channel with this name in any case, or -1.
func (r *Recording) Channel(name string) int {
	return slices.IndexFunc(r.Channels, func(c Channel) bool { return name != "" && strings.EqualFold(c.Name, name) })
}

// Own makes c close with the recording.
func (r *Recording) Own(c io.Closer) { r.closers = append(r.closers, c) }

// Close releases the recording's files.
func (r *Recording) Close() error {
	var err error
	for _, c := range r.closers {
		err = errors.Join(err, c.Close())
	}
	r.closers = nil
	return err
}

// Graz2a names the channels of BCI Competition IV 2a, whose files do not.
var Graz2a = strings.Fields("Fz FC3 FC1 FCz FC2 FC4 C5 C3 C1 Cz C2 C4 C6 CP3 CP1 CPz CP2 CP4 P1 Pz P2 POz EOG1 EOG2 EOG3")

// List joins the first few names for a message.
func List(names []string) string {
	const most = 8
	var shown []string
	for _, name := range names[:min(len(names), most)] {
		shown = append(shown, fmt.Sprintf("%.40q", name))
	}
	if len(names) > most {
		shown = append(shown, fmt.Sprintf("and %d more", len(names)-most))
	}
	return strings.Join(shown, ", ")
}
