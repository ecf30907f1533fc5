package export

import (
	"encoding/csv"
	"io"
	"strconv"
	"strings"

	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/internal/plain"
	"github.com/ospdim/ospdim/tui/internal/history"
)

// A column gives one cell for each trial; what a trial lacks is empty.
type column struct {
	name string
	cell func(t *engine.Trial) string
}

func number(v float64) string { return strconv.FormatFloat(v, 'g', -1, 64) }

func element(values []float64, i int) string {
	if i < 0 || i >= len(values) {
		return ""
	}
	return number(values[i])
}

func columns(run *history.Run) []column {
	all := []column{
		{"index", func(t *engine.Trial) string { return strconv.Itoa(t.Index) }},
		{"time", func(t *engine.Trial) string { return number(t.Time) }},
		{"label", func(t *engine.Trial) string {
			if t.Label == nil {
				return ""
			}
			return plain.Cell(*t.Label)
		}},
		{"method", func(t *engine.Trial) string { return plain.Cell(t.Method) }},
		{"prediction", func(t *engine.Trial) string { return plain.Cell(t.Prediction) }},
	}
	for i, class := range run.Start.Model.Classes {
		all = append(all, column{"p_" + class, func(t *engine.Trial) string { return element(t.Probabilities, i) }})
	}
	for i, class := range run.Start.Model.Classes {
		all = append(all, column{"share_" + class, func(t *engine.Trial) string { return element(t.Share, i) }})
	}
	for i, name := range []string{"cem", "mem"} {
		all = append(all, column{name, func(t *engine.Trial) string {
			if n := len(t.Loss); n > 0 {
				return number([]float64{t.Loss[n-1].CEM, t.Loss[n-1].MEM}[i])
			}
			return ""
		}})
	}
	all = append(all,
		column{"bias_min", func(t *engine.Trial) string { return element(t.BiasEigenvalues, 0) }},
		column{"bias_max", func(t *engine.Trial) string { return element(t.BiasEigenvalues, len(t.BiasEigenvalues)-1) }},
		column{"bias_distance", func(t *engine.Trial) string { return number(t.BiasDistance) }})
	for _, method := range run.Methods(run.Trials) {
		all = append(all,
			column{"prediction_" + method, func(t *engine.Trial) string { return plain.Cell(t.Methods[method].Prediction) }},
			column{"rolling_" + method, func(t *engine.Trial) string {
				if a := t.Methods[method].Rolling; a != nil {
					return number(a.Value)
				}
				return ""
			}})
	}
	changes := map[int][]string{}
	for _, m := range run.Marks {
		changes[m.Index] = append(changes[m.Index], m.Text)
	}
	return append(all,
		column{"marks", func(t *engine.Trial) string { return plain.Cell(strings.Join(changes[t.Index], "; ")) }},
		column{"simulated", func(*engine.Trial) string { return strconv.FormatBool(run.Start.Input.Simulated) }},
		column{"training_subject", func(*engine.Trial) string { return strconv.FormatBool(run.Start.Input.Trained) }})
}

func writeTrials(w io.Writer, run *history.Run) error {
	all := columns(run)
	rows := make([][]string, 1+len(run.Trials))
	for _, c := range all {
		rows[0] = append(rows[0], plain.Cell(c.name))
		for i := range run.Trials {
			rows[1+i] = append(rows[1+i], c.cell(&run.Trials[i]))
		}
	}
	return csv.NewWriter(w).WriteAll(rows)
}
