// Package stats averages over people, in the same way for a report and for the dashboard.
package stats

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"
)

const resamples = 2000

// Known returns the values that are not NaN.
func Known(values []float64) []float64 { return slices.DeleteFunc(slices.Clone(values), math.IsNaN) }

// Mean returns the mean of the values that are not NaN, or NaN if there are none.
func Mean(values []float64) float64 {
	if values = Known(values); len(values) == 0 {
		return math.NaN()
	}
	return stat.Mean(values, nil)
}

// Bootstrap returns the 95% percentile interval of that mean, or NaN for fewer than
// two values. Every call draws the same resamples, so the same values in the
// same order give the same interval.
func Bootstrap(values []float64) (low, high float64) {
	values = Known(values)
	n := len(values)
	if n < 2 {
		return math.NaN(), math.NaN()
	}
	random := rand.New(rand.NewPCG(1, 2))
	means := make([]float64, resamples)
	for i := range means {
		for range n {
			means[i] += values[random.IntN(n)]
		}
		means[i] /= float64(n)
	}
	slices.Sort(means)
	const tail = resamples / 40
	return means[tail], means[resamples-1-tail]
}

// CompareSubjects is the order in which people are averaged and resampled. Shorter
// names come first, so that it survives a spreadsheet's dropping leading zeros.
func CompareSubjects(a, b string) int { return cmp.Or(len(a)-len(b), cmp.Compare(a, b)) }
