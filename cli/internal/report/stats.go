package report

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/ospdim/ospdim/internal/figure"
)

const resamples = 2000

// mean returns the mean of the values that are not NaN, with no interval.
func mean(values []float64) figure.Estimate {
	e := figure.Estimate{Mean: math.NaN(), Low: math.NaN(), High: math.NaN()}
	if e.Values = slices.DeleteFunc(slices.Clone(values), math.IsNaN); len(e.Values) > 0 {
		e.Mean = stat.Mean(e.Values, nil)
	}
	return e
}

// bootstrap returns the mean with its 95% percentile interval. Every call draws
// the same resamples, so a report is the same each time it is made.
func bootstrap(values []float64) figure.Estimate {
	e := mean(values)
	n := len(e.Values)
	if n < 2 {
		return e
	}
	random := rand.New(rand.NewPCG(1, 2))
	means := make([]float64, resamples)
	for i := range means {
		for range n {
			means[i] += e.Values[random.IntN(n)]
		}
		means[i] /= float64(n)
	}
	slices.Sort(means)
	const tail = resamples / 40
	e.Low, e.High = means[tail], means[resamples-1-tail]
	return e
}

// standardError returns the mean, and one standard error to each side.
func standardError(values []float64) figure.Estimate {
	e := mean(values)
	if n := len(e.Values); n > 1 {
		se := stat.StdErr(stat.StdDev(e.Values, nil), float64(n))
		e.Low, e.High = e.Mean-se, e.Mean+se
	}
	return e
}
