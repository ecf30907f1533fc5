package personal

import (
	"context"
	"math"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/geometry"
	"github.com/ospdim/ospdim/model"
	"github.com/ospdim/ospdim/model/internal/domainstats"
)

// tiny stands in for a variance of zero.
const tiny = 1e-12

// sitting is what the anchors need of one sitting.
type sitting struct {
	centre, rest *mat.SymDense // rest is the mean of the rests, or nil
	rests        int
}

// design is the trials as the regression sees them. Matrices have a row for each trial.
type design struct {
	start     *model.Model
	trials    []Trial
	labels    []int
	classes   int
	sittings  []sitting
	cueBlocks []int // from findBlocks

	tangents *mat.Dense // around the class-balanced centre of the trial's sitting
	// x is tangents · basis. It has no more columns than rows, and each block of
	// the feature has the same part of its mean squared length, which is 1.
	x, basis *mat.Dense

	known        int        // how many of the classes the source has
	sourceWeight *mat.Dense // the source's head less its mean row; 0 for the other classes
	source       *mat.Dense // the scores that it gives
}

func newDesign(ctx context.Context, start *model.Model, trials []Trial) (*design, error) {
	classes, width := start.HeadWeight.Dims()
	d := &design{start: start, trials: trials, classes: classes, tangents: mat.NewDense(len(trials), width, nil)}
	var members [][]int
	for i, t := range trials {
		if i == 0 || t.Sitting != trials[i-1].Sitting {
			members = append(members, nil)
		}
		d.labels, members[len(members)-1] = append(d.labels, t.Label), append(members[len(members)-1], i)
	}
	d.sittings, d.cueBlocks = make([]sitting, len(members)), findBlocks(trials, members)
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for s, rows := range members {
		group.Go(func() error {
			if ctx.Err() == nil {
				d.sittings[s] = d.recentre(rows)
			}
			return ctx.Err()
		})
	}
	if err := group.Wait(); err != nil {
		return nil, err
	}
	d.reduce()
	d.readSource()
	return d, nil
}

// recentre fills in the tangents of one sitting's trials. Its centre is the mean
// of its class means, so the mix of classes does not move it.
func (d *design) recentre(rows []int) sitting {
	var features, rests, means []*mat.SymDense
	byClass := make([][]*mat.SymDense, d.classes)
	for _, i := range rows {
		t := d.trials[i]
		features, byClass[t.Label] = append(features, t.Feature), append(byClass[t.Label], t.Feature)
		if geometry.Check(t.Rest, d.start.Dim()) == nil {
			rests = append(rests, t.Rest)
		}
	}
	for _, class := range byClass {
		if class != nil {
			means = append(means, mean(d.start, class))
		}
	}
	s := sitting{centre: mean(d.start, means), rests: len(rests)}
	if rests != nil {
		s.rest = mean(d.start, rests)
	}
	for i, tangent := range domainstats.Tangents(s.centre, features...) {
		d.tangents.SetRow(rows[i], tangent)
	}
	return s
}

// mean is the Fréchet mean of some of m's features, taken block by block, which
// costs much less. Its error is far below that of so few trials, even where the
// iteration stops short.
func mean(m *model.Model, set []*mat.SymDense) *mat.SymDense {
	whole, first := mat.NewSymDense(m.Dim(), nil), 0
	for _, size := range m.Blocks() {
		blocks := make([]*mat.SymDense, len(set))
		for i, feature := range set {
			blocks[i] = mat.NewSymDense(size, nil)
			blocks[i].CopySym(feature.SliceSym(first, first+size))
		}
		var block mat.SymDense
		geometry.Mean(&block, blocks)
		whole.SliceSym(first, first+size).(*mat.SymDense).CopySym(&block)
		first += size
	}
	return whole
}

// reduce sets x and basis.
func (d *design) reduce() {
	n, width := d.tangents.Dims()
	blocks, dim := d.start.Blocks(), d.start.Dim()
	var columns []int // of the entries within the blocks
	var scales []float64
	first := 0
	for _, size := range blocks {
		squares := 0.0
		for row := first; row < first+size; row++ {
			diagonal := row*dim - row*(row-1)/2
			for column := diagonal; column < diagonal+first+size-row; column++ {
				columns = append(columns, column)
				squares += mat.Dot(d.tangents.ColView(column), d.tangents.ColView(column))
			}
		}
		scale := math.Sqrt(float64(n) / float64(len(blocks)) / max(squares, tiny))
		scales, first = append(scales, slices.Repeat([]float64{scale}, len(columns)-len(scales))...), first+size
	}
	d.x, d.basis = mat.NewDense(n, len(columns), nil), mat.NewDense(width, min(n, len(columns)), nil)
	d.x.Apply(func(i, j int, _ float64) float64 { return d.tangents.At(i, columns[j]) * scales[j] }, d.x)
	if len(columns) <= n {
		for j, column := range columns {
			d.basis.Set(column, j, scales[j])
		}
		return
	}
	// A ridge regression stays within the span of its trials. With x xᵀ = L Lᵀ,
	// the rows of L⁻¹ x are an orthonormal basis of it, in which the trials are L.
	gram := mat.NewSymDense(n, product(d.x, false, d.x, true).RawMatrix().Data)
	var lower, inverse mat.TriDense
	factorize(gram, 1e-8).LTo(&lower)
	_ = inverse.InverseTri(&lower) // the ridge keeps it regular
	span := product(d.x, true, mat.DenseCopyOf(inverse.T()), false)
	for j, column := range columns {
		floats.ScaleTo(d.basis.RawRowView(column), scales[j], span.RawRowView(j))
	}
	d.x = mat.DenseCopyOf(&lower)
}

// readSource takes the source's head from the start model.
func (d *design) readSource() {
	var rows []int
	for k, bias := range d.start.HeadBias {
		if !math.IsInf(bias, -1) {
			rows = append(rows, k)
		}
	}
	_, width := d.tangents.Dims()
	d.sourceWeight = mat.NewDense(d.classes, width, nil)
	if len(rows) > 1 && d.start.HeadWeight.Norm(1) > 0 {
		head := pickRows(d.start.HeadWeight, rows)
		domainstats.RemoveMean(head)
		setRows(d.sourceWeight, rows, head)
		d.known = len(rows)
	}
	d.source = product(d.tangents, false, d.sourceWeight, true)
}

// sourceLogits returns what the source model says of each trial, or nil if there is none.
func (d *design) sourceLogits() *mat.Dense {
	if d.known == 0 {
		return nil
	}
	var logits mat.Dense
	logits.Apply(func(_, k int, v float64) float64 { return v + d.start.HeadBias[k] }, d.source)
	return &logits
}

// weights returns a weight for each of the rows. They sum to 1, equally over the classes.
func (d *design) weights(rows []int) []float64 {
	counts, weights := d.counts(rows), make([]float64, len(rows))
	for i, row := range rows {
		weights[i] = 1 / float64(d.classes*counts[d.labels[row]])
	}
	return weights
}

func (d *design) counts(rows []int) []int {
	counts := make([]int, d.classes)
	for _, row := range rows {
		counts[d.labels[row]]++
	}
	return counts
}
