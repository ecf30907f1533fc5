package adapt

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// informationLoss returns, for pᵢ = softmax(zᵢ / temperature) and their mean p̄,
//
//	CEM = −meanᵢ Σ_c p_ic ln p_ic,   MEM = Σ_c p̄_c ln p̄_c
//
// and replaces the logits z, one trial after another, by the gradient of
// CEM + MEM in them. mean is scratch with one entry for each class.
func informationLoss(z, mean []float64, temperature float64) Loss {
	var loss Loss
	weight := float64(len(mean)) / float64(len(z))
	clear(mean)
	for p := range slices.Chunk(z, len(mean)) {
		softmax(p, temperature)
		floats.AddScaled(mean, weight, p)
	}
	logMean := mean
	for c, p := range mean {
		logMean[c] = ln(p)
		loss.MEM += p * logMean[c]
	}
	for p := range slices.Chunk(z, len(mean)) {
		// The gradient in p_c is ln(p̄_c / p_c); the softmax subtracts its expectation.
		var expected float64
		for c := range p {
			logP := ln(p[c])
			loss.CEM -= weight * p[c] * logP
			expected += p[c] * (logMean[c] - logP)
		}
		for c := range p {
			p[c] *= (logMean[c] - ln(p[c]) - expected) * weight / temperature
		}
	}
	return loss
}

// ln is finite at 0, so that 0 · ln 0 = 0.
func ln(p float64) float64 { return math.Log(max(p, 1e-300)) }
