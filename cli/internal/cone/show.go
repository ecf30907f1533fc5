package cone

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/ospdim/ospdim/internal/figure"
	"github.com/ospdim/ospdim/model"
)

var stages = [3]struct{ title, method string }{{"Raw", "none"}, {"RCT", "rct"}, {"OSPDIM", "ospdim"}}

// typical returns the target whose three drawn accuracies are nearest their means.
func typical(targets []Target) Target {
	mean, _ := means(targets)
	distance := func(t Target) (d float64) {
		for _, s := range stages {
			d += math.Abs(t.Accuracy[s.method] - mean[s.method])
		}
		return d
	}
	return slices.MinFunc(targets, func(a, b Target) int { return cmp.Compare(distance(a), distance(b)) })
}

// Panels returns the figure of the most typical target domain.
func Panels(targets []Target, ratio float64) figure.Cones {
	t := typical(targets)
	cones := figure.Cones{
		Title: fmt.Sprintf("Simulated data. Source and target on the cone of 2 × 2 SPD matrices, ρ = %g", ratio),
		Note: "The matrix [a b; b c] is drawn at (a − c)/2 across, b deep and (a + c)/2 high. One source domain and the target domain whose accuracies are nearest the mean, mapped with the centre and bias at the end of its stream. " +
			"Gap: affine-invariant distance between a class's two centroids, averaged over the classes. " +
			"Accuracy: balanced, over every trial as it came. The raw panel has a scale of its own; trials above a rim are not drawn.",
	}
	for i, s := range t.Stages {
		p := figure.ConePanel{
			Title: stages[i].title, Height: height(t.Stages[1:]...),
			Caption: fmt.Sprintf("gap %.2f, accuracy %.2f", s.gap(), t.Accuracy[stages[i].method]),
		}
		if i == 0 {
			p.Height = height(s)
		}
		for domain, d := range []model.Domain{s.Source, s.Target} {
			for label := range 2 {
				trials := class(d, label)
				p.Clouds[domain][label] = figure.Cloud{Trials: trials, Centroid: centroid(trials)}
			}
		}
		cones.Panels = append(cones.Panels, p)
	}
	return cones
}

// height returns a half trace above nearly every trial's.
func height(of ...Stage) float64 {
	var all []float64
	for _, s := range of {
		for _, c := range slices.Concat(s.Source.Covariances, s.Target.Covariances) {
			all = append(all, c.Trace()/2)
		}
	}
	slices.Sort(all)
	return 1.1 * all[len(all)*98/100]
}

// means returns each method's balanced accuracy over the targets, and the gap of those that are drawn.
func means(targets []Target) (accuracy, gap map[string]float64) {
	accuracy, gap = map[string]float64{}, map[string]float64{}
	for _, t := range targets {
		for _, method := range methods {
			accuracy[method] += t.Accuracy[method] / float64(len(targets))
		}
		for i, s := range t.Stages {
			gap[stages[i].method] += s.gap() / float64(len(targets))
		}
	}
	return accuracy, gap
}

// Table returns the means as text.
func Table(targets []Target) string {
	accuracy, gap := means(targets)
	var out strings.Builder
	fmt.Fprintf(&out, "Mean over %d simulated target domains\n  method       balanced accuracy  centroid gap\n", len(targets))
	for _, method := range methods {
		fmt.Fprintf(&out, "  %-12s %.3f", method, accuracy[method])
		if g, drawn := gap[method]; drawn {
			fmt.Fprintf(&out, "%14s%.3f", "", g)
		}
		out.WriteString("\n")
	}
	fmt.Fprintf(&out, "ospdim − rct: %+.3f\n", accuracy["ospdim"]-accuracy["rct"])
	return out.String()
}
