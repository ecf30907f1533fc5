package adapt

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// The constants of anchored; docs/anchored.md says how they were chosen.
const (
	// Prior chances of a balanced stream, and of one that comes in runs. What
	// is left is shared among the streams with one common class.
	balancedPrior, runsPrior = 0.6, 0.05

	skewRatio        = 0.1  // minority over majority, where one class is common
	runStay          = 0.95 // chance that a run goes on
	nearGap          = 0.7  // half the distance between classes that overlap, in σ
	farGap           = 2.0  // and between classes that form clusters
	farPrior         = 0.3
	tempering        = 0.6   // the scores' log-likelihood counts for this much: real classes are not so tidy
	degreesOfFreedom = 15.0  // of the Student's t that stands in for each normal, against outliers
	initialVariance  = 100.0 // variance of the midpoint before the first trial, in σ²
	priorCount       = 3.0   // trials that the starting σ and share are worth
)

// estimate is a score known to within a variance in each direction.
type estimate struct {
	mean     []float64
	variance float64
}

// hypothesis is one way in which a stream may come about: each trial's class
// repeats the last with chance stay or else is drawn from share, and its score is
// midpoint + gap · σ · (the class's direction) + σ · noise.
// A Kalman filter follows the midpoint, merging the classes after each trial.
type hypothesis struct {
	share               []float64
	stay, gap, logPrior float64

	midpoint          estimate  // its variance is in σ²
	noise             float64   // σ²
	logLikelihood     float64   // of the scores, fading at the centre rate
	latest, meanShare []float64 // class chances of the latest trial, and their running mean
	smoothing         []float64 // what the latest trial's place in a run adds to its score
}

// posterior averages over the hypotheses by their probability.
type posterior struct {
	directions [][]float64 // of each class from the midpoint; two are 2 apart on average
	hypotheses []hypothesis
	count      int
}

func newPosterior(classes *mat.Dense) posterior {
	k := classes.RawMatrix().Rows
	var unit mat.Dense
	unit.Scale(math.Sqrt(2*float64(k-1))/max(classes.Norm(2), 1e-100), classes)
	p := posterior{directions: slices.Collect(slices.Chunk(unit.RawMatrix().Data, k))}
	add := func(share []float64, stay, prior float64) {
		floats.Scale(1/floats.Sum(share), share)
		for _, g := range [][2]float64{{nearGap, 1 - farPrior}, {farGap, farPrior}} {
			p.hypotheses = append(p.hypotheses, hypothesis{
				share: share, stay: stay, gap: g[0], logPrior: math.Log(prior * g[1]),
				midpoint: estimate{make([]float64, k), initialVariance}, noise: 1,
				latest: slices.Clone(share), meanShare: slices.Clone(share), smoothing: make([]float64, k),
			})
		}
	}
	add(slices.Repeat([]float64{1}, k), 0, balancedPrior)
	add(slices.Repeat([]float64{1}, k), runStay, runsPrior)
	for majority := range k {
		share := slices.Repeat([]float64{skewRatio}, k)
		share[majority] = 1
		add(share, 0, (1-balancedPrior-runsPrior)/float64(k))
	}
	return p
}

func (p posterior) clone() posterior {
	p.hypotheses = slices.Clone(p.hypotheses)
	for i := range p.hypotheses {
		h := &p.hypotheses[i]
		h.midpoint.mean, h.latest, h.meanShare, h.smoothing = slices.Clone(h.midpoint.mean), slices.Clone(h.latest), slices.Clone(h.meanShare), slices.Clone(h.smoothing)
	}
	return p
}

// observe takes in a trial's score, and then follows the centre, which has moved
// by alpha · score. Old trials fade at the given rate.
func (p *posterior) observe(score []float64, alpha, rate float64) {
	p.count++
	for i := range p.hypotheses {
		h := &p.hypotheses[i]
		h.observe(score, p.directions, rate, max(1/(float64(p.count)+priorCount), rate))
		floats.AddScaled(h.midpoint.mean, -alpha, score)
	}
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
		density, robustWeight[c] = student(squared[c], (predicted+1)*h.noise, dims)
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

// correction returns what to add to the latest trial's score, and the class share,
// given the anchors' readings of the midpoint. A reading repeats the same error
// at every trial, so it counts once, here, and is not remembered.
func (p *posterior) correction(readings []estimate) (shift, share []float64) {
	k := len(p.directions)
	weights, shifts := make([]float64, len(p.hypotheses)), make([]float64, k*len(p.hypotheses))
	for i, h := range p.hypotheses {
		midpoint, variance := shifts[i*k:][:k], h.midpoint.variance*h.noise
		copy(midpoint, h.midpoint.mean)
		weights[i] = h.logPrior + tempering*h.logLikelihood
		for _, r := range readings {
			distance := floats.Distance(r.mean, midpoint, 2)
			density, robustWeight := student(distance*distance, variance+r.variance, float64(k-1))
			gain := variance / (variance + r.variance/robustWeight)
			blend(midpoint, r.mean, gain)
			weights[i], variance = weights[i]+density, (1-gain)*variance
		}
		floats.SubTo(midpoint, h.smoothing, midpoint)
	}
	softmax(weights, 1)
	shift, share = make([]float64, k), make([]float64, k)
	for i, h := range p.hypotheses {
		floats.AddScaled(shift, weights[i], shifts[i*k:][:k])
		floats.AddScaled(share, weights[i], h.meanShare)
	}
	return shift, share
}

// student returns the log-density, up to a constant, of Student's t in dims
// dimensions at a squared distance, and the weight of such a point in a fit.
func student(squared, variance, dims float64) (density, robustWeight float64) {
	excess := 1 + squared/variance/degreesOfFreedom
	return -(dims*math.Log(variance) + (degreesOfFreedom+dims)*math.Log(excess)) / 2, (1 + dims/degreesOfFreedom) / excess
}

// blend moves dst the given part of the way to x.
func blend(dst, x []float64, part float64) {
	for i := range dst {
		dst[i] += part * (x[i] - dst[i])
	}
}
