package report

import (
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"golang.org/x/sync/errgroup"

	"github.com/ospdim/ospdim/internal/atomicfile"
	"github.com/ospdim/ospdim/internal/figure"
	"github.com/ospdim/ospdim/internal/plain"
	"github.com/ospdim/ospdim/internal/results"
)

// Text returns the table and the charts for a terminal.
func (r *Report) Text() string {
	var out strings.Builder
	fmt.Fprintf(&out, "%sBalanced accuracy (%s)\n", r.caveat, r.size())
	table := tabwriter.NewWriter(&out, 0, 0, 2, ' ', 0)
	fmt.Fprint(table, "  ratio")
	for _, ratio := range r.ratios {
		fmt.Fprintf(table, "\t%g", ratio)
	}
	for _, method := range r.methods {
		fmt.Fprint(table, "\n  ", plain.Text(label(method)))
		for _, ratio := range r.ratios {
			fmt.Fprint(table, "\t", decimal(mean(r.accuracy(r.at(method, ratio))).Mean, 3))
		}
	}
	fmt.Fprintln(table)
	table.Flush()

	charts := r.charts()
	if len(r.methods) > 1 {
		delete(charts, "accuracy") // the table says as much
	}
	// The gain has the baseline, and the figure those that look ahead.
	delete(charts, "differences")
	if rivals := r.differenceChart(slices.DeleteFunc(slices.Clone(r.methods[1:]), looksAhead)); len(rivals.Series) > 0 {
		charts["differences"] = rivals
	}
	for _, name := range results.Charts {
		if c := charts[name]; c != nil {
			out.WriteString("\n" + c.Text())
		}
	}
	out.WriteString("\n")
	if len(r.subjects) > 1 {
		out.WriteString("Intervals: 95% bootstrap over subjects")
		if len(r.lrs)*len(r.buffers) > 1 {
			out.WriteString("; in a sweep, one standard error")
		}
		out.WriteString(".\n")
	}
	if note := r.footnote(); note != "" {
		out.WriteString(strings.TrimSpace(note) + "\n")
	}
	return out.String()
}

// decimal leaves what is unknown empty.
func decimal(v float64, places int) string {
	if math.IsNaN(v) {
		return ""
	}
	return strconv.FormatFloat(v, 'f', places, 64)
}

// Save writes the figures and two tables to dir, and says what it wrote.
func (r *Report) Save(dir string) (string, error) {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return "", err
	}
	var names []string
	verb := "wrote to "
	list := func(name string, files ...string) {
		names = append(names, name)
		for _, file := range files {
			if _, err := os.Stat(filepath.Join(dir, file)); err == nil {
				verb = "replaced in "
			}
		}
	}
	var group errgroup.Group
	charts := r.charts()
	for _, name := range results.Charts {
		if c := charts[name]; c != nil {
			list(name+".{svg,png,pdf}", name+".svg", name+".png", name+".pdf")
			group.Go(func() error { return c.Figure().SaveAll(filepath.Join(dir, name)) })
		}
	}
	table := func(name string, rows func(*csv.Writer)) {
		list(name, name)
		group.Go(func() error {
			return atomicfile.Write(filepath.Join(dir, name), func(w io.Writer) error {
				c := csv.NewWriter(w)
				rows(c)
				c.Flush()
				return c.Error()
			})
		})
	}
	table("summary.csv", r.summary)
	table("differences.csv", r.differences)
	return verb + plain.Text(dir) + ": " + strings.Join(names, " "), group.Wait()
}

// row writes a cell's settings after the given names, and then the estimate.
// The writer keeps any error.
func (r *Report) row(w *csv.Writer, c cell, e figure.Estimate, names ...string) {
	for i := range names {
		names[i] = plain.Cell(names[i])
	}
	_ = w.Write(append(names, results.Number(c.ratio), results.Number(c.lr), results.Number(c.buffer),
		strconv.Itoa(len(e.Values)), decimal(e.Mean, 5), decimal(e.Low, 5), decimal(e.High, 5), strings.TrimSpace(r.caveat)))
}

func (r *Report) summary(w *csv.Writer) {
	_ = w.Write(strings.Fields("method ratio lr buffer subjects balanced_accuracy low high note"))
	for _, c := range r.cells() {
		r.row(w, c, bootstrap(r.accuracy(c)), c.method)
	}
}

func (r *Report) differences(w *csv.Writer) {
	_ = w.Write(strings.Fields("method minus ratio lr buffer subjects difference low high note"))
	for i, a := range r.methods {
		for _, b := range r.methods[:i] {
			for _, ratio := range r.ratios {
				r.row(w, r.at(a, ratio), bootstrap(r.difference(a, b, ratio)), a, b)
			}
		}
	}
}
