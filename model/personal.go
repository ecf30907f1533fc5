package model

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/internal/npz"
)

// Personal describes a model that was calibrated on one person's labelled trials.
// It holds no name, path or date.
type Personal struct {
	Sittings, Trials int
	Simulated        bool
	// Patterns has a row for each class and a column for each channel: how the
	// channel's power changes, in dB, with the model's score for the class. It may be nil.
	Patterns *mat.Dense

	fingerprints []fingerprint // sorted, so that they keep no order of trials
}

// A fingerprint tells a trial by its feature: the log of its power in four fixed
// directions. It is matched within a tolerance, so it outlasts a change of file
// name, format or processor, and a trip through single precision.
type fingerprint [4]float64

const fingerprintTolerance = 1e-4

func fingerprintOf(feature *mat.SymDense) (f fingerprint) {
	v := mat.NewVecDense(feature.SymmetricDim(), nil)
	for k := range f {
		for i := range v.Len() {
			v.SetVec(i, math.Cos(float64((k+1)*(i+1)*(i+1))))
		}
		f[k] = math.Log(mat.Inner(v, feature, v))
	}
	return f
}

// NewPersonal returns the description of a model calibrated on the trials with
// these features, and on those of earlier, which may be nil.
func NewPersonal(earlier *Personal, sittings int, features []*mat.SymDense) *Personal {
	p := &Personal{Sittings: sittings, Trials: len(features)}
	if earlier != nil {
		p.Sittings, p.Trials, p.Simulated = p.Sittings+earlier.Sittings, p.Trials+earlier.Trials, earlier.Simulated
		p.fingerprints = slices.Clone(earlier.fingerprints)
	}
	for _, feature := range features {
		p.fingerprints = append(p.fingerprints, fingerprintOf(feature))
	}
	slices.SortFunc(p.fingerprints, func(a, b fingerprint) int { return slices.Compare(a[:], b[:]) })
	return p
}

// CalibratedOn reports whether the trial with this feature is one that the model
// was calibrated on. A trial that is cut with another band, window or rate has
// another feature, and is not recognised.
func (m *Model) CalibratedOn(feature *mat.SymDense) bool {
	if m.Personal == nil || feature == nil {
		return false
	}
	f := fingerprintOf(feature)
	return slices.ContainsFunc(m.Personal.fingerprints, func(known fingerprint) bool {
		return floats.Distance(known[:], f[:], math.Inf(1)) < fingerprintTolerance
	})
}

func (m *Model) readPersonal(r *reader) {
	if r.err != nil || !r.Has("personal_trials") {
		return
	}
	p := new(Personal)
	sittings, simulated := 1.0, 0.0
	r.numbers("personal_sittings", &sittings)
	r.numbers("personal_simulated", &simulated)
	values, _ := r.array("personal_trials", anySize, len(fingerprint{}))
	for f := range slices.Chunk(values, len(fingerprint{})) {
		p.fingerprints = append(p.fingerprints, fingerprint(f))
	}
	if p.Trials = len(p.fingerprints); sittings < 1 || sittings > float64(p.Trials) {
		r.failf("personal_sittings is %g, and there are %d trials", sittings, p.Trials)
	}
	p.Sittings, p.Simulated = int(sittings), simulated != 0
	if r.Has("personal_patterns") {
		p.Patterns, _ = r.matrix("personal_patterns", len(m.Classes), m.ChannelCount())
	}
	m.Personal = p
}

// addTo puts the description, if there is one, among a file's arrays.
func (p *Personal) addTo(arrays map[string]npz.Array) {
	if p == nil || len(p.fingerprints) == 0 {
		return
	}
	var values []float64
	for _, f := range p.fingerprints {
		values = append(values, f[:]...)
	}
	arrays["personal_trials"] = npz.Array{Shape: []int{len(p.fingerprints), len(fingerprint{})}, Data: values}
	arrays["personal_sittings"] = npz.Array{Data: []int64{int64(p.Sittings)}}
	if p.Simulated {
		arrays["personal_simulated"] = npz.Array{Data: []int64{1}}
	}
	if p.Patterns != nil {
		arrays["personal_patterns"] = matrixArray(p.Patterns)
	}
}
