package engine

import (
	"encoding/json"

	"github.com/ospdim/ospdim/adapt"
	"github.com/ospdim/ospdim/replay"
)

// An Event is something that happened in a run. Events are the engine's only
// output; a receiver may keep them but must not change them. Every Time is in
// seconds of played signal since the run began.
type Event interface {
	// Type is the event's "type" in JSON.
	Type() string
}

// Start is the first event.
type Start struct {
	Version  int      `json:"version"`
	Model    Decoder  `json:"model"`
	Input    Input    `json:"input"`
	Settings Settings `json:"settings"`
	Schedule []Change `json:"schedule,omitempty"`
	Compared []string `json:"compared"`           // the methods that decide every trial, whichever is chosen
	Methods  []string `json:"methods"`            // the methods that this run can switch to
	Revision int      `json:"revision"`           // rises with each release that corrects a decision
	Feedback bool     `json:"feedback,omitempty"` // Feedback events follow
}

// Decoder describes the source model.
type Decoder struct {
	Name     string   `json:"name"`
	Arch     string   `json:"arch"`
	Classes  []string `json:"classes"`
	Dim      int      `json:"dim"`
	Personal bool     `json:"personal,omitempty"` // it was calibrated on one person's labelled trials
}

// Input describes what is played.
type Input struct {
	Name       string          `json:"name"`
	Kind       string          `json:"kind"` // "signal", "covariances", or "features" from a live run's log
	Live       bool            `json:"live"`
	Simulated  bool            `json:"simulated"`
	Trained    bool            `json:"training_subject"`     // the model was trained on this person
	Unlabelled string          `json:"unlabelled,omitempty"` // why there are no labels
	Channels   []string        `json:"channels"`
	Shown      []string        `json:"shown,omitempty"`  // the channels of Signal events, most telling first
	Origin     json.RawMessage `json:"origin,omitempty"` // what the caller needs to open the input again
}

// Sitting begins a stream: every adapter starts afresh.
type Sitting struct {
	Index int     `json:"index"` // of the next trial
	Time  float64 `json:"time"`
	Name  string  `json:"name"`
}

// Signal is a stretch of filtered EEG, thinned for drawing.
type Signal struct {
	Time    float64     `json:"time"` // of the first sample
	Rate    float64     `json:"rate"`
	Samples [][]float32 `json:"samples"` // Input.Shown × samples, µV
}

// Cue announces a trial, whose window will run From..To.
type Cue struct {
	Time  float64 `json:"time"`
	From  float64 `json:"from"`
	To    float64 `json:"to"`
	Label *string `json:"label"`
}

// Splice is a break in the signal: trials were skipped, or samples were lost.
type Splice struct {
	Time   float64 `json:"time"`
	Reason string  `json:"reason"`
}

// Trial is one decision of the chosen method.
type Trial struct {
	Index           int          `json:"index"` // from 0, counting decided trials
	Time            float64      `json:"time"`
	Label           *string      `json:"label"`
	Method          string       `json:"method"`
	Prediction      string       `json:"prediction"`
	Probabilities   []float64    `json:"probabilities"`
	Loss            []adapt.Loss `json:"loss"`             // before each optimiser step
	BiasEigenvalues []float64    `json:"bias_eigenvalues"` // ascending
	BiasDistance    float64      `json:"bias_distance"`    // from I

	Methods   map[string]Verdict `json:"methods"`               // Start.Compared and the chosen method
	Confusion [][]int            `json:"confusion,omitempty"`   // label × prediction so far
	Share     []float64          `json:"class_share,omitempty"` // estimated without labels
	Buffer    *Buffer            `json:"buffer,omitempty"`
	Power     []float64          `json:"power,omitempty"` // µV² of each channel, for covariance input

	// A live run cannot be cut again, so its trials carry their features:
	// upper triangles, row by row, as little-endian float64.
	Feature []byte `json:"feature,omitempty"`
	Rest    []byte `json:"rest,omitempty"`
}

// Verdict is one method's decision and its score so far.
type Verdict struct {
	Prediction string    `json:"prediction"`
	Rolling    *Accuracy `json:"rolling"` // over each class's last Window trials; nil until every class has occurred
	Overall    *Accuracy `json:"overall"`
}

// Accuracy is a balanced accuracy with its 95% interval.
type Accuracy struct {
	Value float64 `json:"value"`
	Low   float64 `json:"low"`
	High  float64 `json:"high"`
}

// Buffer places the buffered trials, oldest first, on the decision axis: the
// logit of class Axis less the largest other logit, so the boundary is at 0.
type Buffer struct {
	Axis    int       `json:"axis"`
	Before  []float64 `json:"before"`  // without the bias
	After   []float64 `json:"after"`   // with it
	Labels  []int     `json:"labels"`  // class indices; -1 is none
	Decided []int     `json:"decided"` // how many now fall to each class
}

