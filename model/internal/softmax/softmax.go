// Package softmax is the loss that the geometric models are trained on.
package softmax

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// CrossEntropy returns −weight · ln softmax(logits)[label], and replaces the
// logits by its gradient in them.
func CrossEntropy(logits []float64, label int, weight float64) float64 {
	total := floats.LogSumExp(logits)
	loss := weight * (total - logits[label])
	for k, z := range logits {
		logits[k] = weight * math.Exp(z-total)
	}
	logits[label] -= weight
	return loss
}
