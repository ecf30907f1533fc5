package replay

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// covariance judges the used rows and columns of a file's kth matrix. Whether it
// is singular is left to the model.
func (t *track) covariance(f *file, k, label int) Trial {
	d, columns, names := len(f.Channels), t.columns, t.names
	stored := f.Trials.Covariances[k*d*d:][:d*d]
	trial := Trial{Label: label}
	c := mat.NewSymDense(len(columns), nil)
	for i, a := range columns {
		if stored[a*d+a] == 0 {
			trial.Flat = append(trial.Flat, names[i])
		}
		for j, b := range columns[:i+1] {
			upper, lower := stored[b*d+a], stored[a*d+b]
			switch {
			case !present(upper) || !present(lower):
				trial.Rejected = "the covariance holds NaN or infinity"
			case i == j && upper < 0:
				trial.Rejected = "a negative variance on " + names[i]
			case math.Abs(upper-lower) > 1e-3*math.Sqrt(stored[a*d+a]*stored[b*d+b]):
				trial.Rejected = "the covariance is not symmetric"
			}
			c.SetSym(j, i, (upper+lower)/2*t.scales[i]*t.scales[j])
		}
	}
	if len(trial.Flat) == len(columns) {
		trial.Rejected = allFlat
	}
	if trial.Rejected == "" {
		trial.Covariance = c
	}
	return trial
}
