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

import (
	"fmt"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/model"
)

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

// Method describes a way to adapt.
type Method struct {
	Name, Help string
	Causal     bool // it needs no Hindsight
	Tunable    bool // the learning rate or the buffer size matters
}

// methods is the registry, in the order shown to users.
var methods = []struct {
	Method
	build func(*model.Model, Settings, Hindsight) (Adapter, error)
}{
	{Method{"ospdim", "running centre, and a bias learnt online from recent trials", true, true}, newOSPDIM},
	{Method{"anchored", "running centre, less its lean as judged from rest and the source subjects", true, false}, newAnchored},
	{Method{"rct", "running centre (online re-centring)", true, false}, newRCT},
	{Method{"none", "the source subjects' centre; no adaptation", true, false}, newNone},
	{Method{"conformer", "EEGConformer on the signal; no geometry or adaptation", true, false}, newConformer},
	{Method{"rct-offline", "centre of the whole stream", false, false}, newOfflineRCT},
	{Method{"spdim", "centre of the whole stream, and a bias learnt from all of it", false, true}, newSPDIM},
	{Method{"oracle", "centre of the whole sitting before thinning", false, false}, newOracle},
}

// Methods lists the methods that New accepts.
func Methods() []Method {
	list := make([]Method, len(methods))
	for i, m := range methods {
		list[i] = m.Method
	}
	return list
}

// New returns an adapter at the start of a stream. A causal method is not shown h.
func New(method string, m *model.Model, s Settings, h Hindsight) (Adapter, error) {
	var names []string
	for _, entry := range methods {
		names = append(names, entry.Name)
	}
	i := slices.Index(names, method)
	if i < 0 {
		return nil, fmt.Errorf("unknown method %q; choose one of %s", method, strings.Join(names, ", "))
	}
	if err := s.Validate(); err != nil {
		return nil, err
	}
	if methods[i].Causal {
		h = Hindsight{}
	}
	a, err := methods[i].build(m, s, h)
	if err != nil {
		return nil, fmt.Errorf("method %s: %w", method, err)
	}
	return a, nil
}

// unbiased supplies the methods of an Adapter that has no bias, buffer or settings.
type unbiased struct{}

func (unbiased) Tune(Settings)                       {}
func (unbiased) ResetBias()                          {}
func (unbiased) Buffer() (before, after [][]float64) { return nil, nil }
