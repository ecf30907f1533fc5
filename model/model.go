// Package model is the frozen source model and its file.
//
// A model turns a trial into a feature, a D × D symmetric positive definite
// matrix, and holds the linear head that classifies upper(log(·)) of a
// re-centred feature. Re-centring and everything after it belong to package
// adapt. A model is not changed once it is built or loaded, so it is safe for
// concurrent use. Packages tsmnet, tangent and conformer train one.
package model

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/model/conformer"
	"github.com/ospdim/ospdim/replay"
)

// The architectures. A Conformer is stored beside a TSMNet, so every model has
// a geometric head.
const (
	Tangent   = "tangent"
	TSMNet    = "tsmnet"
	Conformer = "conformer"
)

// Preprocessing says how a model's trials are made from a recording.
// Model.Spec gives it as package replay takes it.
type Preprocessing replay.Preprocessing

// Model is a decoder trained on source subjects, and perhaps calibrated to one person.
type Model struct {
	Name     string   // of its file, or of a built-in model; not stored
	Arch     string   // Tangent, TSMNet or Conformer
	Credit   string   // whose data it was trained on
	Command  string   // the command line that rebuilds it
	Subjects []string // those it was trained on
	Classes  []string
	Channels []string // in the order of a trial's rows; nil if only ChannelCount is known

	Preprocessing Preprocessing
	// CovariancesOnly marks a tangent model that came from ready-made covariances.
	// Nothing says how those were filtered and cut, so it takes no signal.
	CovariancesOnly bool

	Filters    *Filters      // nil in a tangent model, whose feature is the covariance
	HeadWeight *mat.Dense    // classes × D(D+1)/2, in the order of geometry.Upper
	HeadBias   []float64     // one per class
	Centre     *mat.SymDense // Fréchet mean of the source domains' centres
	Anchors    *Anchors      // nil if the file has none

	// Temperature is the default for OSPDIM's loss with this model, or 0 for the
	// usual one. TemperatureSource says in words where it came from.
	Temperature       float64
	TemperatureSource string

	Network  *conformer.Network // nil unless Arch is Conformer
	Personal *Personal          // nil unless it was calibrated to one person
}

// Spec returns the channels, classes and preprocessing with which the model's trials are cut.
func (m *Model) Spec() replay.Spec {
	return replay.Spec{Channels: m.Channels, Classes: m.Classes, Preprocessing: replay.Preprocessing(m.Preprocessing)}
}

// Dim returns D, the order of a feature.
func (m *Model) Dim() int {
	_, n := m.HeadWeight.Dims()
	return order(n)
}

// order returns the least d with d(d+1)/2 ≥ n.
func order(n int) int {
	d := 0
	for d*(d+1)/2 < n {
		d++
	}
	return d
}

// ChannelCount returns how many channels a trial must have.
func (m *Model) ChannelCount() int {
	if m.Filters != nil {
		return m.Filters.channels
	}
	return m.Dim()
}

// TakesSignal reports whether the model suits recordings and cut trials.
func (m *Model) TakesSignal() bool { return !m.CovariancesOnly }

// TakesCovariances reports whether the model suits ready-made covariances.
func (m *Model) TakesCovariances() bool { return m.Filters == nil }

// TrainedOn reports whether a subject of this name was among the sources.
func (m *Model) TrainedOn(subject string) bool { return slices.Contains(m.Subjects, subject) }
