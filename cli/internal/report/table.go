// Package report turns scores into tables, charts and figures.
//
// The subject is the unit of every statistic: seeds are averaged within a
// sitting, and sittings within a subject. Methods are compared on the same
// subjects, and intervals resample subjects.
package report

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/ospdim/ospdim/adapt"
	"github.com/ospdim/ospdim/internal/results"
	"github.com/ospdim/ospdim/internal/stats"
)

// cell is one point of a study's grid, seeds apart.
type cell struct {
	method            string
	ratio, lr, buffer float64
}

type sitting struct{ subject, session string }

// tally sums the streams of one sitting in one cell.
type tally struct {
	sum   float64
	seeds []int32 // ascending
}

// Report holds the scores of a study, summed over seeds.
type Report struct {
	// Notes are what a reader should know before trusting the numbers.
	Notes []string

	tallies              map[cell]map[sitting]*tally
	sittings             []sitting
	subjects, methods    []string
	calibrated           []string // the methods that also have scores with a calibrated model
	ratios, lrs, buffers []float64
	seeds                int
	caveat               string // heads every title
}

// A figure with more would be unreadable, and its bootstraps slow.
const mostMethods, mostValues = 24, 100

// New reads a set of scores.
func New(set results.Set) (*Report, error) {
	r := &Report{tallies: map[cell]map[sitting]*tally{}}
	rows, calibrated, lacking, simulated := 0, 0, 0, false
	for _, path := range set.Files {
		err := results.Read(path, func(s results.Score) error {
			if rows++; strings.HasSuffix(s.Method, results.Calibrated) {
				calibrated++
			}
			lacking += min(1, s.MissingClasses)
			simulated = simulated || s.Simulated
			return r.add(s)
		})
		if err != nil {
			return nil, err
		}
	}
	if rows == 0 {
		return nil, errors.New("there are no scores to report; if every trial was rejected, raise --reject or set it to 0")
	}
	r.listAxes()
	r.setCalibratedApart()
	if len(r.methods) > mostMethods || max(len(r.ratios), len(r.lrs), len(r.buffers)) > mostValues {
		return nil, fmt.Errorf("a report takes at most %d methods, and %d values each of ratio, lr and buffer; filter the table", mostMethods, mostValues)
	}
	if simulated {
		r.caveat = "Simulated data. "
	}
	if set.Missing != "" {
		r.caveat += "Partial results. "
		r.Notes = append(r.Notes, set.Missing)
	}
	if lacking > 0 {
		r.note("%d of %d rows are of streams that lack a class; their score is the mean recall of the classes that occurred", lacking, rows)
	}
	if set.Rows > 0 && rows != set.Rows {
		r.note("the study wrote %d rows, but %d are left: the table was edited or cut short", set.Rows, rows)
	} else if full := len(r.sittings) * len(r.methods) * len(r.ratios) * len(r.lrs) * len(r.buffers) * r.seeds; rows != full && rows-calibrated != full {
		r.note("%d rows do not fill the grid of %d, so some means are over different streams", rows-calibrated, full)
	}
	return r, nil
}

func (r *Report) note(format string, args ...any) {
	r.Notes = append(r.Notes, fmt.Sprintf(format, args...))
}

func (r *Report) add(s results.Score) error {
	c, at := cell{s.Method, s.Ratio, s.LR, float64(s.Buffer)}, sitting{s.Subject, s.Session}
	if r.tallies[c] == nil {
		r.tallies[c] = map[sitting]*tally{}
	}
	t := r.tallies[c][at]
	if t == nil {
		t = new(tally)
		r.tallies[c][at] = t
	}
	i, twice := slices.BinarySearch(t.seeds, int32(s.Seed))
	if twice {
		return fmt.Errorf("a second score for %s %s with %s at ratio %g, seed %d, lr %g and buffer %d; "+
			"delete one, or if a spreadsheet rounded the settings, run ospdim eval again",
			s.Subject, s.Session, s.Method, s.Ratio, s.Seed, s.LR, s.Buffer)
	}
	t.sum += s.BalancedAccuracy
	t.seeds = slices.Insert(t.seeds, i, int32(s.Seed))
	r.seeds = max(r.seeds, len(t.seeds))
	return nil
}

