package model

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/geometry"
)

// statePrefix reports whether the arrays are the state_dict of a TSMNet from its
// authors' code (github.com/rkobler/TSMNet), and what a wrapper put before its keys.
func statePrefix(r *reader) (prefix string, ok bool) {
	for _, key := range r.Keys() {
		if prefix, ok := strings.CutSuffix(key, "cnn.0.weight"); ok && !r.Has("head_weight") {
			return prefix, true
		}
	}
	return "", false
}

// readState converts such a state_dict. The convolutions' biases are not read:
// with reflected padding they add a constant, which the covariance removes.
func (m *Model) readState(r *reader, prefix string) {
	if !r.Has("classes") || !r.Has("sfreq") {
		r.failf("a PyTorch TSMNet does not know its classes or its sampling rate; save classes, channels and sfreq with it")
	}
	temporal, t := r.matrix(prefix+"cnn.0.weight", anySize, 1, 1, anySize)
	spatial, s := r.matrix(prefix+"cnn.1.weight", anySize, t[0], anySize, 1)
	bimap, b := r.array(prefix+"spdnet.0.W", 1, s[0], anySize)
	m.readHead(r, prefix+"classifier.0.weight", prefix+"classifier.0.bias")
	if r.err != nil {
		return
	}
	dim := m.Dim()
	if b[2] != dim {
		r.failf("spdnet.0.W gives %d × %d features, and the classifier takes %d × %d", b[2], b[2], dim, dim)
		return
	}
	m.setFilters(r, temporal, spatial, mat.NewDense(s[0], dim, bimap))
	power := m.readNormalisation(r, prefix)
	for k := range m.HeadBias {
		reorder(m.HeadWeight.RawRowView(k), dim)
	}
	m.HeadWeight.Scale(power, m.HeadWeight)
}

// reorder takes a head from the diagonal and then the lower triangle, row by
// row, to the order of geometry.Upper. Both scale the off-diagonal entries by √2.
func reorder(row []float64, dim int) {
	theirs := slices.Clone(row)
	for i := range dim {
		row[0] = theirs[i]
		for j := i + 1; j < dim; j++ {
			row[j-i] = theirs[dim+j*(j-1)/2+i]
		}
		row = row[dim-i:]
	}
}

// readNormalisation sets the centre, and returns the power s/√(v + 1e-5) to
// which the batch normalisation raises a typical source domain.
func (m *Model) readNormalisation(r *reader, prefix string) float64 {
	layer, dim := prefix+"spddsbnorm.", m.Dim()
	if r.Has(prefix + "spdbnorm.running_mean_test") {
		layer = prefix + "spdbnorm."
	}
	eye := geometry.Identity(dim)
	var centres []*mat.SymDense
	var variances []float64
	for _, key := range r.Keys() {
		domain, ok := strings.CutSuffix(key, "running_mean_test")
		if !ok || !strings.HasPrefix(key, layer) {
			continue
		}
		centre := r.spd(key, 1, dim, dim)
		variance, _ := r.array(domain + "running_var_test")
		if r.err != nil {
			return 0
		}
		if variance[0] < 0 {
			r.failf("%srunning_var_test is negative", domain)
		}
		if !mat.Equal(centre, eye) { // which a domain keeps until it has seen a batch
			centres, variances = append(centres, centre), append(variances, variance[0])
		}
	}
	switch {
	case centres == nil:
		r.failf("this TSMNet has no trained SPD batch normalisation, so its head does not take re-centred features; train it with bnorm spddsbn or spdbn")
	case r.Has(layer+"mean") && !mat.Equal(cmp.Or(r.spd(layer+"mean", 1, dim, dim), eye), eye):
		r.failf("this TSMNet's batch normalisation has a learnt mean, which has no place here; train it with learn_mean=False")
	}
	if r.err != nil {
		return 0
	}
	m.Centre = new(mat.SymDense)
	geometry.Mean(m.Centre, centres)
	if err := geometry.Check(m.Centre, dim); err != nil {
		r.failf("the mean of the domains' running means is unusable: %w", err)
	}
	if !r.Has(layer + "std") {
		return 1
	}
	var scale float64
	r.numbers(layer+"std", &scale)
	slices.Sort(variances)
	return scale / math.Sqrt((variances[(len(variances)-1)/2]+variances[len(variances)/2])/2+1e-5)
}
