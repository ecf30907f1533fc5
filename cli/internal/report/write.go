package report

import (
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/ospdim/ospdim/internal/atomicfile"
	"github.com/ospdim/ospdim/internal/figure"
	"github.com/ospdim/ospdim/internal/plain"
	"github.com/ospdim/ospdim/internal/results"
)

// decimal leaves what is unknown empty.
func decimal(v float64, places int) string {
	if math.IsNaN(v) {
		return ""
	}
	return strconv.FormatFloat(v, 'f', places, 64)
}

// Save writes the figures and tables to dir, and says what it wrote.
func (r *Report) Save(dir string) (string, error) {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return "", err
	}
	verb := "wrote to"
	if _, err := os.Stat(filepath.Join(dir, "summary.csv")); err == nil {
		verb = "replaced in"
	}
	var group errgroup.Group
	var names []string
	charts := r.charts()
	for _, name := range results.Charts {
		if c := charts[name]; c != nil {
			names = append(names, name)
			group.Go(func() error { return c.Figure().SaveAll(filepath.Join(dir, name)) })
		}
	}
	tables, tableNames := map[string]func(*csv.Writer){"summary.csv": r.summary, "differences.csv": r.differences}, "summary.csv, differences.csv"
	if r.calibrated != nil {
		tables["calibration.csv"], tableNames = r.calibration, tableNames+", calibration.csv"
	}
	for name, rows := range tables {
		group.Go(func() error {
			return atomicfile.Write(filepath.Join(dir, name), func(w io.Writer) error {
				c := csv.NewWriter(w)
				rows(c)
				c.Flush()
				return c.Error()
			})
		})
	}
	return fmt.Sprintf("%s %s: %s,\n  {%s}.{svg,png,pdf}", verb, plain.Text(dir), tableNames, strings.Join(names, ",")), group.Wait()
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
				r.row(w, r.defaultCell(a, ratio), bootstrap(r.difference(a, b, ratio)), a, b)
			}
		}
	}
}
