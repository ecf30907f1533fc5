package report

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/ospdim/ospdim/internal/figure"
	"github.com/ospdim/ospdim/internal/stats"
)

// mean returns the mean of the values that are not NaN, with no interval.
func mean(values []float64) figure.Estimate {
	return figure.Estimate{Mean: stats.Mean(values), Low: math.NaN(), High: math.NaN(), Values: stats.Known(values)}
}

// bootstrap returns the mean with its 95% percentile interval.
func bootstrap(values []float64) figure.Estimate {
	e := mean(values)
	e.Low, e.High = stats.Bootstrap(values)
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
