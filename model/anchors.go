package model

import (
	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/internal/npz"
)

// Anchors is what the method anchored knows of the source subjects. It is stated
// in scores: logits mapped by Axes, so that they sum to zero and the trials of a
// class scatter with unit variance in each of the K − 1 directions left.
type Anchors struct {
	Axes    *mat.Dense // K × K
	Classes *mat.Dense // K × K; row k is the mean score of class k
	// Centre is the anchor that the source centre gives, and Rest the one that
	// the mean rest before the cues gives. Each is nil unless two subjects had it.
	Centre, Rest *Anchor
}

// Anchor says how to score a matrix that no class moves, and where it then lies
// around the centre of a balanced sitting.
type Anchor struct {
	Weight   *mat.Dense // K × D(D+1)/2: the head, less the directions in which people differ
	Mean     []float64  // K
	Variance float64    // between subjects, in each direction
}

func (m *Model) readAnchors(r *reader) {
	if r.err != nil || !r.Has("anchor_axes") {
		return
	}
	classes, width := m.HeadWeight.Dims()
	anchor := func(key string) *Anchor {
		if !r.Has(key + "_weight") {
			return nil
		}
		a := new(Anchor)
		a.Weight, _ = r.matrix(key+"_weight", classes, width)
		a.Mean, _ = r.array(key+"_mean", classes)
		if r.need(key + "_variance") {
			r.numbers(key+"_variance", &a.Variance)
		}
		if !(a.Variance > 0) {
			r.failf("%s_variance is %g, and must be above 0", key, a.Variance)
		}
		return a
	}
	m.Anchors = &Anchors{Centre: anchor("anchor_centre"), Rest: anchor("anchor_rest")}
	m.Anchors.Axes, _ = r.matrix("anchor_axes", classes, classes)
	m.Anchors.Classes, _ = r.matrix("anchor_classes", classes, classes)
}

// addTo puts the anchors, if there are any, among a file's arrays.
func (a *Anchors) addTo(arrays map[string]npz.Array) {
	if a == nil {
		return
	}
	arrays["anchor_axes"], arrays["anchor_classes"] = matrixArray(a.Axes), matrixArray(a.Classes)
	for key, anchor := range map[string]*Anchor{"anchor_centre": a.Centre, "anchor_rest": a.Rest} {
		if anchor != nil {
			arrays[key+"_weight"], arrays[key+"_mean"] = matrixArray(anchor.Weight), vectorArray(anchor.Mean...)
			arrays[key+"_variance"] = npz.Array{Data: []float64{anchor.Variance}}
		}
	}
}
