package export

import (
	"encoding/csv"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/ospdim/ospdim/engine"
	"github.com/ospdim/ospdim/internal/plain"
	"github.com/ospdim/ospdim/tui/internal/pane"
)

// SaveMap writes a map that has at least one person into dir, and says what it
// wrote. command gives the shell command that scores a cell again.
func SaveMap(dir, name string, e pane.Everyone, command func(row, column int) string, now time.Time) (string, error) {
	rows, script := [][]string{nil}, []string{"# Scores the cells of the table of the same name again. Run it with sh."}
	for row, cells := range e.Map.Cells {
		for column := range cells {
			repeat := plain.Text(command(row, column))
			if !slices.Contains(script, repeat) {
				script = append(script, repeat)
			}
			var values []string
			rows[0], values = cellRow(e, row, column)
			rows[0], rows = append(rows[0], "command"), append(rows, append(values, repeat))
		}
	}
	return writeAll(dir, name+"-map", now, drawMap(name, e), map[string]func(io.Writer) error{
		".csv": func(w io.Writer) error { return csv.NewWriter(w).WriteAll(rows) },
		".sh": func(w io.Writer) error {
			_, err := io.WriteString(w, strings.Join(script, "\n")+"\n")
			return err
		},
	})
}

func cellRow(e pane.Everyone, row, column int) (names, values []string) {
	m := e.Map
	add := func(name, value string) { names, values = append(names, name), append(values, value) }
	numbers := func(names string, values ...float64) {
		for i, name := range strings.Fields(names) {
			if math.IsNaN(values[i]) {
				add(name, "")
			} else {
				add(name, number(values[i]))
			}
		}
	}
	set, cell := m.At(row, column), m.Cells[row][column]
	for _, s := range engine.Table() {
		add(strings.ReplaceAll(s.Name, "-", "_"), plain.Cell(set.Get(s.Name)))
	}
	add("seeds", strconv.Itoa(m.Seeds))
	add("people", strconv.Itoa(len(m.People)))
	numbers("balanced_accuracy rct difference low high", cell.Accuracy, cell.RCT, cell.Difference.Mean, cell.Difference.Low, cell.Difference.High)
	numbers("change change_low change_high", cell.Change.Mean, cell.Change.Low, cell.Change.High)
	if row == m.Rows.Now && column == m.Columns.Now {
		add("verdict", "present")
	} else {
		add("verdict", []string{"worse", "alike", "better"}[cell.Verdict+1])
	}
	gain := m.Tuning.Gain
	if m.Tuning.Cells < 2 {
		gain.Mean, gain.Low, gain.High = math.NaN(), math.NaN(), math.NaN()
	}
	numbers("tuning_gain tuning_low tuning_high", gain.Mean, gain.Low, gain.High)
	add("model", plain.Cell(e.Model))
	add("training_subjects", strconv.Itoa(trained(e)))
	add("simulated", strconv.FormatBool(e.Simulated))
	return names, values
}

// trained counts the map's people whom the model was trained on.
func trained(e pane.Everyone) (n int) {
	for _, person := range e.Map.People {
		if e.People[person].Trained {
			n++
		}
	}
	return n
}
