package report

import (
	"encoding/csv"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/charmbracelet/x/ansi"

	"github.com/ospdim/ospdim/adapt"
	"github.com/ospdim/ospdim/cli/internal/ascii"
	"github.com/ospdim/ospdim/internal/results"
)

func from(t *testing.T, rows string) (*Report, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "scores.csv")
	if err := os.WriteFile(path, []byte("subject,session,method,ratio,seed,lr,buffer,trials,balanced_accuracy\n"+rows), 0o666); err != nil {
		t.Fatal(err)
	}
	return New(results.Set{Files: []string{path}})
}

func TestSubjectsWeighAlikeAndDifferencesArePaired(t *testing.T) {
	r, err := from(t, `a,1,none,0.1,0,0.005,32,9,0.5
a,1,none,0.1,1,0.005,32,9,0.7
a,2,none,0.1,0,0.005,32,9,0.8
b,1,none,0.1,0,0.005,32,9,0.3
a,1,rct,0.1,0,0.005,32,9,0.7
b,1,rct,0.1,0,0.005,32,9,0.4
`)
	if err != nil {
		t.Fatal(err)
	}
	text := ansi.Strip(r.Text())
	// a's sittings score .6 and .8, b's .3. On the sittings that both have, rct gains .1 for each subject.
	for _, want := range []string{"none   0.500", "rct    0.550", "Gain over no adaptation", "+0.100 [+0.100, +0.100]"} {
		if !strings.Contains(text, want) {
			t.Errorf("no %q in\n%s", want, text)
		}
	}
	if len(r.Notes) != 1 || !strings.Contains(r.Notes[0], "do not fill the grid") {
		t.Errorf("notes = %q", r.Notes)
	}
	var table strings.Builder
	w := csv.NewWriter(&table)
	r.differences(w)
	if w.Flush(); !strings.Contains(table.String(), "rct,none,0.1,0.005,32,2,0.10000,") {
		t.Errorf("differences.csv:\n%s", &table)
	}
}

func TestTheTableUsesTheDefaultAndTheSweepFindsThePeak(t *testing.T) {
	var rows string
	for lr, score := range map[float64]float64{0: 0.5, 0.005: 0.6, 0.05: 0.9, 0.1: 0.7} {
		rows += fmt.Sprintf("a,1,ospdim,0.1,0,%g,32,9,%g\na,1,conformer,0.1,0,%[1]g,32,9,0.55\n", lr, score)
	}
	r, err := from(t, rows)
	if err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{"ospdim     0.600", "0.05 (peak)", "Gain over EEGConformer", "+0.050\n"} {
		if text := ansi.Strip(r.Text()); !strings.Contains(text, want) {
			t.Errorf("no %q in\n%s", want, text)
		}
	}
}

func TestTheLargestStudyFitsAPlainTerminal(t *testing.T) {
	var rows strings.Builder
	for _, m := range adapt.Methods() {
		i, method := m.Rank, m.Name
		for ratio := 1; ratio <= 12; ratio++ {
			for k, subject := range []string{"a", "b"} {
				for _, lr := range []float64{0.00005, 0.005} {
					fmt.Fprintf(&rows, "%s,1,%s,%g,0,%g,32,9,%g\n", subject, method, float64(ratio)/16, lr, 0.1*float64(i+k)+lr)
				}
			}
		}
	}
	r, err := from(t, rows.String())
	if err != nil {
		t.Fatal(err)
	}
	r.caveat = "Simulated data. Partial results. "
	text := ascii.Text(ansi.Strip(r.Text()))
	for line := range strings.SplitSeq(text, "\n") {
		if len(line) > 80 || strings.ContainsFunc(line, func(c rune) bool { return c > '~' }) {
			t.Errorf("too wide, or not ASCII: %s", line)
		}
	}
	// Each method scores 0.1 more than the one before it.
	if !regexp.MustCompile(`anchored - ospdim\n  rho 0.0625 .* \+0.100 `).MatchString(text) {
		t.Errorf("anchored is not set against ospdim in\n%s", text)
	}
}

func TestARepeatedRowIsRefused(t *testing.T) {
	if _, err := from(t, strings.Repeat("a,1,none,0.1,0,0.005,32,9,0.5\n", 2)); err == nil || !strings.Contains(err.Error(), "line 3: a second score") {
		t.Errorf("error = %v", err)
	}
}

// For many normal values the bootstrap interval is the mean ± 1.96 standard errors.
func TestBootstrapMatchesTheory(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 5))
	values := []float64{math.NaN()}
	for range 400 {
		values = append(values, random.NormFloat64())
	}
	b, s := bootstrap(values), standardError(values)
	se := s.High - s.Mean
	if !(math.Abs(se-0.05) < 0.005 && math.Abs((b.High-b.Mean)/se-1.96) < 0.15 && math.Abs((b.Mean-b.Low)/se-1.96) < 0.15) {
		t.Errorf("mean %g in [%g, %g] with standard error %g", b.Mean, b.Low, b.High, se)
	}
}
