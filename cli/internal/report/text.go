package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/ospdim/ospdim/internal/results"
)

// ratiosAcross is how many columns of the table fit in a terminal.
const ratiosAcross = 8

// Text returns the table and the charts for a terminal of 80 columns.
func (r *Report) Text() string {
	var out strings.Builder
	fmt.Fprintf(&out, "%sBalanced accuracy\n%s\n", r.caveat, r.subtitle())
	table := tabwriter.NewWriter(&out, 0, 0, 2, ' ', 0)
	for ratios := range slices.Chunk(r.ratios, ratiosAcross) {
		fmt.Fprint(table, "  ratio")
		for _, ratio := range ratios {
			fmt.Fprintf(table, "\t%g", ratio)
		}
		for _, method := range r.methods {
			fmt.Fprint(table, "\n  ", label(method))
			for _, ratio := range ratios {
				fmt.Fprint(table, "\t", cmp.Or(decimal(mean(r.accuracy(r.defaultCell(method, ratio))).Mean, 3), "-"))
			}
		}
		fmt.Fprint(table, "\n\n")
	}
	table.Flush()

	charts := r.charts()
	if len(r.methods) > 1 {
		delete(charts, "accuracy") // the table says as much
	}
	if len(r.methods) == 2 {
		delete(charts, "differences") // it is the gain
	}
	delete(charts, "calibration") // it has a table of its own
	for _, name := range results.Charts {
		if c := charts[name]; c != nil {
			out.WriteString(c.Text() + "\n")
		}
	}
	out.WriteString(r.calibrationText())
	if len(r.subjects) > 1 {
		out.WriteString("Intervals: 95% bootstrap over subjects")
		if len(r.lrs)*len(r.buffers) > 1 {
			out.WriteString("; in a sweep, one standard error")
		}
		out.WriteString(".\n")
	}
	if note := footnote(r.methods); note != "" {
		out.WriteString(strings.TrimSpace(note) + "\n")
	}
	return out.String()
}