// Rejected is a trial that changed no state.
type Rejected struct {
	Index  int     `json:"index"` // of the next trial
	Time   float64 `json:"time"`
	Label  *string `json:"label"`
	Reason string  `json:"reason"`

	Cause   replay.Cause `json:"cause,omitempty"`
	Channel string       `json:"channel,omitempty"` // at fault, if one is
}

// Changed reports a Change, and all settings as they now are.
type Changed struct {
	Change
	Time      float64  `json:"time"`
	Scheduled bool     `json:"scheduled,omitempty"` // from Start.Schedule, not from a command
	Settings  Settings `json:"settings"`
}

// Rewound takes the run back to before trial Index. Trials, changes and
// sittings from Index on, and whatever is later than Time, are undone. The Signal,
// Cue and Splice events of the last few trials follow again.
type Rewound struct {
	Index    int      `json:"index"`
	Time     float64  `json:"time"`
	Rejected int      `json:"rejected"` // the count at that point
	Settings Settings `json:"settings"`
}

// Resumed follows the last event of a run that was interrupted.
type Resumed struct {
	Index int     `json:"index"` // of the next trial
	Time  float64 `json:"time"`
}

// Status is the state of play. Each replaces the one before.
type Status struct {
	Time     float64  `json:"time"`
	Duration float64  `json:"duration"` // of the whole playlist; 0 when unknown
	Planned  int      `json:"planned"`  // trials that the playlist will decide; 0 when unknown
	Speed    float64  `json:"speed"`    // 1 is real time; 0 is flat out
	Paused   bool     `json:"paused"`
	Ended    bool     `json:"ended"`
	Millis   float64  `json:"millis"`            // that the chosen method takes over a trial: the median of the last nine
	Trouble  []string `json:"trouble,omitempty"` // in plain words, worst first
}

// Warning is something that the user should know about the run.
type Warning struct {
	Message string `json:"message"`
}

// Refused answers a command that could not be followed. It is not logged.
type Refused struct {
	Reason string
}

// Grid begins a what-if map and replaces any earlier one. It is not logged.
type Grid struct {
	Plane   Plane     // its rows and columns; the next five fields repeat part of it
	Over    string    // the setting along the columns
	LRs     []float64 // of each row
	Columns []float64 // the value of each; 0 where the setting is no number
	Row     int       // where the current settings are
	Column  int
	Method  string
	Seeds   int    // that each cell will reach
	First   int    // the index of this sitting's first trial, where every Curve begins
	Note    string // how the seeds differ
	Failure string // why no further cell will come, when the Grid is sent again for that reason
}

// Cell is one setting of the latest Grid, sent again after each further seed.
// It is not logged.
type Cell struct {
	Row, Column int
	Seeds       int       // done so far
	Mean, SD    float64   // of balanced accuracy over those seeds
	RCT         float64   // online RCT's mean on the same streams
	Curve       []float64 // rolling accuracy by trial with the run's own seed; NaN is "not yet"
}

// Summary is the last event.
type Summary struct {
	Trials   int  `json:"trials"`
	Rejected int  `json:"rejected"`
	Gaps     int  `json:"gaps"`     // in live input
	Complete bool `json:"complete"` // the input was played to its end
	// BalancedAccuracy has each method that decided every trial: the mean
	// recall of the classes that occurred, or nil without labels.
	BalancedAccuracy map[string]*float64 `json:"balanced_accuracy"`
	// Absent names the model's classes that no labelled trial had, if any had a label.
	// With only one class left, BalancedAccuracy is just that class's recall.
	Absent []string `json:"absent_classes,omitempty"`
	// CalibrationTrials counts the decided trials that the model was calibrated on.
	CalibrationTrials int `json:"calibration_trials,omitempty"`
	// Schedule is every change made, by key or by plan. With Start.Settings it repeats the run.
	Schedule []Change `json:"schedule,omitempty"`
}

func (Start) Type() string    { return "start" }
func (Sitting) Type() string  { return "sitting" }
func (Signal) Type() string   { return "signal" }
func (Cue) Type() string      { return "cue" }
func (Splice) Type() string   { return "splice" }
func (Trial) Type() string    { return "trial" }
func (Rejected) Type() string { return "rejected" }
func (Changed) Type() string  { return "setting" }
func (Rewound) Type() string  { return "rewind" }
func (Resumed) Type() string  { return "resume" }
func (Status) Type() string   { return "status" }
func (Warning) Type() string  { return "warning" }
func (Refused) Type() string  { return "refused" }
func (Grid) Type() string     { return "grid" }
func (Cell) Type() string     { return "cell" }
func (Summary) Type() string  { return "summary" }
