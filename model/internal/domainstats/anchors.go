package domainstats

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/geometry"
	"github.com/ospdim/ospdim/model"
)

const (
	// suppression is how hard the directions in which people's anchors differ
	// are taken out of the head, with their variance scaled to 1 on average.
	suppression = 0.3
	// An anchor's variance is measured on subjects held out in at most this many folds.
	anchorFolds = 10
)

// Anchor records in m, whose head is final, what the method anchored needs to know
// of the domains. It records nothing if the head's scores do not vary.
func Anchor(m *model.Model, domains []Domain) {
	a := new(model.Anchors)
	patterns, noise := classStatistics(m, domains)
	if a.Axes = Whitener(noise); a.Axes == nil {
		return
	}
	head := product(a.Axes, m.HeadWeight)
	a.Classes = product(patterns, head.T())

	var sources, rests []position
	for _, d := range domains {
		sources = append(sources, position{d.subject, Tangents(d.centre, m.Centre)[0]})
		if d.rest != nil {
			rests = append(rests, position{d.subject, Tangents(d.centre, d.rest)[0]})
		}
	}
	fit := func(positions []position) *mat.Dense { return suppress(head, patterns, positions) }
	a.Centre, a.Rest = crossValidate(sources, fit), crossValidate(rests, fit)
	m.Anchors = a
}

// classStatistics returns each class's mean tangent vector, less the mean of
// these, and the covariance of the logits within a class and domain.
func classStatistics(m *model.Model, domains []Domain) (patterns *mat.Dense, noise *mat.SymDense) {
	classes, width := m.HeadWeight.Dims()
	patterns, noise = mat.NewDense(classes, width, nil), mat.NewSymDense(classes, nil)
	counts, degrees := make([]float64, classes), 0
	for _, d := range domains {
		members := make([][]float64, classes)
		for i, label := range d.Labels {
			members[label] = append(members[label], d.Tangents[i]...)
		}
		for k, data := range members {
			if n := len(data) / width; n > 0 {
				x := mat.NewDense(n, width, data)
				floats.AddScaled(patterns.RawRowView(k), float64(n), RemoveMean(x))
				noise.SymRankK(noise, 1, product(m.HeadWeight, x.T()))
				counts[k], degrees = counts[k]+float64(n), degrees+n-1
			}
		}
	}
	for k, n := range counts {
		floats.Scale(1/n, patterns.RawRowView(k))
	}
	RemoveMean(patterns)
	noise.ScaleSym(1/float64(max(degrees, 1)), noise)
	return patterns, noise
}

// Whitener returns the map that removes the logits' mean, which decides nothing,
// and gives noise unit variance; or nil if there is no noise.
func Whitener(noise *mat.SymDense) *mat.Dense {
	classes := noise.SymmetricDim()
	centring := mat.DenseCopyOf(geometry.Identity(classes))
	RemoveMean(centring)
	geometry.Congruence(noise, centring, noise)
	ridge := 1e-3 * noise.Trace() / float64(classes)
	if !(ridge > 1e-20) {
		return nil
	}
	for k := range classes {
		noise.SetSym(k, k, noise.At(k, k)+ridge)
	}
	geometry.InvSqrt(noise, noise)
	return product(noise, centring)
}

// position is an anchor in the tangent space at one domain's centre.
type position struct {
	subject string
	tangent []float64
}

// suppress returns head · (I + suppression · Σ)⁻¹, with Σ the covariance of the
// positions, scaled so that the class patterns score as they do under head.
func suppress(head, patterns *mat.Dense, positions []position) *mat.Dense {
	x := stack(positions)
	RemoveMean(x)
	n, width := x.Dims()
	// Woodbury's identity needs only the n × n Gram matrix.
	var gram mat.SymDense
	gram.SymOuterK(1, x)
	ridge := gram.Trace() / float64(width) / suppression
	for i := range n {
		gram.SetSym(i, i, gram.At(i, i)+ridge)
	}
	var factor mat.Cholesky
	var shares, weight mat.Dense
	if !factor.Factorize(&gram) || factor.SolveTo(&shares, product(x, head.T())) != nil {
		return head // the positions are all alike
	}
	weight.Sub(head, product(shares.T(), x))
	want, got := product(head, patterns.T()).RawMatrix().Data, product(&weight, patterns.T()).RawMatrix().Data
	overlap := floats.Dot(want, got)
	if !(overlap > 0) {
		return head
	}
	weight.Scale(floats.Dot(want, want)/overlap, &weight)
	return &weight
}

// crossValidate returns where the positions score under the weights that fit
// gives, and how far those of a subject it has not seen miss. One subject gives nil.
func crossValidate(positions []position, fit func([]position) *mat.Dense) *model.Anchor {
	place := map[string]int{}
	folds := make([]int, len(positions))
	subjects := 0
	for i, s := range positions {
		if _, known := place[s.subject]; !known || s.subject == "" {
			place[s.subject] = subjects
			subjects++
		}
		folds[i] = place[s.subject] % anchorFolds
	}
	if subjects < 2 {
		return nil
	}
	scores := func(s []position, weight *mat.Dense) *mat.Dense { return product(stack(s), weight.T()) }
	squares := 0.0
	for fold := range slices.Max(folds) + 1 {
		var kept, held []position
		for i, s := range positions {
			if folds[i] == fold {
				held = append(held, s)
			} else {
				kept = append(kept, s)
			}
		}
		weight := fit(kept)
		mean := RemoveMean(scores(kept, weight))
		for score := range slices.Chunk(scores(held, weight).RawMatrix().Data, len(mean)) {
			floats.Sub(score, mean)
			squares += floats.Dot(score, score) / float64((len(mean)-1)*len(positions))
		}
	}
	// One more subject, who misses by 1, keeps a few that agree by chance from being trusted.
	variance := (squares*float64(subjects) + 1) / float64(subjects+1)
	weight := fit(positions)
	return &model.Anchor{Weight: weight, Mean: RemoveMean(scores(positions, weight)), Variance: variance}
}

func stack(positions []position) *mat.Dense {
	x := mat.NewDense(len(positions), len(positions[0].tangent), nil)
	for i, s := range positions {
		x.SetRow(i, s.tangent)
	}
	return x
}

// RemoveMean subtracts the mean row from each row of x, and returns it.
func RemoveMean(x *mat.Dense) []float64 {
	rows, columns := x.Dims()
	mean := make([]float64, columns)
	for i := range rows {
		floats.AddScaled(mean, 1/float64(rows), x.RawRowView(i))
	}
	for i := range rows {
		floats.Sub(x.RawRowView(i), mean)
	}
	return mean
}

func product(a, b mat.Matrix) *mat.Dense {
	var p mat.Dense
	p.Mul(a, b)
	return &p
}