// rank orders the methods; those that this build does not know come last.
func rank(method string) int {
	if m := adapt.Lookup(method); m.Name != "" {
		return m.Rank
	}
	return math.MaxInt
}

func (r *Report) listAxes() {
	sittings := map[sitting]bool{}
	for c, tallies := range r.tallies {
		r.methods, r.ratios = append(r.methods, c.method), append(r.ratios, c.ratio)
		r.lrs, r.buffers = append(r.lrs, c.lr), append(r.buffers, c.buffer)
		for s := range tallies {
			sittings[s] = true
		}
	}
	r.sittings = slices.SortedFunc(maps.Keys(sittings), func(a, b sitting) int {
		return cmp.Or(stats.CompareSubjects(a.subject, b.subject), cmp.Compare(a.session, b.session))
	})
	for _, s := range r.sittings {
		r.subjects = append(r.subjects, s.subject)
	}
	r.subjects = slices.Compact(r.subjects)
	r.methods, r.ratios, r.lrs, r.buffers = distinct(r.methods), distinct(r.ratios), distinct(r.lrs), distinct(r.buffers)
	slices.SortStableFunc(r.methods, func(a, b string) int { return cmp.Compare(rank(a), rank(b)) })
}

func distinct[T cmp.Ordered](values []T) []T {
	slices.Sort(values)
	return slices.Compact(values)
}

// defaultCell returns a method's cell at the default learning rate and buffer size, or
// the nearest that were run. Taking the best would be tuning on the test data.
func (r *Report) defaultCell(method string, ratio float64) cell {
	nearest := func(values []float64, to float64) float64 {
		return slices.MinFunc(values, func(a, b float64) int {
			return cmp.Compare(math.Abs(math.Log(a/to)), math.Abs(math.Log(b/to)))
		})
	}
	d := adapt.Defaults()
	return cell{method, ratio, nearest(r.lrs, d.LR), nearest(r.buffers, float64(d.Buffer))}
}

// bySubject averages over each subject's sittings. It skips NaN, and gives NaN
// for a subject with nothing else.
func (r *Report) bySubject(value func(sitting) float64) []float64 {
	means := make([]float64, 0, len(r.subjects))
	var own []float64
	for i, s := range r.sittings {
		own = append(own, value(s))
		if i+1 == len(r.sittings) || r.sittings[i+1].subject != s.subject {
			means, own = append(means, mean(own).Mean), own[:0]
		}
	}
	return means
}

func (r *Report) score(c cell, s sitting) float64 {
	if t := r.tallies[c][s]; t != nil {
		return t.sum / float64(len(t.seeds))
	}
	return math.NaN()
}

func (r *Report) accuracy(c cell) []float64 {
	return r.bySubject(func(s sitting) float64 { return r.score(c, s) })
}

// difference is a − b for each subject, on the sittings that both scored.
func (r *Report) difference(a, b string, ratio float64) []float64 {
	first, second := r.defaultCell(a, ratio), r.defaultCell(b, ratio)
	return r.bySubject(func(s sitting) float64 { return r.score(first, s) - r.score(second, s) })
}

// cells returns every cell that has an uncalibrated score, in order.
func (r *Report) cells() []cell {
	cells := slices.SortedFunc(maps.Keys(r.tallies), func(a, b cell) int {
		return cmp.Or(slices.Index(r.methods, a.method)-slices.Index(r.methods, b.method),
			cmp.Compare(a.ratio, b.ratio), cmp.Compare(a.lr, b.lr), cmp.Compare(a.buffer, b.buffer))
	})
	return slices.DeleteFunc(cells, func(c cell) bool { return r.isTwin(c.method) })
}
