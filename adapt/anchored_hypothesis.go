package adapt

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// hypothesis is one way in which a stream may come about: each trial's class
// repeats the last with chance stay or else is drawn from share, and its score is
// midpoint + gap · σ · (the class's direction) + σ · noise.
// A Kalman filter follows the midpoint, merging the classes after each trial.
type hypothesis struct {
	share               []float64
	stay, gap, logPrior float64
	balanced            bool // the classes are equally common and do not come in runs

	midpoint          estimate  // its variance is in σ²
	noise             float64   // σ²
	logLikelihood     float64   // of the scores, fading at the centre rate
	latest, meanShare []float64 // class chances of the latest trial, and their running mean
	smoothing         []float64 // what the latest trial's place in a run adds to its score
}

// observe is one step of the filter. The trial has the given weight in σ² and meanShare.
func (h *hypothesis) observe(score []float64, directions [][]float64, rate, weight float64) {
	k, dims := len(score), float64(len(score)-1)
	predicted := h.midpoint.variance + rate*rate // so that the gain settles at rate
	gain, halfGap := predicted/(predicted+1), h.gap*math.Sqrt(h.noise)
	work := make([]float64, 4*k)
	innovation, centroid, squared, robustWeight := work[:k], work[k:2*k], work[2*k:3*k], work[3*k:]
	floats.SubTo(innovation, score, h.midpoint.mean)

	clear(h.smoothing)
	for c, direction := range directions {
		expected := h.stay*h.latest[c] + (1-h.stay)*h.share[c]
		if h.stay > 0 {
			// A class counts for more where it is likelier than in the stream as a
			// whole: balanced accuracy weighs each class by the inverse of its share.
			floats.AddScaled(h.smoothing, h.noise/(2*halfGap)*math.Log(expected/max(h.meanShare[c], (1-h.stay)*h.share[c])), direction)
		}
		for j, s := range innovation {
			squared[c] += (s - halfGap*direction[j]) * (s - halfGap*direction[j])
		}
		var density float64
		density, robustWeight[c] = student(squared[c], (predicted+1)*h.noise, dims, scoreFreedom)
		h.latest[c] = math.Log(expected) + density
	}
	h.logLikelihood = (1-rate)*h.logLikelihood + floats.LogSumExp(h.latest)
	softmax(h.latest, 1)

	classVariance, residual := 0.0, 0.0
	for c, chance := range h.latest {
		floats.AddScaled(centroid, chance, directions[c])
		classVariance += chance * floats.Dot(directions[c], directions[c])
		residual += chance * robustWeight[c] * squared[c] / (predicted + 1) / dims
	}
	classVariance = max(classVariance-floats.Dot(centroid, centroid), 0) * h.gap * h.gap / dims
	floats.AddScaled(innovation, -halfGap, centroid)
	floats.AddScaled(h.midpoint.mean, gain, innovation)
	h.midpoint.variance = gain + gain*gain*classVariance
	h.noise = max(h.noise+(1-gain)*weight*(residual-h.noise), 1e-12)
	blend(h.meanShare, h.latest, weight)
}

// fuse sets midpoint to the hypothesis's estimate given the anchors' readings,
// and returns the readings' log-likelihood. A reading repeats the same error at
// every trial, so it counts once, here, and is not remembered.
func (h *hypothesis) fuse(midpoint []float64, readings []reading) (logLikelihood float64) {
	// In a balanced stream the running centre, whose score is 0, is the midpoint
	// whatever the shape of the classes. The filter's estimate depends on that shape.
	if clear(midpoint); !h.balanced {
		copy(midpoint, h.midpoint.mean)
	}
	variance := h.midpoint.variance * h.noise
	dims := float64(len(midpoint) - 1)
	for _, r := range readings {
		distance := floats.Distance(r.mean, midpoint, 2)
		sound, robustWeight := student(distance*distance, variance+r.variance, dims, anchorFreedom)
		lost, _ := student(distance*distance, variance+r.variance+lostVariance, dims, anchorFreedom)
		chances := []float64{sound + math.Log(1-r.lostPrior), lost + math.Log(r.lostPrior)}
		logLikelihood += floats.LogSumExp(chances)
		softmax(chances, 1)
		gain := chances[0] * variance / (variance + r.variance/robustWeight)
		blend(midpoint, r.mean, gain)
		variance *= 1 - gain
	}
	return logLikelihood
}

// student returns the log-density, up to a constant, of Student's t in dims
// dimensions at a squared distance, and the weight of such a point in a fit.
func student(squared, variance, dims, freedom float64) (density, robustWeight float64) {
	excess := 1 + squared/variance/freedom
	return -(dims*math.Log(variance) + (freedom+dims)*math.Log(excess)) / 2, (1 + dims/freedom) / excess
}

// blend moves dst the given part of the way to x.
func blend(dst, x []float64, part float64) {
	for i := range dst {
		dst[i] += part * (x[i] - dst[i])
	}
}
