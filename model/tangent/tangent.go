// Package tangent trains the tangent model: each domain's covariances are
// re-centred on their Fréchet mean and mapped by upper(log(·)), and a
// multinomial logistic regression separates them. Nothing in it is random.
package tangent

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"

	"github.com/ospdim/ospdim/internal/simd"
	"github.com/ospdim/ospdim/model"
	"github.com/ospdim/ospdim/model/internal/domainstats"
	"github.com/ospdim/ospdim/model/internal/softmax"
)

// Options adjusts training; the zero value is the default.
type Options struct {
	// Penalty is λ in: summed cross-entropy + λ‖W‖²_F. Zero means 20.
	Penalty float64
}

// Train fits a model to the sources' signals or covariances. Each class weighs
// the same in the loss, however many trials it has. The caller describes the
// result's channels and preprocessing.
func Train(ctx context.Context, sources []model.Source, classes []string, o Options) (*model.Model, error) {
	s, err := Recentre(ctx, sources, classes)
	if err != nil {
		return nil, err
	}
	return s.Train(ctx, o)
}

// Recentred is sources that have been read and re-centred. That does not depend
// on which others a model is trained with, so the folds of a study can share it.
type Recentred struct {
	classes []string
	width   int
	domains []domainstats.Domain
}

// Recentre reads the sources, on all cores.
func Recentre(ctx context.Context, sources []model.Source, classes []string) (*Recentred, error) {
	dim, err := domainstats.ChannelCount(sources)
	if err != nil {
		return nil, err
	}
	if dim < 2 {
		return nil, errors.New("a tangent model needs at least two channels")
	}
	s := &Recentred{classes: classes, width: dim * (dim + 1) / 2}
	if s.domains, err = domainstats.Recentre(ctx, s.untrained(), sources); err != nil {
		return nil, err
	}
	return s, nil
}

func (s *Recentred) untrained() *model.Model {
	return &model.Model{Arch: model.Tangent, Classes: s.classes, HeadWeight: mat.NewDense(max(len(s.classes), 1), s.width, nil)}
}

// Train is the package's Train on the sources less those of some subjects.
func (s *Recentred) Train(ctx context.Context, o Options, without ...string) (*model.Model, error) {
	m := s.untrained()
	domains, err := domainstats.Pool(m, s.domains, without)
	if err != nil {
		return nil, err
	}
	r := regression{classes: len(s.classes), width: s.width, penalty: cmp.Or(o.Penalty, 20), share: make([]float64, len(s.classes))}
	for _, d := range domains {
		r.labels = append(r.labels, d.Labels...)
		for _, v := range d.Tangents {
			r.x = append(r.x, v...)
		}
	}
	for _, label := range r.labels {
		r.share[label] += 1 / float64(len(r.labels))
	}
	weights := r.classes * r.width
	best, err := r.solve(ctx, make([]float64, weights+r.classes))
	if err != nil {
		return nil, err
	}
	m.HeadWeight, m.HeadBias = mat.NewDense(r.classes, r.width, best[:weights]), best[weights:]
	domainstats.Anchor(m, domains)
	domainstats.Temper(m, domains)
	return m, nil
}

// regression has as its parameters W, row by row, and then b.
type regression struct {
	x              []float64 // trials × width
	labels         []int
	share          []float64 // of the trials in each class
	classes, width int
	penalty        float64
}

func (r *regression) solve(ctx context.Context, start []float64) ([]float64, error) {
	grad := make([]float64, len(start))
	result, err := optimize.Minimize(optimize.Problem{
		Func:   func(p []float64) float64 { return r.loss(grad, p) },
		Grad:   func(dst, p []float64) { r.loss(dst, p) },
		Status: func() (optimize.Status, error) { return optimize.NotTerminated, ctx.Err() },
	}, start, &optimize.Settings{GradientThreshold: 1e-8, MajorIterations: 2000}, &optimize.LBFGS{})
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	// A line search may stall on rounding once the minimum is reached.
	if err != nil && (result == nil || !(floats.Norm(result.Gradient, math.Inf(1)) < 1e-5)) {
		return nil, fmt.Errorf("the logistic regression did not converge: %w", err)
	}
	return result.X, nil
}

// loss returns the objective per trial at p, and sets grad to its gradient.
func (r *regression) loss(grad, p []float64) float64 {
	n, weights := len(r.labels), r.classes*r.width
	w, b := p[:weights], p[weights:]
	z := make([]float64, n*r.classes)
	simd.Gemm(false, true, n, r.classes, r.width, 1, r.x, r.width, w, r.width, 0, z, r.classes)
	floats.ScaleTo(grad[:weights], 2*r.penalty, w)
	clear(grad[weights:])
	sum := r.penalty * floats.Dot(w, w)
	for i, label := range r.labels {
		row := z[i*r.classes:][:r.classes]
		floats.Add(row, b)
		sum += softmax.CrossEntropy(row, label, 1/(float64(r.classes)*r.share[label]))
		floats.Add(grad[weights:], row)
	}
	simd.Gemm(true, false, r.classes, r.width, n, 1, z, r.classes, r.x, r.width, 1, grad, r.width)
	floats.Scale(1/float64(n), grad)
	return sum / float64(n)
}
