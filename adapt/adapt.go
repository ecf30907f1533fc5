// Package adapt makes a frozen source model work on a new person, without labels.
//
// Every geometric method decides a trial with feature C by
//
//	p = softmax(W · upper(log(Φ^½ C̄^-½ C C̄^-½ Φ^½)) + b)
//
// and differs only in where it gets the centre C̄ and the bias Φ. There is one
// file for each. No label can reach an adapter, a causal one is never given a
// later trial, and a trial that is refused leaves no trace in its state.
package adapt

import "gonum.org/v1/gonum/mat"

// Trial is what an adapter may know of one trial. It keeps no reference to it.
type Trial struct {
	Feature *mat.SymDense // the model's SPD feature
	Rest    *mat.SymDense // the feature of the rest before the cue; may be nil
	Signal  *mat.Dense    // channels × samples in µV; only conformer reads it
}

// Loss is the information-maximisation loss, CEM + MEM, in nats.
type Loss struct {
	CEM float64 `json:"cem"` // mean entropy of the predictions
	MEM float64 `json:"mem"` // negative entropy of the mean prediction
}

// Decision is an adapter's answer. Its slices are valid until the adapter is next changed.
type Decision struct {
	Probabilities   []float64 // one for each class
	Loss            []Loss    // before each optimiser step taken for this trial
	BiasEigenvalues []float64 // of Φ, ascending; nil if the method is not geometric
	Share           []float64 // each class's share of the stream; nil unless the method estimates it
}

// Adapter decides the trials of one stream, in order. It is not safe for concurrent use.
type Adapter interface {
	// Step learns from a trial and decides it. An error changes no state.
	Step(Trial) (Decision, error)
	// Tune changes the settings from the next trial on. It ignores settings that fail Validate.
	Tune(Settings)
	// ResetBias returns to Φ = I and a fresh optimiser. The centre and the buffer stay.
	ResetBias()
	// Clone returns an independent adapter that continues bit for bit as this one would.
	Clone() Adapter
	// Buffer returns the logits of the buffered trials, oldest first, without
	// and with the bias, or nil if there are none. Only differences within a
	// row have meaning. It changes no later result.
	Buffer() (before, after [][]float64)
}

// Hindsight holds the features that methods which look ahead need in advance.
// An adapter may keep them, so they must not be changed.
type Hindsight struct {
	Stream  []*mat.SymDense // the trials that will be played
	Sitting []*mat.SymDense // the whole sitting, before thinning
}

// unbiased supplies the methods of an Adapter that has no bias, buffer or settings.
type unbiased struct{}

func (unbiased) Tune(Settings)                       {}
func (unbiased) ResetBias()                          {}
func (unbiased) Buffer() (before, after [][]float64) { return nil, nil }
