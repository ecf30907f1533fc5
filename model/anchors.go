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
	// CentreWeight, K × D(D+1)/2, scores the source centre. It is the head less
	// the directions in which people's centres differ. It is nil, with Centre,
	// if there were too few subjects.
	CentreWeight *mat.Dense
	// Centre is the anchor that the source centre gives, and Rest the one that
	// the rest before each cue gives; nil if the sources had none.
	Centre, Rest *Anchor
}

// Anchor says where something that no class moves scores, around the centre of
// a balanced sitting.
type Anchor struct {
	Mean     []float64 // K
	Variance float64   // between subjects, in each direction
}

func (m *Model) readAnchors(r *reader) {
	if r.err != nil || !r.Has("anchor_axes") {
		return
	}
	classes, width := m.HeadWeight.Dims()
	anchor := func(key string) *Anchor {
		if !r.Has(key) {
			return nil
		}
		a := new(Anchor)
		a.Mean, _ = r.array(key, classes)
		if r.need(key + "_variance") {
			r.numbers(key+"_variance", &a.Variance)
		}
		if !(a.Variance > 0) {
			r.failf("%s_variance is %g, and must be above 0", key, a.Variance)
		}
		return a
	}
	a := &Anchors{Centre: anchor("anchor_centre"), Rest: anchor("anchor_rest")}
	a.Axes, _ = r.matrix("anchor_axes", classes, classes)
	a.Classes, _ = r.matrix("anchor_classes", classes, classes)
	if a.Centre != nil {
		a.CentreWeight, _ = r.matrix("anchor_centre_weight", classes, width)
	}
	m.Anchors = a
}

// addTo puts the anchors, if there are any, among a file's arrays.
func (a *Anchors) addTo(arrays map[string]npz.Array) {
	if a == nil {
		return
	}
	arrays["anchor_axes"], arrays["anchor_classes"] = matrixArray(a.Axes), matrixArray(a.Classes)
	for key, anchor := range map[string]*Anchor{"anchor_centre": a.Centre, "anchor_rest": a.Rest} {
		if anchor != nil {
			arrays[key], arrays[key+"_variance"] = vectorArray(anchor.Mean...), npz.Array{Data: []float64{anchor.Variance}}
		}
	}
	if a.Centre != nil {
		arrays["anchor_centre_weight"] = matrixArray(a.CentreWeight)
	}
}
