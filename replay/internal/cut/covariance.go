package cut

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/ospdim/ospdim/replay/internal/raw"
)

// Covariance judges the used rows and columns of a stored d × d matrix. Whether it
// is singular is left to the model.
func (t *Track) Covariance(stored []float64, d, label int) Trial {
	columns, names := t.Columns, t.names
	trial := Trial{Label: label}
	c := mat.NewSymDense(len(columns), nil)
	for i, a := range columns {
		if stored[a*d+a] == 0 {
			trial.Flat = append(trial.Flat, names[i])
		}
		for j, b := range columns[:i+1] {
			upper, lower := stored[b*d+a], stored[a*d+b]
			switch {
			case !raw.Present(upper) || !raw.Present(lower):
				trial.reject(&rejection{NotCovariance, "", "the covariance holds NaN or infinity"})
			case i == j && upper < 0:
				trial.reject(&rejection{NotCovariance, names[i], "a negative variance on " + names[i]})
			case math.Abs(upper-lower) > 1e-3*math.Sqrt(stored[a*d+a]*stored[b*d+b]):
				trial.reject(&rejection{NotCovariance, "", "the covariance is not symmetric"})
			}
			c.SetSym(j, i, (upper+lower)/2*t.Scales[i]*t.Scales[j])
		}
	}
	if len(trial.Flat) == len(columns) {
		trial.reject(allFlat)
	}
	if trial.Rejected == "" {
		trial.Covariance = c
	}
	return trial
}
