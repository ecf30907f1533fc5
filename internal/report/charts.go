package report

import (
	"fmt"
	"slices"
	"strings"

	"github.com/ospdim/ospdim/adapt"
	"github.com/ospdim/ospdim/internal/figure"
)

func looksAhead(method string) bool {
	return slices.ContainsFunc(adapt.Methods(), func(m adapt.Method) bool { return m.Name == method && !m.Causal })
}

// label marks a method that looks ahead.
func label(method string) string {
	if looksAhead(method) {
		return method + "*"
	}
	return method
}

func series(name, method string) figure.Series {
	return figure.Series{Name: name, Colour: figure.MethodColour(method), Outline: looksAhead(method)}
}

func (r *Report) footnote() string {
	if slices.ContainsFunc(r.methods, looksAhead) {
		return " * Looks ahead (offline)."
	}
	return ""
}

func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}

func (r *Report) size() string {
	c := r.at("", 0)
	return strings.Join([]string{count(len(r.subjects), "subject"), count(len(r.sittings), "sitting"), count(r.seeds, "seed")}, ", ") +
		fmt.Sprintf("; lr %g, buffer %g", c.lr, c.buffer)
}

// bars returns a chart with a group for each ratio and a bar for each method.
func (r *Report) bars(title, y string, methods []string, name func(string) string, values func(method string, ratio float64) []float64) figure.Bars {
	b := figure.Bars{
		Title: r.caveat + title, X: "Imbalance ratio (minority / majority)", Y: y,
		Note: "Bars: mean. Whiskers: 95% bootstrap interval over subjects. Dots: subjects. " + r.size() + "." + r.footnote(),
	}
	for _, ratio := range r.ratios {
		b.Groups = append(b.Groups, fmt.Sprintf("ρ = %g", ratio))
	}
	for _, method := range methods {
		s := series(name(method), method)
		for _, ratio := range r.ratios {
			s.Estimates = append(s.Estimates, bootstrap(values(method, ratio)))
		}
		b.Series = append(b.Series, s)
	}
	return b
}

func (r *Report) accuracyChart() figure.Bars {
	b := r.bars("Balanced accuracy", "Balanced accuracy", r.methods, label, func(method string, ratio float64) []float64 {
		return r.accuracy(r.at(method, ratio))
	})
	b.Levels = true
	return b
}

// gainChart compares with the first method in methodOrder: EEGConformer, as in
// the paper, or else no adaptation.
func (r *Report) gainChart() figure.Bars {
	baseline := r.methods[0]
	name := baseline
	if long, ok := map[string]string{"conformer": "EEGConformer", "none": "no adaptation (none)"}[baseline]; ok {
		name = long
	}
	return r.bars("Gain over "+name, "Gain in balanced accuracy", r.methods[1:], label, func(method string, ratio float64) []float64 {
		return r.difference(method, baseline, ratio)
	})
}

// differenceChart sets the paper's method, or else the last, against each of the others given.
func (r *Report) differenceChart(others []string) figure.Bars {
	focus := r.methods[len(r.methods)-1]
	if slices.Contains(r.methods, "ospdim") {
		focus = "ospdim"
	}
	others = slices.DeleteFunc(slices.Clone(others), func(m string) bool { return m == focus })
	return r.bars("Paired differences", "Difference in balanced accuracy", others,
		func(method string) string { return focus + " − " + label(method) },
		func(method string, ratio float64) []float64 { return r.difference(focus, method, ratio) })
}

// sweep varies one setting, which field picks out, and holds the other at its default.
func (r *Report) sweep(setting, axis string, values []float64, field func(*cell) *float64) figure.Sweep {
	s := figure.Sweep{
		Title: r.caveat + "Balanced accuracy against " + setting, X: axis, Y: "Balanced accuracy", At: values,
		Note: "Band: ± 1 standard error over subjects. Ring: the peak, found on these same subjects. Default: " + r.size() + "." + r.footnote(),
	}
	for _, ratio := range r.ratios {
		panel := figure.SweepPanel{Title: fmt.Sprintf("ρ = %g", ratio)}
		for _, method := range r.methods {
			curve, c := series(label(method), method), r.at(method, ratio)
			for _, v := range values {
				*field(&c) = v
				curve.Estimates = append(curve.Estimates, standardError(r.accuracy(c)))
			}
			panel.Series = append(panel.Series, curve)
		}
		s.Panels = append(s.Panels, panel)
	}
	return s
}

type chart interface {
	Figure() figure.Figure
	Text() string
}

// charts returns those of results.Charts that the scores allow.
func (r *Report) charts() map[string]chart {
	charts := map[string]chart{"accuracy": r.accuracyChart()}
	if len(r.methods) > 1 {
		charts["gain"], charts["differences"] = r.gainChart(), r.differenceChart(r.methods)
	}
	if len(r.lrs) > 1 {
		charts["sweep-lr"] = r.sweep("learning rate", "Learning rate η", r.lrs, func(c *cell) *float64 { return &c.lr })
	}
	if len(r.buffers) > 1 {
		charts["sweep-buffer"] = r.sweep("buffer size", "Buffer size N (trials)", r.buffers, func(c *cell) *float64 { return &c.buffer })
	}
	return charts
}
