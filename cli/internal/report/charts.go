package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/ospdim/ospdim/adapt"
	"github.com/ospdim/ospdim/internal/figure"
	"github.com/ospdim/ospdim/internal/plain"
)

func looksAhead(method string) bool {
	m := adapt.Lookup(method)
	return m.Name != "" && !m.Causal
}

// label marks a method that looks ahead.
func label(method string) string {
	if looksAhead(method) {
		return method + "*"
	}
	return method
}

func series(method string) figure.Series {
	return figure.Series{Name: label(method), Colour: figure.MethodColour(method), Outline: looksAhead(method)}
}

func footnote(methods []string) string {
	if slices.ContainsFunc(methods, looksAhead) {
		return " * Looks ahead (offline)."
	}
	return ""
}

func (r *Report) counts() string {
	return strings.Join([]string{plain.Count(len(r.subjects), "subject"), plain.Count(len(r.sittings), "sitting"), plain.Count(r.seeds, "seed")}, ", ")
}

// fixedSettings names the settings at which methods are compared.
func (r *Report) fixedSettings() (lr, buffer string) {
	c := r.defaultCell("", 0)
	return fmt.Sprintf("lr %g", c.lr), fmt.Sprintf("buffer %g", c.buffer)
}

func (r *Report) subtitle() string {
	lr, buffer := r.fixedSettings()
	return r.counts() + "; " + lr + ", " + buffer
}

func ratioName(ratio float64) string { return fmt.Sprintf("ρ = %g", ratio) }

func (r *Report) caption(marks string, methods []string) string {
	return marks + " Dots: subjects. " + r.subtitle() + "." + footnote(methods)
}

const barMarks = "Bars: mean. Whiskers: 95% bootstrap interval over subjects."

// byRatio returns a chart with a group for each ratio and a bar for each method.
func (r *Report) byRatio(title, y string, methods []string, values func(method string, ratio float64) []float64) figure.Bars {
	b := figure.Bars{Title: r.caveat + title, X: "Imbalance ratio (minority / majority)", Y: y, Note: r.caption(barMarks, methods)}
	for _, ratio := range r.ratios {
		b.Groups = append(b.Groups, ratioName(ratio))
	}
	for _, method := range methods {
		s := series(method)
		for _, ratio := range r.ratios {
			s.Estimates = append(s.Estimates, bootstrap(values(method, ratio)))
		}
		b.Series = append(b.Series, s)
	}
	return b
}

func (r *Report) accuracyChart() figure.Bars {
	b := r.byRatio("Balanced accuracy", "Balanced accuracy", r.methods, func(method string, ratio float64) []float64 {
		return r.accuracy(r.defaultCell(method, ratio))
	})
	b.Levels, b.Note = true, r.caption("Lines: mean. Boxes: 95% bootstrap interval over subjects.", r.methods)
	return b
}

// gainChart compares with the method of lowest rank: EEGConformer, as in the
// paper, or else no adaptation.
func (r *Report) gainChart() figure.Bars {
	baseline := r.methods[0]
	return r.byRatio("Gain over "+cmp.Or(adapt.Lookup(baseline).Title, baseline), "Gain in balanced accuracy", r.methods[1:], func(method string, ratio float64) []float64 {
		return r.difference(method, baseline, ratio)
	})
}

// pairs returns each method with those of its rivals that were run, or failing
// any, each method with the one before it.
func (r *Report) pairs() (pairs [][2]string) {
	for _, method := range r.methods {
		for _, rival := range adapt.Lookup(method).Rivals {
			if slices.Contains(r.methods, rival) {
				pairs = append(pairs, [2]string{method, rival})
			}
		}
	}
	if len(pairs) == 0 {
		for i, method := range r.methods[1:] {
			pairs = append(pairs, [2]string{method, r.methods[i]})
		}
	}
	return pairs
}

// differenceChart has a group for each pair of methods and a bar for each ratio.
func (r *Report) differenceChart() figure.Bars {
	b := figure.Bars{Title: r.caveat + "Paired differences, by imbalance ratio", Y: "Difference in balanced accuracy"}
	for i, ratio := range r.ratios {
		b.Series = append(b.Series, figure.Series{Name: ratioName(ratio), Colour: figure.Shade(i, len(r.ratios))})
	}
	var shown []string
	for _, pair := range r.pairs() {
		shown, b.Groups = append(shown, pair[:]...), append(b.Groups, label(pair[0])+" − "+label(pair[1]))
		for i, ratio := range r.ratios {
			b.Series[i].Estimates = append(b.Series[i].Estimates, bootstrap(r.difference(pair[0], pair[1], ratio)))
		}
	}
	b.Note = r.caption(barMarks, shown)
	return b
}

// sweep varies one setting, which field picks out, and holds the other at its default.
func (r *Report) sweep(setting, axis, held string, values []float64, field func(*cell) *float64) figure.Sweep {
	s := figure.Sweep{
		Title: r.caveat + "Balanced accuracy against " + setting, X: axis, Y: "Balanced accuracy", At: values,
		Note: "Band: ± 1 standard error over subjects. Ring: the peak, found on these same subjects. Level lines: methods that ignore the setting. " +
			r.counts() + "; " + held + "." + footnote(r.methods),
	}
	for _, ratio := range r.ratios {
		panel := figure.SweepPanel{Title: ratioName(ratio)}
		for _, method := range r.methods {
			curve, c := series(method), r.defaultCell(method, ratio)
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
		charts["gain"], charts["differences"] = r.gainChart(), r.differenceChart()
	}
	if r.calibrated != nil {
		charts["calibration"] = r.calibrationChart()
	}
	lr, buffer := r.fixedSettings()
	if len(r.lrs) > 1 {
		charts["sweep-lr"] = r.sweep("learning rate", "Learning rate η", buffer, r.lrs, func(c *cell) *float64 { return &c.lr })
	}
	if len(r.buffers) > 1 {
		charts["sweep-buffer"] = r.sweep("buffer size", "Buffer size N (trials)", lr, r.buffers, func(c *cell) *float64 { return &c.buffer })
	}
	return charts
}
