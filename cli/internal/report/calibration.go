package report

import (
	"cmp"
	"encoding/csv"
	"fmt"
	"math"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/ospdim/ospdim/internal/figure"
	"github.com/ospdim/ospdim/internal/plain"
	"github.com/ospdim/ospdim/internal/results"
)

const usesLabels = "Calibrated models use the labels of the subject's earlier sittings, which the paper's setting does not."

// setCalibratedApart takes the calibrated twins out of the list of methods. They
// have only later sittings, so no mean of theirs may stand beside one of all sittings.
func (r *Report) setCalibratedApart() {
	for _, method := range r.methods {
		if slices.Contains(r.methods, method+results.Calibrated) {
			r.calibrated = append(r.calibrated, method)
		}
	}
	r.methods = slices.DeleteFunc(r.methods, r.isTwin)
}

func (r *Report) isTwin(method string) bool {
	plainMethod, calibrated := strings.CutSuffix(method, results.Calibrated)
	return calibrated && slices.Contains(r.calibrated, plainMethod)
}

// paired returns each subject's accuracy without and with calibration, and the
// gain, on the sittings that have both.
func (r *Report) paired(c cell) (without, with, gain []float64) {
	twin := c
	twin.method += results.Calibrated
	difference := func(s sitting) float64 { return r.score(twin, s) - r.score(c, s) }
	whereBoth := func(of cell) []float64 {
		return r.bySubject(func(s sitting) float64 {
			if math.IsNaN(difference(s)) {
				return math.NaN()
			}
			return r.score(of, s)
		})
	}
	return whereBoth(c), whereBoth(twin), r.bySubject(difference)
}

// laterCounts says how many subjects and sittings have calibrated scores.
func (r *Report) laterCounts() string {
	sittings, subjects := map[sitting]bool{}, map[string]bool{}
	for c, tallies := range r.tallies {
		for s := range tallies {
			if r.isTwin(c.method) {
				sittings[s], subjects[s.subject] = true, true
			}
		}
	}
	return plain.Count(len(subjects), "subject") + ", " + plain.Count(len(sittings), "later sitting") + ", " + plain.Count(r.seeds, "seed")
}

// calibrationText sets the calibrated scores beside the same sittings uncalibrated.
func (r *Report) calibrationText() string {
	if r.calibrated == nil {
		return ""
	}
	var out strings.Builder
	fmt.Fprintf(&out, "%sLater sittings, without and with calibration\n%s\n", r.caveat, r.laterCounts())
	table := tabwriter.NewWriter(&out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "  method\tratio\tuncalibrated\tcalibrated\tpaired gain")
	for _, method := range r.calibrated {
		for _, ratio := range r.ratios {
			without, with, gains := r.paired(r.defaultCell(method, ratio))
			gain, text := bootstrap(gains), "-"
			if !math.IsNaN(gain.Mean) {
				text = fmt.Sprintf("%+.3f", gain.Mean)
			}
			if !math.IsNaN(gain.Low) {
				text += fmt.Sprintf(" [%+.3f, %+.3f]", gain.Low, gain.High)
			}
			fmt.Fprintf(table, "  %s\t%g\t%s\t%s\t%s\n", label(method), ratio, cmp.Or(decimal(mean(without).Mean, 3), "-"), cmp.Or(decimal(mean(with).Mean, 3), "-"), text)
		}
	}
	table.Flush()
	return out.String() + strings.Replace(usesLabels, ", ", ",\n", 1) + "\n\n"
}

func (r *Report) calibrationChart() figure.Bars {
	b := r.byRatio("Gain from calibration on earlier sittings", "Gain in balanced accuracy", r.calibrated, func(method string, ratio float64) []float64 {
		_, _, gain := r.paired(r.defaultCell(method, ratio))
		return gain
	})
	b.Note = usesLabels + " " + barMarks + " Dots: subjects. " + r.laterCounts() + "." + footnote(r.calibrated)
	return b
}

func (r *Report) calibration(w *csv.Writer) {
	_ = w.Write(strings.Fields("method uncalibrated calibrated labels ratio lr buffer subjects gain low high note"))
	for _, c := range r.cells() {
		if slices.Contains(r.calibrated, c.method) {
			without, with, gain := r.paired(c)
			r.row(w, c, bootstrap(gain), c.method, decimal(mean(without).Mean, 5), decimal(mean(with).Mean, 5), "earlier sittings")
		}
	}
}
