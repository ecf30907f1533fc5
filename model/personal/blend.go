package personal

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// The candidates: an own head for each penalty, mixed with each share of the
// source's head, and the source's head alone. That one has half the prior, so
// it stays unless the trials speak against it.
var (
	penalties    = []float64{0.3, 1, 3}
	sourceShares = []float64{0, 0.2, 0.4, 0.6, 0.8}
)

// own is a linear head on design.x.
type own struct {
	weight *mat.Dense // columns of x × classes
	centre []float64  // the class-balanced mean of the trials it was fitted to
}

// blend scores a trial by own + source · (the source's score).
type blend struct {
	own
	source, sourceShare float64
}

// target is what a head should score class k on a trial with the given label.
func target(label, k, classes int) float64 {
	if k == label {
		return 1 - 1/float64(classes)
	}
	return -1 / float64(classes)
}

// ridge fits a head for each penalty to the rows. Each class weighs the same.
func (d *design) ridge(rows []int) []own {
	x, y, weights := pickRows(d.x, rows), mat.NewDense(len(rows), d.classes, nil), d.weights(rows)
	centre := product(mat.NewDense(1, len(rows), weights), false, x, false).RawRowView(0)
	for i, row := range rows {
		root := math.Sqrt(weights[i] * float64(len(rows)))
		floats.Sub(x.RawRowView(i), centre)
		floats.Scale(root, x.RawRowView(i))
		for k := range d.classes {
			y.Set(i, k, root*target(d.labels[row], k, d.classes))
		}
	}
	// (xᵀx + λI)⁻¹ xᵀ y = xᵀ (x xᵀ + λI)⁻¹ y; the smaller system is solved.
	dual := len(rows) < len(centre)
	gram := product(x, !dual, x, dual).RawMatrix()
	if !dual {
		y = product(x, true, y, false)
	}
	heads := make([]own, len(penalties))
	for i, penalty := range penalties {
		weight := new(mat.Dense)
		_ = factorize(mat.NewSymDense(gram.Rows, gram.Data), penalty).SolveTo(weight, y) // the penalty keeps it well conditioned
		if dual {
			weight = product(x, true, weight, false)
		}
		heads[i] = own{weight, centre}
	}
	return heads
}

// score returns the blend's scores of the rows.
func (d *design) score(b blend, rows []int) *mat.Dense {
	x := pickRows(d.x, rows)
	for i := range rows {
		floats.Sub(x.RawRowView(i), b.centre)
	}
	scores := product(x, false, b.weight, false)
	floats.AddScaled(scores.RawMatrix().Data, b.source, pickRows(d.source, rows).RawMatrix().Data)
	return scores
}

// head returns the blend's weights on the tangent space and its bias, times scale.
func (d *design) head(b blend, scale float64) (*mat.Dense, []float64) {
	var head mat.Dense
	head.Mul(b.weight.T(), d.basis.T())
	floats.AddScaled(head.RawMatrix().Data, b.source, d.sourceWeight.RawMatrix().Data)
	head.Scale(scale, &head)
	bias := product(mat.NewDense(1, len(b.centre), b.centre), false, b.weight, false).RawRowView(0)
	floats.Scale(-scale, bias)
	return &head, bias
}

// weigh averages the candidates that are fitted to the rows. Each is scaled to
// unit variance on held-out trials, and counts by its prior times the likelihood
// of the labels, given how well its held-out scores correlate with them.
// Averaging loses less to a small sample than taking the best would.
func (d *design) weigh(rows []int) blend {
	labels, source, owns := d.crossValidate(rows)
	unit := func(scores []float64) (scale float64) {
		scale = 1 / max(floats.Norm(scores, 2), tiny)
		floats.Scale(scale, scores)
		return scale
	}
	unit(labels)
	sourceScale, directions := unit(source), float64(d.classes-1)
	standardError, observations := 1/math.Sqrt(d.effectiveCount(rows)*directions), d.effectiveCount(d.observations(rows))*directions
	sourceFit := floats.Dot(source, labels)

	type candidate struct {
		head                      int
		share, own, source, count float64 // count is its weight, at first as a logarithm
	}
	var candidates []candidate
	mixed := make([]float64, len(labels))
	for head, scores := range owns {
		ownScale := unit(scores)
		// A source can really be worse than chance, but an own head only seems so, as
		// folds are small. It is credited with one standard error at least.
		ownFit := max(floats.Dot(scores, labels), standardError)
		add := func(share, prior float64) {
			floats.AddScaled(floats.ScaleTo(mixed, share, source), 1-share, scores)
			scale := unit(mixed)
			r := scale * (share*sourceFit + (1-share)*ownFit)
			evidence := math.Copysign(observations/2*math.Log(max(1-r*r, tiny)), r)
			candidates = append(candidates, candidate{head, share, scale * (1 - share) * ownScale, scale * share * sourceScale, math.Log(prior) + evidence})
		}
		for _, share := range sourceShares {
			if share == 0 || d.known > 0 {
				add(share, 1)
			}
		}
		if d.known == d.classes {
			add(1, float64(len(sourceShares)))
		}
	}
	counts := make([]float64, len(candidates))
	for i, c := range candidates {
		counts[i] = c.count
	}
	total, heads := floats.LogSumExp(counts), d.ridge(rows)
	b := blend{own: own{mat.NewDense(len(heads[0].centre), d.classes, nil), heads[0].centre}}
	for _, c := range candidates {
		part := math.Exp(c.count - total)
		floats.AddScaled(b.weight.RawMatrix().Data, part*c.own, heads[c.head].weight.RawMatrix().Data)
		b.source, b.sourceShare = b.source+part*c.source, b.sourceShare+part*c.share
	}
	return b
}

// crossValidate returns the rows' targets, the source's scores and each own
// head's held-out scores, flattened and weighted so that dot products count
// every class the same.
func (d *design) crossValidate(rows []int) (targets, source []float64, owns [][]float64) {
	held := make([]*mat.Dense, len(penalties))
	for i := range held {
		held[i] = mat.NewDense(len(d.labels), d.classes, nil)
	}
	folds, _ := d.split(rows)
	for _, f := range folds {
		for i, head := range d.ridge(f.kept) {
			setRows(held[i], f.held, d.score(blend{own: head}, f.held))
		}
	}
	weights := d.weights(rows)
	flatten := func(at func(row, k int) float64) (values []float64) {
		for i, row := range rows {
			for k := range d.classes {
				values = append(values, math.Sqrt(weights[i])*at(row, k))
			}
		}
		return values
	}
	for _, scores := range held {
		owns = append(owns, flatten(scores.At))
	}
	return flatten(func(row, k int) float64 { return target(d.labels[row], k, d.classes) }), flatten(d.source.At), owns
}

// effectiveCount is how many balanced trials the rows are worth.
func (d *design) effectiveCount(rows []int) float64 {
	weights := d.weights(rows)
	return 1 / floats.Dot(weights, weights)
}
